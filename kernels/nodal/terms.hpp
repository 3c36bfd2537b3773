// Nodal equations as a list of terms whose values are known only as equal or unequal. That is all that decides their
// symmetry. See "Half a period" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/equations.hpp"

namespace spurcast::nodal {

enum class TermKind { drive, diode, abrupt_switch, state, storage, conductance, power };

// A negative value stands as a positive one, with `first` reversed.
struct Term {
  TermKind kind = TermKind::drive;
  int index = 0;  // among the equations' own of its kind
  Pair first;     // rows or pins
  Pair second;    // what it depends on
  int value = 0;  // the same for equal values
  // Half a period later it has this value, times this sign. Only a drive's can change.
  int later_value = 0;
  int later_sign = 1;

  bool operator==(const Term&) const = default;
};

// Without those that are zero, and without devices. None at all where some drive, half a period later, is like no
// drive.
std::vector<Term> terms_of(const Equations& equations);

}  // namespace spurcast::nodal
