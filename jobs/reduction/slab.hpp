// Reading a stored result along the axes that are reduced.
#pragma once

#include <vector>

#include "jobs/reduction/variable.hpp"
#include "kernels/statistics/series.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

// A result at a block's points, each over all points of the `reduced` axes. It holds as many as fit its share of the
// memory, and streams a point that is larger than that.
class Slab {
 public:
  // How a whole number reads where it is missing. It is stored as 0.
  enum class Missing { as_nan, as_zero };

  // `sharers` is the count of slabs that the worker holds.
  Slab(ResultRef source, Axes reduced, std::size_t sharers = 1, Missing missing = Missing::as_nan);

  // Where ranks share the block, each reads only its own stretches of a series.
  void focus(const Block& block, std::size_t i);
  // These are valid until the next focus.
  Series series(const Variable& variable, std::size_t column) const;
  Series first_values() const;  // the first double of each point

 private:
  // The rows of `count` reduced points from `first` on, for each point of the window.
  void read(std::uint64_t first, std::uint64_t count, std::vector<double>& out) const;
  void blank_missing(std::uint64_t first_point, std::span<double> rows) const;
  void read_held(const Variable& variable, std::size_t column, std::uint64_t first, std::span<double> out) const;
  void read_streamed(const Variable& variable, std::size_t column, std::uint64_t first, std::span<double> out) const;

  ResultRef source_;
  const Result* companion_;  // see attribute::missing_with
  const Result* status_;     // where that alone says which whole numbers are missing
  Axes reduced_;
  std::size_t row_;         // doubles at a point
  std::uint64_t capacity_;  // in points of the block; 0 where one does not fit
  bool reduced_adjoin_;     // in the file
  // In the file, the block's points are neighbours and the reduced ones are not. Rows are held in the file's order.
  bool points_adjoin_;

  // The block's points that are held: the first one, and where each begins among the result's points.
  std::uint64_t window_first_ = 0;
  std::vector<std::uint64_t> window_;
  std::size_t focus_ = 0;  // within the window
  std::vector<double> values_;
  bool streams_ = false;
  const Sharing* share_ = nullptr;  // the block's
};

// Whether a reduction may read this result as it is computed: in order, once for each task, and on many ranks. Any
// other needs it stored.
bool can_reduce_in_passing(ResultRef source, const Axes& reduced, std::size_t sharers);

}  // namespace spurcast
