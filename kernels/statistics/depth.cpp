#include "kernels/statistics/depth.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace spurcast {
namespace {

std::vector<std::size_t> ascending(std::span<const double> coordinates) {
  std::vector<std::size_t> order(coordinates.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return coordinates[i]; });
  return order;
}

// height + (x - vertex)^2
struct Parabola {
  double vertex;
  double height;
  double lowest_from = -HUGE_VAL;  // where it takes over the envelope
};

// Parabolas come in the order of their vertices, and the envelope's first has height 0.
void add_to_envelope(std::vector<Parabola>& envelope, Parabola next) {
  if (std::isinf(next.height)) return;
  if (next.vertex == envelope.back().vertex) {
    if (next.height >= envelope.back().height) return;
    envelope.pop_back();
  }
  while (true) {
    const Parabola& last = envelope.back();
    next.lowest_from = ((next.height - last.height) / (next.vertex - last.vertex) + next.vertex + last.vertex) / 2;
    if (next.lowest_from > last.lowest_from) break;
    envelope.pop_back();
  }
  envelope.push_back(next);
}

// The lines of a grid along one of its axes.
class Lines {
 public:
  Lines(std::span<const double> x, std::size_t stride, std::span<float> squared)
      : x_(x), order_(ascending(x)), stride_(stride), squared_(squared) {}

  std::size_t count() const { return squared_.size() / x_.size(); }

  void transform(std::size_t line) {
    float* const values = start(line);
    if (std::ranges::all_of(order_, [&](std::size_t i) { return values[i * stride_] == 0; })) return;  // all outside
    // The line's two ends count as outside.
    envelope_.assign(1, {x_[order_.front()], 0});
    for (const std::size_t i : order_) add_to_envelope(envelope_, {x_[i], values[i * stride_]});
    add_to_envelope(envelope_, {x_[order_.back()], 0});
    std::size_t k = 0;
    for (const std::size_t i : order_) {
      while (k + 1 < envelope_.size() && envelope_[k + 1].lowest_from < x_[i]) ++k;
      values[i * stride_] = static_cast<float>(envelope_[k].height + std::pow(x_[i] - envelope_[k].vertex, 2));
    }
  }

  void clear(std::size_t line) {
    float* const values = start(line);
    for (std::size_t i = 0; i < x_.size(); ++i) values[i * stride_] = 0;
  }

 private:
  float* start(std::size_t line) const { return &squared_[line / stride_ * stride_ * x_.size() + line % stride_]; }

  std::span<const double> x_;
  std::vector<std::size_t> order_;
  std::size_t stride_;
  std::span<float> squared_;
  std::vector<Parabola> envelope_;
};

// Each process transforms some lines and clears the others, so that joining their bits gives all lines to all.
void transform_together(Lines& lines, std::span<float> squared, const Sharing& share) {
  std::vector<bool> is_mine(lines.count());
  const auto transform = [&](std::uint64_t line) {
    lines.transform(line);
    is_mine[line] = true;
  };
  share(lines.count(), transform, {}, {});
  for (std::size_t line = 0; line < lines.count(); ++line) {
    if (!is_mine[line]) lines.clear(line);
  }
  constexpr std::size_t most_joined = 1 << 20;  // at a time, which bounds the memory
  std::vector<std::uint64_t> words;
  for (std::size_t first = 0; first < squared.size(); first += most_joined) {
    const std::span<float> part = squared.subspan(first, std::min(most_joined, squared.size() - first));
    words.assign((part.size() + 1) / 2, 0);
    std::memcpy(words.data(), part.data(), part.size_bytes());
    share(0, {}, {}, words);
    std::memcpy(part.data(), words.data(), part.size_bytes());
  }
}

}  // namespace

// Felzenszwalb and Huttenlocher's transform: along each axis in turn, the lower envelope of parabolas.
void squared_depth(const std::vector<std::vector<double>>& grid, std::span<float> squared, const Sharing* share) {
  std::size_t stride = squared.size();
  for (const std::vector<double>& x : grid) {
    stride /= x.size();
    if (x.size() == 1) continue;
    Lines lines(x, stride, squared);
    if (share != nullptr && squared.size() >= Stretches::least_shared_size) {
      transform_together(lines, squared, *share);
    } else {
      for (std::size_t line = 0; line < lines.count(); ++line) lines.transform(line);
    }
  }
}

std::vector<double> cell_widths(std::span<const double> coordinates) {
  const std::vector<std::size_t> order = ascending(coordinates);
  const auto at = [&](std::size_t k) { return coordinates[order[k]]; };
  std::vector<double> widths(order.size());
  for (std::size_t begin = 0; begin < order.size();) {
    std::size_t end = begin + 1;
    while (end < order.size() && at(end) == at(begin)) ++end;
    const double below = begin > 0 ? (at(begin) - at(begin - 1)) / 2 : 0;
    const double above = end < order.size() ? (at(end) - at(begin)) / 2 : 0;
    for (std::size_t k = begin; k < end; ++k) widths[order[k]] = (below + above) / static_cast<double>(end - begin);
    begin = end;
  }
  return widths;
}

}  // namespace spurcast
