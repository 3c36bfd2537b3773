#include "jobs/reduction/slab.hpp"

#include <algorithm>

namespace spurcast {
namespace {

constexpr std::uint64_t most_held_doubles = 1 << 23;  // 64 MB for all slabs of a worker
constexpr std::size_t streamed_doubles = 1 << 16;

const Result* deciding_status(ResultRef source) {
  const bool whole = source.result->type == Type::byte || source.result->type == Type::mask;
  const Result& status = source.stage->result("status");
  return whole && is_in_first_task(source) && source.result != &status ? &status : nullptr;
}

std::uint64_t capacity_of(ResultRef source, const Axes& reduced, std::size_t sharers) {
  return most_held_doubles / sharers / source.result->point_doubles() / reduced.points();
}

// Whether these are the result's last axes, in its order.
bool are_trailing(const Axes& reduced, const Axes& axes) {
  if (reduced.size() > axes.size()) return false;
  for (std::size_t k = 0; k < reduced.size(); ++k) {
    if (reduced[k]->id != axes[axes.size() - reduced.size() + k]->id) return false;
  }
  return true;
}

}  // namespace

bool can_reduce_in_passing(ResultRef source, const Axes& reduced, std::size_t sharers) {
  constexpr std::uint64_t least_kept_points = 100;
  const Axes& axes = source.result->point_axes;
  return is_in_first_task(source) && are_trailing(reduced, axes) && capacity_of(source, reduced, sharers) > 0 &&
         axes.without(reduced).points() >= least_kept_points;
}

Slab::Slab(ResultRef source, Axes reduced, std::size_t sharers, Missing missing)
    : source_(source),
      companion_(missing == Missing::as_nan ? named_by(source, attribute::missing_with) : nullptr),
      status_(missing == Missing::as_nan && companion_ == nullptr ? deciding_status(source) : nullptr),
      reduced_(std::move(reduced)),
      row_(source.result->point_doubles()),
      capacity_(capacity_of(source, reduced_, sharers)),
      reduced_adjoin_(are_trailing(reduced_, source.result->point_axes)) {
  const Axes& axes = source.result->point_axes;
  points_adjoin_ = !axes.empty() && !reduced_.contains(*axes[axes.size() - 1]);
}

void Slab::read(std::uint64_t first, std::uint64_t count, std::vector<double>& out) const {
  std::vector<std::uint64_t> offsets(count);
  for (std::uint64_t r = 0; r < count; ++r)
    offsets[r] = reduced_adjoin_ ? first + r : source_.result->point_axes.flat(reduced_.point(first + r));
  const std::size_t held = window_.size();
  const auto index = [&](std::size_t k) {
    return points_adjoin_ ? window_[k % held] + offsets[k / held] : window_[k / count] + offsets[k % count];
  };
  const std::size_t total = held * count;
  out.resize(total * row_);
  // Neighbours in the file are read together.
  for (std::size_t begin = 0; begin < total;) {
    const std::uint64_t start = index(begin);
    std::size_t end = begin + 1;
    while (end < total && index(end) == start + (end - begin)) ++end;
    const std::span<double> rows = std::span(out).subspan(begin * row_, (end - begin) * row_);
    source_.stage->stored().read(*source_.result, start, end - begin, rows);
    blank_missing(start, rows);
    begin = end;
  }
}

void Slab::blank_missing(std::uint64_t first_point, std::span<double> rows) const {
  const Result* witness = companion_ != nullptr ? companion_ : status_;
  if (witness == nullptr) return;
  const std::size_t points = rows.size() / row_;
  std::vector<double> seen(points * witness->point_doubles());
  source_.stage->stored().read(*witness, first_point, points, seen);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (companion_ != nullptr ? std::isnan(seen[k]) : seen[k / row_] != 0) rows[k] = NAN;
  }
}

void Slab::focus(const Block& block, std::size_t i) {
  const std::uint64_t point = block.first() + i;
  share_ = &block.share();
  if (point < window_first_ || point >= window_first_ + window_.size()) {
    window_first_ = point;
    // A result that is not stored would be computed again for each pass.
    const bool shares = block.is_shared() && source_.stage->stored().is_in_file(*source_.result);
    streams_ = capacity_ == 0 || shares;
    window_.resize(streams_ ? 1 : std::min<std::uint64_t>(capacity_, block.size() - i));
    for (std::size_t k = 0; k < window_.size(); ++k) window_[k] = source_.result->point_axes.flat(block.point(i + k));
    if (!streams_) read(0, reduced_.points(), values_);
  }
  focus_ = point - window_first_;
}

void Slab::read_held(const Variable& variable, std::size_t column, std::uint64_t first, std::span<double> out) const {
  const std::size_t stride = points_adjoin_ ? window_.size() : 1;
  const std::size_t origin = points_adjoin_ ? focus_ : focus_ * reduced_.points();
  const double* start = &values_[(origin + first * stride) * row_];
  for (std::size_t r = 0; r < out.size(); ++r) out[r] = variable.value(start + r * stride * row_, column);
}

void Slab::read_streamed(const Variable& variable, std::size_t column, std::uint64_t first,
                         std::span<double> out) const {
  std::vector<double> rows;
  const std::size_t piece = 1 + streamed_doubles / row_;
  for (std::size_t r = 0; r < out.size(); ++r) {
    if (r % piece == 0) read(first + r, std::min(piece, out.size() - r), rows);
    out[r] = variable.value(&rows[r % piece * row_], column);
  }
}

Series Slab::series(const Variable& variable, std::size_t column) const {
  const auto read_values = [this, &variable, column](std::uint64_t first, std::span<double> out) {
    if (streams_) {
      read_streamed(variable, column, first, out);
    } else {
      read_held(variable, column, first, out);
    }
  };
  const Series plain{reduced_.points(), read_values, share_};
  return variable.is_angle() ? unwrapped(plain) : plain;
}

Series Slab::first_values() const {
  static const Variable plain;
  return series(plain, 0);
}

}  // namespace spurcast
