// The values of another stage's result that `statistics` and `region` work on.
#pragma once

#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// Attributes by which a result tells these jobs more about itself.
namespace attribute {
// Of whole numbers, which cannot be NaN: the real result of the same shape that is NaN wherever they are missing.
inline constexpr const char* missing_with = "missing_with";
// The result that holds its flags, where that is not the stage's `flags`.
inline constexpr const char* flags_in = "flags_in";
// Present where 1 says that conditions are met, which a point without an answer never does.
inline constexpr const char* unanswered_fails = "unanswered_fails";
}  // namespace attribute

// The result of the same stage that one of those attributes names, or null.
const Result* named_by(ResultRef source, const char* attribute);
// Whether it is stored with `status`, and so has no value wherever that is not 0.
bool is_in_first_task(ResultRef source);

enum class Part { real, magnitude, phase };

// All of a result's values at each point, or those of one harmonic; of a phasor, its magnitude or its phase.
// Each of those values is a column.
struct Variable {
  ResultRef source;
  std::string name;   // "link.secondary_voltage.3.magnitude"
  std::string title;  // for sentences: "link.secondary_voltage (harmonic 3)"
  std::string unit;
  Part part = Part::real;
  std::vector<AxisRef> own_axes;
  std::size_t first = 0;  // among the result's values at a point
  std::size_t width = 1;

  bool is_angle() const { return part == Part::phase || (unit == "deg" && name.find("phase") != std::string::npos); }
  // `row` holds the result's doubles at one point.
  double value(const double* row, std::size_t column) const;
  // With the places on its own axes: "link.secondary_voltage.magnitude[3]".
  std::string label(std::size_t column) const;
};

// `item` is a key that names a result, or a group of `result` and `harmonic`. A phasor gives its magnitude.
Variable read_variable(const Settings& settings, const std::string& item);
Variable phase_of(Variable magnitude);

}  // namespace spurcast
