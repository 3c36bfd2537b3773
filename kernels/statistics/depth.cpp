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

struct Parabola {
  double vertex, height, lowest_from;
};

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
      envelope.assign(1, {x[order.front()], 0, -HUGE_VAL});
      for (const std::size_t i : order) {
        Parabola next{x[i], x[i] == x[order.back()] ? 0 : values[i * stride], -HUGE_VAL};
        if (std::isinf(next.height) || next.vertex == envelope.back().vertex) continue;
        for (;; envelope.pop_back()) {
          const Parabola& last = envelope.back();
          next.lowest_from =
              ((next.height - last.height) / (next.vertex - last.vertex) + next.vertex + last.vertex) / 2;
          if (next.lowest_from > last.lowest_from) break;
        }
        envelope.push_back(next);
      }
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
  std::vector<double> widths(order.size());
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double half = (coordinates[order[k]] - coordinates[order[k - 1]]) / 2;
    widths[order[k - 1]] += half, widths[order[k]] += half;
  }
  return widths;
}

}  // namespace spurcast
