// The potentials that magnetic charges at two sets of nodes give each other, 1 / (4 pi d). In SI.
// See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include <array>
#include <memory>
#include <span>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/vector3.hpp"

namespace spurcast {

// A value at each node of both sets, in the order of the matrices' entries.
using NodeValues = std::array<Matrix, 2>;

// It holds every pair of nodes, which is millions for close coils. So it works in single precision, which is ample, and
// serves all the charges of one call in one pass through memory.
class NodeCoupling {
 public:
  NodeCoupling(std::span<const Vector3> first, std::span<const Vector3> second);

  bool empty() const { return rows_ * columns_ == 0; }
  // For each of `charges`: on either set, the potentials of the other set's.
  std::vector<NodeValues> potentials(std::span<const NodeValues> charges) const;

 private:
  // The counts of the first and the second set, padded.
  std::size_t rows_;
  std::size_t columns_;
  std::unique_ptr<float[]> entries_;  // by columns. A vector would spend as long on zeros as on the entries
};

}  // namespace spurcast
