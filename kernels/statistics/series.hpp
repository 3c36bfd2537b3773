// A series of values that may be larger than memory, and how several processes share a pass over it.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

namespace spurcast {

// Calls work(piece) for pieces 0 to count - 1, each on one of the processes. Then it adds `sums` over the processes,
// and joins the bits of `marks`.
using Sharing = std::function<void(std::uint64_t count, const std::function<void(std::uint64_t)>& work,
                                   std::span<std::uint64_t> sums, std::span<std::uint64_t> marks)>;

// Cuts a range into stretches by its size alone. Sums that are taken over each stretch, and then over the stretches in
// order, have the same bits however many processes take part.
class Stretches {
 public:
  // A shorter range is one stretch, which is not worth sharing.
  static constexpr std::uint64_t least_shared_size = 1 << 17;

  // `share` may be null. `bytes_each` is what a stretch yields; there are fewer where that is much.
  Stretches(std::uint64_t size, const Sharing* share, std::size_t bytes_each = 1);

  // work(first, end) counts in `sums` and sets bits in `marks`, which afterwards hold those of all stretches.
  void tally(const std::function<void(std::uint64_t, std::uint64_t)>& work, std::span<std::uint64_t> sums,
             std::span<std::uint64_t> marks) const;

  // The same for what the work of `collect` has counted and set on the side.
  void join(std::span<std::uint64_t> sums, std::span<std::uint64_t> marks) const;

  // work(first, end, out) fills `each` values for its stretch. Returns those of all stretches, in order.
  template <class T, class Work>
  std::vector<T> collect(std::size_t each, Work work) const {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) % sizeof(std::uint64_t) == 0);
    std::vector<T> all(count_ * each);
    const auto fill = [&](std::uint64_t k) { work(first(k), first(k + 1), std::span(all).subspan(k * each, each)); };
    if (share_ == nullptr) {
      for (std::uint64_t k = 0; k < count_; ++k) fill(k);
      return all;
    }
    const std::size_t words = each * sizeof(T) / sizeof(std::uint64_t);
    std::vector<std::uint64_t> marks(count_ * words);
    const auto fill_marks = [&](std::uint64_t k) {
      fill(k);
      std::memcpy(&marks[k * words], &all[k * each], each * sizeof(T));
    };
    (*share_)(count_, fill_marks, {}, marks);
    std::memcpy(static_cast<void*>(all.data()), marks.data(), all.size() * sizeof(T));
    return all;
  }

 private:
  std::uint64_t first(std::uint64_t stretch) const { return size_ * stretch / count_; }

  std::uint64_t size_;
  std::uint64_t count_;
  const Sharing* share_;  // null for one stretch
};

// NaN is a value without an answer.
struct Series {
  std::uint64_t size = 0;
  std::function<void(std::uint64_t first, std::span<double>)> read;
  // Where it is not null, every process must make the same passes over the series.
  const Sharing* share = nullptr;

  Stretches stretches() const { return {size, share}; }
  // Of the values [first, end).
  void each_piece(std::uint64_t first, std::uint64_t end,
                  const std::function<void(std::uint64_t first, std::span<const double>)>& visit) const;
};

Series series_of(std::span<const double> values);

// The bits that any value has, where they are whole numbers.
std::uint32_t joined_bits(const Series& masks);

// The index of the first NaN, or the size.
std::uint64_t first_missing(const Series& series);

// Angles in degrees, moved by whole turns to within 180 of their circular mean.
Series unwrapped(Series angles);

}  // namespace spurcast
