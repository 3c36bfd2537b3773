#include "jobs/reduction/variable.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/numerics/constants.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::string place_on(const Axis& axis, std::size_t i) {
  if (!axis.labels.empty()) return axis.labels[i];
  return axis.values.empty() ? std::to_string(i) : format_quantity(axis.values[i], axis.unit);
}

void choose_harmonic(const Settings& settings, const std::string& path, Variable& variable) {
  if (variable.own_axes.empty() || variable.own_axes.front()->name != "harmonic")
    settings.refuse(path, variable.name + " has no axis harmonic");
  const auto harmonic = static_cast<std::size_t>(settings.constant(path));
  const std::uint64_t harmonics = variable.own_axes.front()->size();
  if (harmonic >= harmonics) {
    settings.refuse(
        path, fmt::format("expected 0 to {}, the harmonics of {}, found {}", harmonics - 1, variable.name, harmonic));
  }
  variable.own_axes.erase(variable.own_axes.begin());
  variable.width /= harmonics;
  variable.first = harmonic * variable.width;
  variable.name += fmt::format(".{}", harmonic);
  variable.title += fmt::format(" (harmonic {})", harmonic);
}

}  // namespace

const Result* named_by(ResultRef source, const char* attribute) {
  const auto found = source.result->attributes.find(attribute);
  return found == source.result->attributes.end() ? nullptr : &source.stage->result(found->second);
}

bool is_in_first_task(ResultRef source) {
  return std::ranges::count(source.stage->tasks().front().results, source.result->name, &Result::name) > 0;
}

double Variable::value(const double* row, std::size_t column) const {
  if (part == Part::real) return row[first + column];
  const double real = row[2 * (first + column)];
  const double imaginary = row[2 * (first + column) + 1];
  if (part == Part::magnitude) return std::sqrt(real * real + imaginary * imaginary);
  // Adding 0 turns -0 into 0, so that a zero phasor has the phase 0.
  return std::atan2(imaginary + 0.0, real + 0.0) * 180 / pi;
}

std::string Variable::label(std::size_t column) const {
  std::string places;
  for (auto axis = own_axes.rbegin(); axis != own_axes.rend(); ++axis) {
    places.insert(0, fmt::format("[{}]", place_on(**axis, column % (*axis)->size())));
    column /= (*axis)->size();
  }
  return name + places;
}

Variable read_variable(const Settings& settings, const std::string& item) {
  const ResultRef source = settings.named_result(settings.has(item, Kind::result) ? item : item + ".result");
  const Result& result = *source.result;
  Variable variable{.source = source,
                    .name = source.stage->study_name() + "." + result.name,
                    .unit = result.unit,
                    .own_axes = result.own_axes,
                    .width = result.width()};
  variable.title = variable.name;
  if (settings.has(item + ".harmonic")) choose_harmonic(settings, item + ".harmonic", variable);
  if (result.type == Type::complex) {
    variable.part = Part::magnitude;
    variable.name += ".magnitude";
  }
  return variable;
}

Variable phase_of(Variable magnitude) {
  magnitude.name.replace(magnitude.name.rfind('.') + 1, std::string::npos, "phase");
  magnitude.title = "the phase of " + magnitude.title;
  magnitude.unit = "deg";
  magnitude.part = Part::phase;
  return magnitude;
}

}  // namespace spurcast
