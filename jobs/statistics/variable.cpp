#include "jobs/statistics/variable.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/numerics/constants.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t budget = 1 << 23;  // doubles

}  // namespace

double Variable::value(const double* row, std::size_t column) const {
  if (part == Part::real) return row[first + column];
  const double* z = row + 2 * (first + column);
  return part == Part::magnitude ? std::sqrt(z[0] * z[0] + z[1] * z[1]) : std::atan2(z[1] + 0.0, z[0] + 0.0) * 180 / pi;
}

std::string Variable::label(std::size_t column) const {
  std::string places;
  for (auto axis = own_axes.rbegin(); axis != own_axes.rend(); ++axis) {
    const std::size_t i = column % (*axis)->size();
    column /= (*axis)->size();
    places.insert(0,
                  fmt::format("[{}]", !(*axis)->labels.empty()  ? (*axis)->labels[i]
                                      : (*axis)->values.empty() ? std::to_string(i)
                                                                : format_quantity((*axis)->values[i], (*axis)->unit)));
  }
  return name + places;
}

Variable read_variable(const Stage& stage, const std::string& item) {
  const ResultRef source = stage.named_result(stage.has(item, Kind::result) ? item : item + ".result");
  const Result& result = *source.result;
  // A replay's stages have a prefix, which is no part of the name.
  const std::string& owner = source.stage->name();
  Variable variable{source,          owner.substr(owner.rfind('.') + 1) + "." + result.name,
                    result.unit,     Part::real,
                    result.own_axes, 0,
                    result.width()};
  if (const std::string path = item + ".harmonic"; stage.has(path)) {
    if (result.own_axes.empty() || result.own_axes[0]->name != "harmonic")
      stage.refuse(path, variable.name + " has no axis harmonic");
    const auto harmonic = static_cast<std::size_t>(stage.constant(path));
    const std::uint64_t harmonics = result.own_axes[0]->size();
    if (harmonic >= harmonics)
      stage.refuse(
          path, fmt::format("expected 0 to {}, the harmonics of {}, found {}", harmonics - 1, variable.name, harmonic));
    variable.own_axes.erase(variable.own_axes.begin());
    variable.width /= harmonics;
    variable.first = harmonic * variable.width;
    variable.name += fmt::format(".{}", harmonic);
  }
  if (result.type == Type::complex) variable.part = Part::magnitude, variable.name += ".magnitude";
  return variable;
}

Variable phase_of(Variable magnitude) {
  magnitude.name.replace(magnitude.name.rfind('.') + 1, std::string::npos, "phase");
  magnitude.unit = "deg";
  magnitude.part = Part::phase;
  return magnitude;
}

Slab::Slab(ResultRef source, Axes reduced, std::size_t sharers)
    : source_(source),
      reduced_(std::move(reduced)),
      row_(source.result->width() * (source.result->type == Type::complex ? 2 : 1)),
      capacity_(budget / sharers / row_ / reduced_.points()) {
  const Axes& axes = source.result->point_axes;
  points_adjoin_ = !axes.empty() && !reduced_.contains(*axes[axes.size() - 1]);
}

void Slab::read(std::span<const std::uint64_t> bases, std::uint64_t first, std::uint64_t count,
                std::vector<double>& out) const {
  std::vector<std::uint64_t> offsets(count);
  for (std::uint64_t r = 0; r < count; ++r) offsets[r] = source_.result->point_axes.flat(reduced_.point(first + r));
  const auto index = [&](std::size_t k) {
    return points_adjoin_ ? bases[k % bases.size()] + offsets[k / bases.size()] : bases[k / count] + offsets[k % count];
  };
  const std::size_t total = bases.size() * count;
  out.resize(total * row_);
  for (std::size_t begin = 0, end = 1; begin < total; begin = end++) {
    const std::uint64_t start = index(begin);
    while (end < total && index(end) == start + (end - begin)) ++end;
    source_.stage->read(*source_.result, start, end - begin, std::span(out).subspan(begin * row_));
  }
}

void Slab::focus(const Block& block, std::size_t i) {
  const std::uint64_t point = block.first() + i;
  if (point < first_point_ || point >= first_point_ + bases_.size()) {
    first_point_ = point;
    bases_.resize(std::clamp<std::uint64_t>(capacity_, 1, block.size() - i));
    for (std::size_t k = 0; k < bases_.size(); ++k) bases_[k] = source_.result->point_axes.flat(block.point(i + k));
    if (capacity_ > 0) read(bases_, 0, reduced_.points(), values_);
  }
  focus_ = point - first_point_;
}

Series Slab::series(const Variable& variable, std::size_t column) const {
  const Series plain{reduced_.points(), [this, &variable, column](std::uint64_t first, std::span<double> out) {
                       if (capacity_ > 0) {
                         const std::size_t stride = points_adjoin_ ? bases_.size() : 1;
                         const double* start =
                             &values_[((points_adjoin_ ? focus_ : focus_ * reduced_.points()) + first * stride) * row_];
                         for (std::size_t r = 0; r < out.size(); ++r)
                           out[r] = variable.value(start + r * stride * row_, column);
                         return;
                       }
                       std::vector<double> rows;
                       const std::size_t piece = 1 + 65536 / row_;
                       for (std::size_t r = 0; r < out.size(); ++r) {
                         if (r % piece == 0) read(bases_, first + r, std::min(piece, out.size() - r), rows);
                         out[r] = variable.value(&rows[r % piece * row_], column);
                       }
                     }};
  return variable.is_angle() ? unwrapped(plain) : plain;
}

}  // namespace spurcast
