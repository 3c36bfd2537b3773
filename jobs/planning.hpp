// What several jobs do while they plan.
#pragma once

#include <functional>
#include <initializer_list>
#include <string_view>

#include "jobs/outcome.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {

// The one of these keys that the study writes, or "". Refuses more than one, and none where one is `required`.
std::string_view one_of(const Settings& settings, std::initializer_list<std::string_view> paths, bool required);

// Refuses each of `others` that the study writes together with `path`.
void exclude(const Settings& settings, std::string_view path, std::initializer_list<std::string_view> others);

// Calls `check` at every point of these axes' sweeps, and refuses `path` with the reason of one that has no answer.
// With tolerances, a point is refused only where each of its first few samples is: a bad draw gets a status instead.
void check_points(const Settings& settings, std::string_view path, const Axes& axes,
                  const std::function<Standing(const Point&)>& check);

// A task whose points are computed one by one: work(block, i, point) stores the results of each point that has an
// answer so far, and returns its standing.
using PointWork = std::function<Standing(Block&, std::size_t, const Point&)>;
Task& add_point_task(StagePlan& plan, const Axes& axes, double seconds_per_point, const PointWork& work);

// Holds what a worker has set up for one key of Block::runs.
template <class T>
class Cached {
 public:
  template <class Make>
  T& get(std::uint64_t key, Make make) {
    if (!value_ || key != key_) {
      value_.reset();
      value_.reset(new T(make()));  // not make_unique: T need not be movable
      key_ = key;
    }
    return *value_;
  }

 private:
  std::unique_ptr<T> value_;
  std::uint64_t key_ = 0;
};

// Copies values into one point's row of a result.
template <class T, class Values, class Get>
void fill_row(std::span<T> result, std::size_t points, std::size_t i, const Values& values, Get get) {
  auto out = result.begin() + static_cast<std::ptrdiff_t>(i * (result.size() / points));
  for (const auto& value : values) *out++ = std::invoke(get, value);
}

}  // namespace spurcast
