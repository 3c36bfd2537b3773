// The search for a linear map of the unknowns that turns each term of nodal equations into a twin, half a period later.
// See "Half a period" in docs/methods/netlists.md.
#pragma once

#include <optional>

#include "kernels/nodal/terms.hpp"

namespace spurcast::nodal {

// Half a period later, a quantity is `sign` times the one at `index`.
struct Twin {
  int index = 0;
  int sign = 1;
};

struct Twins {
  std::vector<std::vector<int>> unknowns;  // each one half a period later, as the weights of all
  std::vector<Twin> terms;                 // with the sign of `first`
};

// The map is its own inverse. None where there is no such map, or where a short search does not find it.
std::optional<Twins> find_twins(const std::vector<Term>& terms, int unknowns);

}  // namespace spurcast::nodal
