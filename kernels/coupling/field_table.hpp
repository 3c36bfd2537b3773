// A coil's field outside its bounding rectangle, as polynomials on square cells of the meridian plane. Cells shrink
// towards the coil, and until their Chebyshev series has died away. Each is made on first use, and is the same whenever
// that is. In SI, for one ampere. Method: docs/methods/coupling.md, "Field tables".
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>

#include "kernels/coupling/patch.hpp"
#include "kernels/coupling/source_tree.hpp"

namespace spurcast {

class FieldTable {
 public:
  // For the potential, A / rho stands in place of B_rho / rho, and nothing in place of B_z.
  enum class Of { flux_density, potential };

  // `tolerance` is relative to the field in each cell.
  FieldTable(std::vector<Ring> rings, Of quantity, double tolerance);

  const Ring& box() const { return tree_.box(); }

  // Finds the patches of some points, and their places on them. Returns false where a point is too near the coil.
  bool locate(std::size_t count, const double* rho, const double* z, PatchPoint* found);
  // Adds B_rho / rho and B_z at up to 64 points, from the same filaments for all. Unlike the patches' errors, these are
  // smooth from point to point. The arrays are padded as ring_field.hpp asks. Returns false as `locate` does.
  bool add_directly(std::size_t count, const double* rho, const double* z, double* radial, double* axial);

 private:
  struct Recent {
    std::uint64_t cell = 0;
    const Patch* patch = nullptr;
  };

  bool add_field(SourceTree& tree, std::size_t count, const double* rho, const double* z, double* radial, double* axial,
                 int depth) const;
  bool locate_slowly(double rho, double z, PatchPoint& found);
  std::unique_ptr<Patch> fit(std::uint64_t cell);

  Of quantity_;
  SourceTree tree_;
  double tolerance_;
  std::unordered_map<std::uint64_t, std::unique_ptr<Patch>> cells_;  // null: too large a cell
  std::vector<Recent> recent_;
};

}  // namespace spurcast
