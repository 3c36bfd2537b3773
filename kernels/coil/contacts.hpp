// The pairs of turns that face each other, in metres. See docs/methods/coils.md, "Capacitance", equation (E3).
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Two turns that face each other, as the line charges that would stand for them alone.
struct Contact {
  std::size_t first;  // the later one
  std::size_t second;
  Complex first_offset;  // over the turn's size
  Complex second_offset;
  double elastance;  // 2 pi epsilon0 over their capacitance for each metre
};

std::vector<Contact> find_contacts(std::span<const Turn> turns, double permittivity);

}  // namespace spurcast
