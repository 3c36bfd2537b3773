// What two coils' ferrite and wire do to each other's fields, in any pose and at low frequency. In SI.
// See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include <array>

#include "kernels/bodies/field_patterns.hpp"
#include "kernels/bodies/scatterer.hpp"
#include "kernels/coupling/field_table.hpp"

namespace spurcast {

// The field of one coil's patterns. It fills its tables as it goes, but no value depends on those before it.
class PatternFields {
 public:
  explicit PatternFields(const FieldPatterns& patterns);

  std::size_t size() const { return shares_.size(); }
  double share(std::size_t pattern) const { return shares_[pattern]; }
  MeridianField at(std::size_t pattern, Complex place);

 private:
  std::vector<double> shares_;
  std::vector<FieldTable> tables_;
  std::vector<SourceTree> trees_;  // for places that a table does not reach
};

struct InterplaySide {
  PatternFields& fields;
  const Scatterer* scatterer;  // null where nothing of this coil disturbs the other
  Pose pose;                   // both in one frame
};

// Each matrix is among all patterns, the primary's first.
struct Interplay {
  Matrix inductance;                 // what the ferrite adds
  std::array<Matrix, 2> wire_field;  // the integral of H1 . H2 along each coil's wire, of what comes from outside it
  bool converged = true;
};

Interplay solve_interplay(const std::array<InterplaySide, 2>& sides);

}  // namespace spurcast
