// Axes, and points on them. Every array is row-major: the last axis varies fastest.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace spurcast {

inline constexpr int max_study_axes = 64;  // sweeps and lists of poses
inline constexpr int max_axis_ids = 80;    // with the samples of the study and of its replays

struct Number;

// A value that stands for one of the study's numbers.
struct Override {
  const Number* number = nullptr;
  double value = 0;
};

// A place in the study: an index on each point axis, by the axis's id. It serves a stage and all its inputs alike.
struct Point {
  std::array<std::uint32_t, max_axis_ids> index{};
  // Number::at honours these, so a handle's description of the point does. Flat indices, and so caches, do not.
  std::span<const Override> overrides;
};

// In the order in which they stand in a result.
enum class AxisKind { sample, sweep, pose, own };

struct Axis {
  std::string name;
  std::string unit;
  std::string description;
  std::vector<double> values = {};       // none: the axis counts 0, 1, ... `count` - 1
  std::vector<std::string> labels = {};  // in place of values; a sweep of numbers may have both
  std::uint64_t count = 0;
  AxisKind kind = AxisKind::own;
  int id = -1;  // point axes only
  // What a reader is shown in place of the values, where unlike keys share the axis.
  std::vector<std::string> captions = {};

  std::uint64_t size() const { return !values.empty() ? values.size() : !labels.empty() ? labels.size() : count; }
  double value(std::uint64_t i) const { return values.empty() ? static_cast<double>(i) : values[i]; }
  std::string step_text(std::uint64_t i) const;  // "20 mm"
};

using AxisRef = std::shared_ptr<const Axis>;

// An ordered set of point axes.
class Axes {
 public:
  Axes() = default;
  explicit Axes(const AxisRef& axis) : axes_{axis} {}

  auto begin() const { return axes_.begin(); }
  auto end() const { return axes_.end(); }
  bool empty() const { return axes_.empty(); }
  std::size_t size() const { return axes_.size(); }
  const AxisRef& operator[](std::size_t i) const { return axes_[i]; }

  // Does nothing where the axis is there already; else it goes last among its kind.
  void add(const AxisRef& axis);
  void add(const Axes& other);
  // These three keep the order.
  Axes without(const Axes& other) const;
  Axes shared_with(const Axes& other) const;
  Axes of_kind(AxisKind kind) const;

  AxisRef find(std::string_view name) const;  // or null
  bool contains(const Axis& axis) const;
  bool contains(const Axes& other) const;

  std::uint64_t points() const;  // 1 for no axes; saturates
  std::uint64_t flat(const Point& point) const;
  // The point with this flat index; on other axes it is where `base` is.
  Point point(std::uint64_t flat, Point base = {}) const;
  // "x = 20 mm, z = 28 mm"
  std::string describe(const Point& point) const;

 private:
  std::vector<AxisRef> axes_;
};

}  // namespace spurcast
