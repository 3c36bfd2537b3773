#include "pipeline/plan/block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace spurcast {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <class T>
std::span<T> as(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

bool is_floating(const Result& result) { return result.type == Type::real || result.type == Type::complex; }

void do_every_piece(std::uint64_t count, const std::function<void(std::uint64_t)>& work,
                    std::span<std::uint64_t> /*sums*/, std::span<std::uint64_t> /*marks*/) {
  for (std::uint64_t piece = 0; piece < count; ++piece) work(piece);
}

// Where `axes` are the first of `all`: how many points of `all` lie at each of theirs, one after another.
std::optional<std::uint64_t> points_per_step(const Axes& all, const Axes& axes) {
  if (axes.size() > all.size()) return std::nullopt;
  std::uint64_t points = 1;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (k >= axes.size()) {
      points *= all[k]->size();
    } else if (axes[k]->id != all[k]->id) {
      return std::nullopt;
    }
  }
  return points;
}

// A point keeps its first status that is not good, and gathers all flags.
template <class Statuses, class Flags>
void inherit(std::span<std::uint8_t> status, std::span<std::uint32_t> flags, const Statuses& their_status,
             const Flags& their_flags) {
  for (std::size_t i = 0; i < flags.size(); ++i) flags[i] |= static_cast<std::uint32_t>(their_flags[i]);
  for (std::size_t i = 0; i < status.size(); ++i) {
    if (their_status[i] != 0 && status[i] == 0) status[i] = static_cast<std::uint8_t>(their_status[i]);
  }
}

}  // namespace

std::size_t padded_bytes(const Result& result, std::size_t points) {
  constexpr std::size_t alignment = sizeof(std::complex<double>);
  return (result.point_bytes() * points + alignment - 1) / alignment * alignment;
}

std::size_t Block::bytes(const Task& task, std::size_t size) {
  std::size_t bytes = 0;
  for (const Result& result : task.results) bytes += padded_bytes(result, size);
  return bytes;
}

Block::Block(const Stage& stage, const Task& task, std::uint64_t first, std::size_t size, std::span<std::byte> storage)
    : stage_(stage), task_(task), first_(first), size_(size), storage_(storage) {}

std::vector<std::uint64_t> Block::indices(const Axes& axes) const {
  if (!task_.axes.contains(axes)) throw std::logic_error(stage_.name() + " reads a value on axes that its task lacks");
  std::vector<std::uint64_t> indices(size_);
  if (axes.empty()) return indices;
  // Along the task's last axis the index moves by a fixed stride, so only each row's start needs divisions.
  const Axis& last = *task_.axes[task_.axes.size() - 1];
  const std::uint64_t length = last.size();
  Point unit;
  unit.index[last.id] = 1;
  const std::uint64_t stride = axes.flat(unit);
  for (std::size_t i = 0; i < size_;) {
    const Point start = point(i);
    const std::size_t end = std::min<std::uint64_t>(size_, i + length - start.index[last.id]);
    for (std::uint64_t index = axes.flat(start); i < end; ++i, index += stride) indices[i] = index;
  }
  return indices;
}

std::vector<Run> Block::runs(const Axes& axes) const {
  std::vector<Run> runs;
  if (const std::optional<std::uint64_t> length = points_per_step(task_.axes, axes)) {
    for (std::uint64_t key = first_ / *length; runs.empty() || runs.back().end < size_; ++key) {
      const std::size_t begin = runs.empty() ? 0 : runs.back().end;
      runs.push_back({begin, std::min<std::uint64_t>(size_, (key + 1) * *length - first_), key});
    }
    return runs;
  }
  const std::vector<std::uint64_t> keys = indices(axes);
  for (std::size_t i = 0; i < size_; ++i) {
    if (i == 0 || keys[i] != keys[i - 1]) runs.push_back({i, i, keys[i]});
    ++runs.back().end;
  }
  return runs;
}

std::vector<double> Block::values(const Number& number) const {
  std::vector<double> values(size_, number.nominal);
  if (!number.axis) return values;
  if (!task_.axes.contains(*number.axis))
    throw std::logic_error(stage_.name() + " reads a value on an axis that its task lacks");
  // It holds for one step of the axes that follow its own, and repeats after all of its values.
  Point unit;
  unit.index[number.axis->id] = 1;
  const std::uint64_t stride = task_.axes.flat(unit);
  const std::uint64_t length = number.axis->size();
  const std::size_t period = std::min<std::uint64_t>(size_, stride * length);
  std::uint64_t index = first_ / stride % length;
  for (std::size_t i = 0, end = stride - first_ % stride; i < period; i = end, end += stride) {
    std::ranges::fill(std::span(values).subspan(i, std::min(end, period) - i), number.on_axis(index));
    index = index + 1 == length ? 0 : index + 1;
  }
  for (std::size_t i = period; i < size_; ++i) values[i] = values[i - period];
  return values;
}

