// A / rho of one solid ring anywhere outside it, for one ampere and in SI. Its cells shrink towards the
// ring's corners alone and end at its faces, so few of them cover all. Each is the same whenever it is made. Method:
// docs/methods/coupling.md, "Near coupling".
#pragma once

#include <cstddef>
#include <memory>
#include <unordered_map>
#include <vector>

#include "kernels/coupling/patch.hpp"
#include "kernels/coupling/section_flux.hpp"

namespace spurcast {

// It serves another single ring, all of whose quadrature nodes lie outside the fixed one.
inline bool has_section_table(const std::vector<Ring>& fixed, const std::vector<Ring>& posed) {
  return fixed.size() == 1 && posed.size() == 1 && fixed[0].height > 0 && fixed[0].length > 0;
}

class SectionTable {
 public:
  // `tolerance` is relative to the potential in each cell.
  SectionTable(const Ring& ring, double tolerance) : ring_(ring), flux_(ring, 0, tolerance), tolerance_(tolerance) {}

  double operator()(double rho, double z);

 private:
  // In whole sides from the nearest corner, away from the ring's middle.
  struct Cell {
    int exponent;  // its side is 2 to this power
    int across;
    int along;
    int outward;  // 1 at the outer corner and -1 at the inner one

    bool operator==(const Cell&) const = default;
  };
  struct Hash {
    std::size_t operator()(const Cell& cell) const;
  };

  double integrated(double rho, double z);
  std::unique_ptr<Patch> fit(const Cell& cell);

  Ring ring_;
  SectionFlux flux_;
  double tolerance_;
  std::unordered_map<Cell, std::unique_ptr<Patch>, Hash> cells_;  // null: too large a cell
};

}  // namespace spurcast
