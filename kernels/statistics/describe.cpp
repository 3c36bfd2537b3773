#include "kernels/statistics/describe.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/distributions/students_t.hpp>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t piece_size = 1 << 14;
constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

template <class Visit>
void each_value(const Series& series, Visit visit) {
  series.each_piece([&](std::uint64_t index, std::span<const double> values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isnan(values[i])) visit(index + i, values[i]);
    }
  });
}

// Integers in the order of the doubles.
std::uint64_t ordinal(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

// Finds the values of these ranks 16 bits at a time, in four passes.
std::vector<double> select_by_digits(const Series& series, std::vector<std::uint64_t> ranks) {
  constexpr std::size_t digits = 1 << 16;
  std::vector<std::uint64_t> known(ranks.size());
  for (int shift = 48; shift >= 0; shift -= 16) {
    std::vector<std::uint64_t> counts(ranks.size() * digits);
    each_value(series, [&](std::uint64_t /*index*/, double value) {
      const std::uint64_t head = ordinal(value) >> shift;
      for (std::size_t k = 0; k < ranks.size(); ++k)
        counts[k * digits + head % digits] += head / digits == known[k] ? 1 : 0;
    });
    for (std::size_t k = 0; k < ranks.size(); ++k) {
      std::size_t digit = 0;
      while (ranks[k] >= counts[k * digits + digit]) ranks[k] -= counts[k * digits + digit++];
      known[k] = known[k] * digits + digit;
    }
  }
  std::vector<double> values(known.size());
  std::ranges::transform(known, values.begin(), [](std::uint64_t bits) {
    return std::bit_cast<double>((bits & sign_bit) != 0 ? bits ^ sign_bit : ~bits);
  });
  return values;
}

void add_moments(const Series& series, const DescriptionRequest& request, Description& d) {
  long double sum = 0;
  double low = NAN, high = NAN;
  each_value(series, [&](std::uint64_t index, double value) {
    if (++d.count == 1 || value < d.min) d.min = value, d.min_at = index;
    if (d.count == 1 || value > d.max) d.max = value, d.max_at = index;
    if (std::isfinite(value)) low = std::fmin(low, value), high = std::fmax(high, value), sum += value;
  });
  d.histogram.assign(request.bins, 0);
  if (d.count == 0) return;
  const auto count = static_cast<double>(d.count);
  const auto bins = static_cast<double>(request.bins);
  d.mean =
      std::isinf(d.min) || std::isinf(d.max) ? d.min + d.max : std::clamp(static_cast<double>(sum / count), low, high);
  d.histogram_range = {low, high};
  long double squares = 0;
  each_value(series, [&](std::uint64_t /*index*/, double value) {
    if (!std::isfinite(value)) return;
    squares += (value - d.mean) * (value - d.mean);
    ++d.histogram[high > low ? static_cast<std::size_t>(std::min(bins - 1, (value - low) / (high - low) * bins)) : 0];
  });
  d.mode = low + (high - low) *
                     (static_cast<double>(std::ranges::max_element(d.histogram) - d.histogram.begin()) + 0.5) / bins;
  if (d.count < 2 || !std::isfinite(d.mean)) return;
  d.deviation = std::sqrt(static_cast<double>(squares) / (count - 1));
  // Student's quantile costs more than all the rest, and a map asks for the same one again and again.
  thread_local std::array<double, 3> last{};
  if (last[0] != count || last[1] != request.confidence) {
    last = {count, request.confidence, quantile(boost::math::students_t(count - 1), (1 + request.confidence) / 2)};
  }
  const double half = last[2] * d.deviation / std::sqrt(count);
  d.mean_interval = {d.mean - half, d.mean + half};
}

}  // namespace

void Series::each_piece(const std::function<void(std::uint64_t, std::span<const double>)>& visit) const {
  std::vector<double> piece;
  for (std::uint64_t first = 0; first < size; first += piece_size) {
    piece.resize(std::min(piece_size, size - first));
    read(first, piece);
    visit(first, piece);
  }
}

Series series_of(std::span<const double> values) {
  return {values.size(), [values](std::uint64_t first, std::span<double> out) {
            std::ranges::copy(values.subspan(first, out.size()), out.begin());
          }};
}

