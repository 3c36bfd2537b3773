// The potentials that magnetic charges at two sets of nodes give each other, 1 / (4 pi d). In SI.
// See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include <array>
#include <memory>
#include <span>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/singles.hpp"
#include "kernels/numerics/vector3.hpp"

namespace spurcast {

// A value at each node of both sets, in the order of the matrices' entries.
using NodeValues = std::array<Matrix, 2>;

// It holds every pair of nodes, which is millions for close coils. So it works in single precision, which is ample, and
// serves all the charges of one call in one pass through memory.
class NodeCoupling {
 public:
  // Neither set is empty.
  NodeCoupling(std::span<const Vector3> first, std::span<const Vector3> second);

  // For each of `charges`: on either set, the potentials of the other set's. An empty matrix stands for no
  // charges, and gets no potentials.
  std::vector<NodeValues> potentials(std::span<const NodeValues> charges) const;

 private:
  std::size_t lines_;                       // of the first set's nodes, in each column
  std::size_t columns_;                     // the second set's nodes, padded
  std::unique_ptr<SingleLanes[]> entries_;  // a vector would spend as long on zeros as on the entries
};

}  // namespace spurcast
