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

double from_ordinal(std::uint64_t bits) {
  return std::bit_cast<double>((bits & sign_bit) != 0 ? bits ^ sign_bit : ~bits);
}

// Radix selection: finds the values of these ranks 16 bits at a time, in four passes.
std::vector<double> select_by_digits(const Series& series, std::vector<std::uint64_t> ranks) {
  constexpr int digit_bits = 16;
  constexpr std::size_t digits = 1 << digit_bits;
  std::vector<std::uint64_t> known(ranks.size());  // each value's leading digits
  for (int shift = 64 - digit_bits; shift >= 0; shift -= digit_bits) {
    std::vector<std::uint64_t> counts(ranks.size() * digits);
    each_value(series, [&](std::uint64_t /*index*/, double value) {
      const std::uint64_t head = ordinal(value) >> shift;
      for (std::size_t k = 0; k < ranks.size(); ++k)
        counts[k * digits + head % digits] += head / digits == known[k] ? 1 : 0;
    });
    for (std::size_t k = 0; k < ranks.size(); ++k) {
      std::size_t digit = 0;
      for (; ranks[k] >= counts[k * digits + digit]; ++digit) ranks[k] -= counts[k * digits + digit];
      known[k] = known[k] * digits + digit;
    }
  }
  std::vector<double> values(known.size());
  std::ranges::transform(known, values.begin(), from_ordinal);
  return values;
}

std::vector<double> select_by_sorting(std::vector<double> values, std::span<const std::uint64_t> ranks) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::ranges::sort(values);
  std::vector<double> selected(ranks.size());
  std::ranges::transform(ranks, selected.begin(), [&](std::uint64_t rank) { return values[rank]; });
  return selected;
}

// The first pass: the count, the extremes and the mean.
void find_centre(const Series& series, Description& d) {
  long double sum = 0;
  double low = NAN;  // of the finite values
  double high = NAN;
  each_value(series, [&](std::uint64_t index, double value) {
    ++d.count;
    if (d.count == 1 || value < d.min) {
      d.min = value;
      d.min_at = index;
    }
    if (d.count == 1 || value > d.max) {
      d.max = value;
      d.max_at = index;
    }
    if (!std::isfinite(value)) return;
    low = std::fmin(low, value);
    high = std::fmax(high, value);
    sum += value;
  });
  if (d.count == 0) return;
  d.histogram_range = {low, high};
  // Infinite values decide the mean: it is theirs, or NaN where they have both signs.
  const bool infinite = std::isinf(d.min) || std::isinf(d.max);
  d.mean = infinite ? d.min + d.max : std::clamp(static_cast<double>(sum / static_cast<double>(d.count)), low, high);
}

// The second pass: the histogram, the mode and the deviation.
void find_spread(const Series& series, Description& d) {
  const double low = d.histogram_range[0];
  const double high = d.histogram_range[1];
  const auto bins = static_cast<double>(d.histogram.size());
  long double squares = 0;
  each_value(series, [&](std::uint64_t /*index*/, double value) {
    if (!std::isfinite(value)) return;
    squares += (value - d.mean) * (value - d.mean);
    ++d.histogram[high > low ? static_cast<std::size_t>(std::min(bins - 1, (value - low) / (high - low) * bins)) : 0];
  });
  const auto fullest = static_cast<double>(std::ranges::max_element(d.histogram) - d.histogram.begin());
  d.mode = low + (high - low) * (fullest + 0.5) / bins;
  if (d.count >= 2 && std::isfinite(d.mean))
    d.deviation = std::sqrt(static_cast<double>(squares) / (static_cast<double>(d.count) - 1));
}

// Sums over the places where two variables are both finite.
struct PairSums {
  double count = 0;
  double first = 0;
  double second = 0;
  double product = 0;