Rows Block::read(const Stage& input, std::string_view name) const {
  const Result& result = input.result(name);
  const StoredResults& stored = input.stored();
  Rows rows;
  rows.width_ = result.point_doubles();
  const std::optional<std::uint64_t> length = points_per_step(task_.axes, result.point_axes);
  if (length == 1U) {  // the same points, as is usual
    rows.values_ = stored.values(result, first_, size_);
    rows.step_ = rows.width_;
    return rows;
  }
  if (length && lies_within_one_step(*length)) {
    rows.values_ = stored.values(result, first_ / *length, 1);
    return rows;
  }
  rows.rows_ = indices(result.point_axes);
  const auto range = std::ranges::minmax(rows.rows_);
  if (const std::uint64_t span = range.max - range.min + 1; span <= size_) {
    rows.values_ = stored.values(result, range.min, span);
    for (std::uint64_t& row : rows.rows_) row -= range.min;
    return rows;
  }
  // Scattered points: read each once, and neighbours together.
  std::vector<std::uint64_t> distinct = rows.rows_;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const auto values = std::make_shared<double[]>(distinct.size() * rows.width_);
  for (std::size_t begin = 0, end = 1; begin < distinct.size(); begin = end++) {
    while (end < distinct.size() && distinct[end] == distinct[end - 1] + 1) ++end;
    stored.read(result, distinct[begin], end - begin, {&values[begin * rows.width_], (end - begin) * rows.width_});
  }
  rows.values_ = values;
  for (std::uint64_t& row : rows.rows_) row = std::ranges::lower_bound(distinct, row) - distinct.begin();
  return rows;
}

bool Block::has(std::string_view result) const {
  return std::ranges::find(task_.results, result, &Result::name) != task_.results.end();
}

std::span<std::byte> Block::room(std::string_view name, Type type) {
  std::size_t offset = 0;
  for (const Result& result : task_.results) {
    if (result.name == name && result.type == type) return storage_.subspan(offset, result.point_bytes() * size_);
    offset += padded_bytes(result, size_);
  }
  throw std::logic_error(fmt::format("this task of {} has no result {} of the type asked for", stage_.name(), name));
}

std::span<double> Block::real(std::string_view result) { return as<double>(room(result, Type::real)); }

std::span<std::complex<double>> Block::complex(std::string_view result) {
  return as<std::complex<double>>(room(result, Type::complex));
}

std::span<std::uint8_t> Block::byte(std::string_view result) { return as<std::uint8_t>(room(result, Type::byte)); }

std::span<std::uint32_t> Block::mask(std::string_view result) { return as<std::uint32_t>(room(result, Type::mask)); }

bool Block::has_answer(const Run& run) const {
  for (std::size_t i = run.begin; i < run.end; ++i) {
    if (has_answer(i)) return true;
  }
  return false;
}

void Block::fail(std::size_t i, std::uint8_t status, const std::string& reason) {
  if (status_.empty()) return;
  status_[i] = status;
  reasons_.add(status, first_ + i, reason);
}

void Block::inherit_status() {
  for (const Stage* input : task_.inherits_from) {
    const Axes& theirs = input->tasks().front().axes;
    if (!task_.axes.contains(theirs)) continue;
    const StoredResults& stored = input->stored();
    const std::optional<std::uint64_t> length = points_per_step(task_.axes, theirs);
    if (length == 1U && input->whole() == nullptr) {  // the usual case, without widening them to doubles
      const auto their_status = stored.read_as<std::uint8_t>(input->result("status"), first_, size_);
      const auto their_flags = stored.read_as<std::uint32_t>(input->result("flags"), first_, size_);
      inherit(status_, flags_, their_status, their_flags);
    } else if (!length || !lies_within_one_step(*length) || stored.read_value("status", point(0)) != 0 ||
               stored.read_value("flags", point(0)) != 0) {
      inherit(status_, flags_, read(*input, "status"), read(*input, "flags"));
    }
  }
}

void Block::blank_unanswered() {
  if (std::ranges::max(status_) == 0) return;
  for (const Result& result : task_.results) {
    if (!is_floating(result)) continue;
    const auto values = as<double>(room(result.name, result.type));
    const std::size_t width = values.size() / size_;
    for (std::size_t i = 0; i < size_; ++i) {
      if (status_[i] != 0) std::ranges::fill(values.subspan(i * width, width), not_a_number);
    }
  }
  for (std::size_t i = 0; i < size_; ++i) {
    if (status_[i] != 0) flags_[i] = 0;
  }
}

void Block::compute(Worker& worker, const Share& share) {
  is_shared_ = static_cast<bool>(share);
  share_ = share ? share : do_every_piece;
  std::size_t offset = 0;
  for (const Result& result : task_.results) {
    const auto bytes = storage_.subspan(offset, padded_bytes(result, size_));
    if (!worker.sets_all_of(result)) std::ranges::fill(as<double>(bytes), is_floating(result) ? not_a_number : 0.0);
    offset += bytes.size();
  }
  const bool has_status = &task_ == &stage_.tasks().front();
  if (has_status) {
    status_ = byte("status");
    flags_ = mask("flags");
    inherit_status();
  }
  worker.compute(*this);
  if (has_status) blank_unanswered();
}

}  // namespace spurcast