Series unwrapped(Series angles) {
  Complex sum = 0;
  each_value(angles, [&](std::uint64_t /*index*/, double angle) { sum += std::polar(1.0, angle * pi / 180); });
  return {angles.size, [read = std::move(angles.read), centre = std::arg(sum) * 180 / pi](std::uint64_t first,
                                                                                          std::span<double> out) {
            read(first, out);
            for (double& angle : out) angle -= 360 * std::round((angle - centre) / 360);
          }};
}

Description describe(const Series& series, const DescriptionRequest& request) {
  const bool fits = series.size <= request.most_in_memory;
  std::vector<double> held(fits ? series.size : 0);
  if (fits) series.read(0, held);
  Description d;
  add_moments(fits ? series_of(held) : series, request, d);
  d.quantiles.assign(request.probabilities.size(), NAN);
  if (d.count == 0) return d;

  std::vector<std::uint64_t> ranks;
  for (const double probability : request.probabilities) {
    const double place = probability * static_cast<double>(d.count - 1);
    ranks.insert(ranks.end(), {static_cast<std::uint64_t>(place), static_cast<std::uint64_t>(std::ceil(place))});
  }
  std::erase_if(held, [](double value) { return std::isnan(value); });
  std::ranges::sort(held);
  std::vector<double> values = fits ? std::vector<double>(ranks.size()) : select_by_digits(series, ranks);
  if (fits) std::ranges::transform(ranks, values.begin(), [&](std::uint64_t rank) { return held[rank]; });
  for (std::size_t k = 0; k < d.quantiles.size(); ++k) {
    const double below = values[2 * k], above = values[2 * k + 1];
    const double share =
        request.probabilities[k] * static_cast<double>(d.count - 1) - static_cast<double>(ranks[2 * k]);
    d.quantiles[k] = below == above || std::isinf(below) ? below : below + share * (above - below);
  }
  return d;
}

std::vector<double> covariance(std::span<const Series> variables) {
  struct Pair {
    double count = 0, first = 0, second = 0, product = 0;
  };
  const std::size_t n = variables.size();
  std::vector<Pair> pairs(n * n);
  std::vector<std::vector<double>> pieces(n);
  std::vector<double> origins(n, NAN);  // a value of each, so that a small spread loses no digits
  variables[0].each_piece([&](std::uint64_t first, std::span<const double> piece) {
    for (std::size_t a = 0; a < n; ++a) {
      pieces[a].resize(piece.size());
      variables[a].read(first, pieces[a]);
      for (double& value : pieces[a]) value -= std::isfinite(origins[a]) ? origins[a] : origins[a] = value;
      for (std::size_t b = 0; b <= a; ++b) {
        Pair& pair = pairs[a * n + b];
        for (std::size_t i = 0; i < piece.size(); ++i) {
          const double x = pieces[a][i], y = pieces[b][i];
          if (std::isfinite(x * y)) pair.count += 1, pair.first += x, pair.second += y, pair.product += x * y;
        }
      }
    }
  });
  std::vector<double> result(n * n);
  for (std::size_t k = 0; k < n * n; ++k) {
    const Pair& p = pairs[std::max(k / n, k % n) * n + std::min(k / n, k % n)];
    result[k] = p.count < 2 ? NAN : (p.product - p.first * p.second / p.count) / (p.count - 1);
  }
  return result;
}

std::vector<double> propagate(std::span<const double> jacobian, std::span<const double> input_covariance,
                              std::size_t inputs) {
  const std::size_t n = jacobian.size() / inputs;
  std::vector<double> result(n * n);
  for (std::size_t k = 0; k < n * n; ++k) {
    for (std::size_t j = 0; j < inputs * inputs; ++j)
      result[k] += jacobian[k / n * inputs + j / inputs] * input_covariance[j] * jacobian[k % n * inputs + j % inputs];
  }
  return result;
}

std::array<double, 2> binomial_interval(std::uint64_t successes, std::uint64_t trials, double confidence) {
  const auto lower = [&](std::uint64_t count) {
    return count == 0 ? 0
                      : boost::math::ibeta_inv(static_cast<double>(count), static_cast<double>(trials - count + 1),
                                               (1 - confidence) / 2);
  };
  return {lower(successes), 1 - lower(trials - successes)};
}

}  // namespace spurcast