  void add(std::span<const double> x, std::span<const double> y) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (!std::isfinite(x[i] * y[i])) continue;
      count += 1;
      first += x[i];
      second += y[i];
      product += x[i] * y[i];
    }
  }
  double covariance() const { return count < 2 ? NAN : (product - first * second / count) / (count - 1); }
};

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
  const double centre = std::arg(sum) * 180 / pi;
  return {angles.size, [read = std::move(angles.read), centre](std::uint64_t first, std::span<double> out) {
            read(first, out);
            for (double& angle : out) angle -= 360 * std::round((angle - centre) / 360);
          }};
}

double Describer::student_factor(std::uint64_t count) {
  if (count != last_count_) {
    last_count_ = count;
    last_factor_ = quantile(boost::math::students_t(static_cast<double>(count) - 1), (1 + request_.confidence) / 2);
  }
  return last_factor_;
}

Description Describer::operator()(const Series& series) {
  const bool fits = series.size <= request_.most_in_memory;
  std::vector<double> held(fits ? series.size : 0);
  if (fits) series.read(0, held);
  const Series source = fits ? series_of(held) : series;

  Description d;
  d.histogram.assign(request_.bins, 0);
  d.quantiles.assign(request_.probabilities.size(), NAN);
  find_centre(source, d);
  if (d.count == 0) return d;
  find_spread(source, d);
  if (!std::isnan(d.deviation)) {
    const double half = student_factor(d.count) * d.deviation / std::sqrt(static_cast<double>(d.count));
    d.mean_interval = {d.mean - half, d.mean + half};
  }

  // Each quantile lies between the order statistics of two ranks.
  const auto place = [&](std::size_t k) { return request_.probabilities[k] * static_cast<double>(d.count - 1); };
  std::vector<std::uint64_t> ranks;
  for (std::size_t k = 0; k < d.quantiles.size(); ++k)
    ranks.insert(ranks.end(), {static_cast<std::uint64_t>(place(k)), static_cast<std::uint64_t>(std::ceil(place(k)))});
  const std::vector<double> values = fits ? select_by_sorting(std::move(held), ranks) : select_by_digits(series, ranks);
  for (std::size_t k = 0; k < d.quantiles.size(); ++k) {
    const double below = values[2 * k];
    const double above = values[2 * k + 1];
    const double share = place(k) - static_cast<double>(ranks[2 * k]);
    d.quantiles[k] = below == above || std::isinf(below) ? below : below + share * (above - below);
  }
  return d;
}

std::vector<double> covariance(std::span<const Series> variables) {
  const std::size_t n = variables.size();
  std::vector<PairSums> sums(n * n);  // the lower triangle
  std::vector<std::vector<double>> pieces(n);
  std::vector<double> origins(n, NAN);  // each one's first finite value, so that a small spread loses no digits
  for (std::uint64_t first = 0; first < variables[0].size; first += piece_size) {
    for (std::size_t a = 0; a < n; ++a) {
      pieces[a].resize(std::min(piece_size, variables[0].size - first));
      variables[a].read(first, pieces[a]);
      for (double& value : pieces[a]) {
        if (!std::isfinite(origins[a])) origins[a] = value;
        value -= origins[a];
      }
      for (std::size_t b = 0; b <= a; ++b) sums[a * n + b].add(pieces[a], pieces[b]);
    }
  }
  std::vector<double> result(n * n);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b < n; ++b) result[a * n + b] = sums[std::max(a, b) * n + std::min(a, b)].covariance();
  }
  return result;
}

std::vector<double> propagate(std::span<const double> jacobian, std::span<const double> input_covariance,
                              std::size_t inputs) {
  const std::size_t n = jacobian.size() / inputs;
  std::vector<double> result(n * n);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b < n; ++b) {
      for (std::size_t i = 0; i < inputs; ++i) {
        for (std::size_t j = 0; j < inputs; ++j)
          result[a * n + b] += jacobian[a * inputs + i] * input_covariance[i * inputs + j] * jacobian[b * inputs + j];
      }
    }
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
