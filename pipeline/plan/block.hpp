// A run of a task's consecutive points, with their inputs and the room for their results.
// Where blocks begin and end depends on the study alone.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// Points [begin, end) of a block, which share the flat index `key` on some axes.
struct Run {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::uint64_t key = 0;
};

// An earlier stage's result at each point of a block.
class Rows {
 public:
  double operator[](std::size_t i) const { return *start(i); }
  std::span<const double> row(std::size_t i) const { return {start(i), width_}; }
  std::span<const std::complex<double>> complex_row(std::size_t i) const {
    return {reinterpret_cast<const std::complex<double>*>(start(i)), width_ / 2};
  }

 private:
  friend class Block;
  const double* start(std::size_t i) const { return values_.get() + (rows_.empty() ? i * step_ : rows_[i] * width_); }

  SharedValues values_;
  // Each point's row among them. Where they are evenly spaced, as is usual, this is empty and `step_` holds.
  std::vector<std::uint64_t> rows_;
  std::size_t step_ = 0;
  std::size_t width_ = 0;
};

class Block {
 public:
  // `storage` is task.point_bytes() for each point, padded: see Block::bytes.
  Block(const Stage& stage, const Task& task, std::uint64_t first, std::size_t size, std::span<std::byte> storage);
  static std::size_t bytes(const Task& task, std::size_t size);

  std::size_t size() const { return size_; }
  std::uint64_t first() const { return first_; }
  Point point(std::size_t i) const { return task_.axes.point(first_ + i); }

  // The block, cut wherever one of these axes changes: set up once for each run, or once for each key.
  std::vector<Run> runs(const Axes& axes) const;
  // Each point's flat index on these axes.
  std::vector<std::uint64_t> indices(const Axes& axes) const;
  // A number of this stage, or of one before it, at each point.
  std::vector<double> values(const Number& number) const;
  // A result of any stage before this one. Its point axes must be among the task's.
  Rows read(const Stage& input, std::string_view name) const;

  // Results, point by point: value k of point i is at [i * width + k]. Reals start as NaN, integers as 0.
  bool has(std::string_view result) const;
  std::span<double> real(std::string_view result);
  std::span<std::complex<double>> complex(std::string_view result);
  std::span<std::uint8_t> byte(std::string_view result);
  std::span<std::uint32_t> mask(std::string_view result);
  // First task only. Skip points whose status is not 0; their real and complex results are stored as NaN.
  std::span<std::uint8_t> status() { return status_; }
  std::span<std::uint32_t> flags() { return flags_; }
  // These serve any task. In a later one every point counts as answered, and no status or flag is stored.
  bool has_answer(std::size_t i) const { return status_.empty() || status_[i] == 0; }
  bool has_answer(const Run& run) const;  // at any of its points
  void fail(std::size_t i, std::uint8_t status, const std::string& reason);
  void add_flags(std::size_t i, std::uint32_t flags) {
    if (!flags_.empty()) flags_[i] |= flags;
  }

  // For a task that shares its points. Every rank must make the same calls, and gets the same sums and marks.
  const Share& share() const { return share_; }
  bool is_shared() const { return is_shared_; }  // with other ranks

  // For the pipeline: fills the storage through the worker. Without a `share`, this rank does every piece.
  void compute(Worker& worker, const Share& share);
  const Reasons& reasons() const { return reasons_; }

 private:
  std::span<std::byte> room(std::string_view name, Type type);
  bool lies_within_one_step(std::uint64_t points) const { return first_ / points == (first_ + size_ - 1) / points; }
  void inherit_status();
  void blank_unanswered();

  const Stage& stage_;
  const Task& task_;
  std::uint64_t first_;
  std::size_t size_;
  std::span<std::byte> storage_;
  std::span<std::uint8_t> status_;
  std::span<std::uint32_t> flags_;
  Reasons reasons_;
  Share share_;
  bool is_shared_ = false;
};

// Bytes that a result takes in a block's storage; results follow each other in the task's order.
std::size_t padded_bytes(const Result& result, std::size_t points);

}  // namespace spurcast
