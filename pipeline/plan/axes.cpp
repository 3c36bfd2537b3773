#include "pipeline/plan/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "pipeline/study/units.hpp"

namespace spurcast {

std::string Axis::step_text(std::uint64_t i) const {
  if (!labels.empty()) return labels[i];
  if (!captions.empty()) return captions[i];
  return values.empty() ? std::to_string(i) : format_quantity(values[i], unit, 6);
}

void Axes::add(const AxisRef& axis) {
  if (contains(*axis)) return;
  axes_.insert(std::ranges::find_if(axes_, [&](const AxisRef& other) { return other->kind > axis->kind; }), axis);
}

void Axes::add(const Axes& other) {
  for (const AxisRef& axis : other) add(axis);
}

Axes Axes::without(const Axes& other) const {
  Axes rest = *this;
  std::erase_if(rest.axes_, [&](const AxisRef& axis) { return other.contains(*axis); });
  return rest;
}

Axes Axes::shared_with(const Axes& other) const { return without(without(other)); }

Axes Axes::of_kind(AxisKind kind) const {
  Axes chosen = *this;
  std::erase_if(chosen.axes_, [&](const AxisRef& axis) { return axis->kind != kind; });
  return chosen;
}

AxisRef Axes::find(std::string_view name) const {
  const auto found = std::ranges::find_if(axes_, [&](const AxisRef& axis) { return axis->name == name; });
  return found == axes_.end() ? nullptr : *found;
}

bool Axes::contains(const Axis& axis) const {
  return std::ranges::any_of(axes_, [&](const AxisRef& mine) { return mine->id == axis.id; });
}

bool Axes::contains(const Axes& other) const {
  return std::ranges::all_of(other, [&](const AxisRef& axis) { return contains(*axis); });
}

std::uint64_t Axes::points() const {
  std::uint64_t points = 1;
  for (const AxisRef& axis : axes_) {
    if (__builtin_mul_overflow(points, axis->size(), &points)) return std::numeric_limits<std::uint64_t>::max();
  }
  return points;
}

std::uint64_t Axes::flat(const Point& point) const {
  std::uint64_t flat = 0;
  for (const AxisRef& axis : axes_) flat = flat * axis->size() + point.index[axis->id];
  return flat;
}

Point Axes::point(std::uint64_t flat, Point base) const {
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    const std::uint64_t size = (*axis)->size();
    base.index[(*axis)->id] = static_cast<std::uint32_t>(flat % size);
    flat /= size;
  }
  return base;
}

std::string Axes::describe(const Point& point) const {
  std::string text;
  for (const AxisRef& axis : axes_) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", axis->name, axis->step_text(point.index[axis->id]));
  }
  return text;
}

}  // namespace spurcast
