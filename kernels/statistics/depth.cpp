#include "kernels/statistics/depth.hpp"

#include <algorithm>
#include <cmath>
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

}  // namespace

// Felzenszwalb and Huttenlocher's transform: along each axis in turn, the lower envelope of parabolas.
void squared_depth(const std::vector<std::vector<double>>& grid, std::span<float> squared) {
  std::size_t stride = squared.size();
  std::vector<Parabola> envelope;
  for (const std::vector<double>& x : grid) {
    stride /= x.size();
    if (x.size() == 1) continue;
    const std::vector<std::size_t> order = ascending(x);
    for (std::size_t line = 0; line < squared.size() / x.size(); ++line) {
      float* const values = &squared[line / stride * stride * x.size() + line % stride];
      // The line's two ends count as outside.
      envelope.assign(1, {x[order.front()], 0});
      for (const std::size_t i : order) add_to_envelope(envelope, {x[i], values[i * stride]});
      add_to_envelope(envelope, {x[order.back()], 0});
      std::size_t k = 0;
      for (const std::size_t i : order) {
        while (k + 1 < envelope.size() && envelope[k + 1].lowest_from < x[i]) ++k;
        values[i * stride] = static_cast<float>(envelope[k].height + std::pow(x[i] - envelope[k].vertex, 2));
      }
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
