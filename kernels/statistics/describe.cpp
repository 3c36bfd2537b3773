#include "kernels/statistics/describe.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/distributions/students_t.hpp>
#include <map>

namespace spurcast {
namespace {

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

template <class Visit>
void each_value(const Series& series, std::uint64_t first, std::uint64_t end, Visit visit) {
  series.each_piece(first, end, [&](std::uint64_t index, std::span<const double> values) {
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

// Of the last of the sorted values that is not above `value`, or 0. It has no branch that the data could mislead.
std::size_t place_among(const std::vector<std::uint64_t>& sorted, std::uint64_t value) {
  std::size_t place = 0;
  for (std::size_t left = sorted.size(); left > 1; left -= left / 2)
    place += sorted[place + left / 2] <= value ? left / 2 : 0;
  return place;
}

// Radix selection: finds the values of these ranks 13 bits at a time, in five passes.
std::vector<double> select_by_digits(const Series& series, std::vector<std::uint64_t> ranks) {
  constexpr int digit_bits = 13;
  constexpr int passes = 5;
  constexpr std::size_t digits = 1 << digit_bits;
  std::vector<std::uint64_t> known(ranks.size());  // each value's leading digits
  for (int shift = (passes - 1) * digit_bits; shift >= 0; shift -= digit_bits) {
    // Values that agree so far share their counts.
    std::vector<std::uint64_t> heads = known;
    std::ranges::sort(heads);
    heads.erase(std::unique(heads.begin(), heads.end()), heads.end());
    std::vector<std::uint64_t> counts(heads.size() * digits);
    const auto count = [&](std::uint64_t first, std::uint64_t end) {
      each_value(series, first, end, [&](std::uint64_t /*index*/, double value) {
        const std::uint64_t leading = ordinal(value) >> shift;
        const std::size_t k = place_among(heads, leading / digits);
        if (heads[k] == leading / digits) ++counts[k * digits + leading % digits];
      });
    };
    series.stretches().tally(count, counts, {});
    for (std::size_t k = 0; k < ranks.size(); ++k) {
      const auto row = std::span(counts).subspan(place_among(heads, known[k]) * digits, digits);
      std::size_t digit = 0;
      for (; ranks[k] >= row[digit]; ++digit) ranks[k] -= row[digit];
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

// The same series, of which up to `room` values are read only once. A process gets the same pieces in every pass.
Series remembered(const Series& series, std::uint64_t room) {
  using Pieces = std::map<std::uint64_t, std::vector<double>>;
  const auto read = [&series, room, pieces = Pieces()](std::uint64_t first, std::span<double> out) mutable {
    if (const auto known = pieces.find(first); known != pieces.end() && known->second.size() == out.size()) {
      std::ranges::copy(known->second, out.begin());
      return;
    }
    series.read(first, out);
    if (out.size() > room) return;
    room -= out.size();
    pieces[first].assign(out.begin(), out.end());
  };
  return {series.size, read, series.share};
}

// What the first pass finds in some of the values.
struct Centre {
  long double sum = 0;  // this and the next two are of the finite values
  double low = NAN;
  double high = NAN;
  double min = NAN;
  double max = NAN;
  std::uint64_t min_at = 0;
  std::uint64_t max_at = 0;
  std::uint64_t count = 0;

  static Centre of(std::uint64_t index, double value) {
    const bool finite = std::isfinite(value);
    return {finite ? value : 0, finite ? value : NAN, finite ? value : NAN, value, value, index, index, 1};
  }

  void add_later(const Centre& later) {
    if (count == 0 || later.min < min) {
      min = later.min;
      min_at = later.min_at;
    }
    if (count == 0 || later.max > max) {
      max = later.max;
      max_at = later.max_at;
    }
    count += later.count;
    low = std::fmin(low, later.low);
    high = std::fmax(high, later.high);
    sum += later.sum;
  }
};

// The first pass: the count, the extremes and the mean.
void find_centre(const Series& series, Description& d) {
  const auto survey = [&](std::uint64_t first, std::uint64_t end, std::span<Centre> found) {
    each_value(series, first, end,
               [&](std::uint64_t index, double value) { found[0].add_later(Centre::of(index, value)); });
  };
  Centre all;
  for (const Centre& part : series.stretches().collect<Centre>(1, survey)) all.add_later(part);
  if (all.count == 0) return;
  d.count = all.count;
  d.min = all.min;
  d.max = all.max;
  d.min_at = all.min_at;
  d.max_at = all.max_at;
  d.histogram_range = {all.low, all.high};
  // Infinite values decide the mean: it is theirs, or NaN where they have both signs.
  const bool infinite = std::isinf(d.min) || std::isinf(d.max);
  d.mean = infinite ? d.min + d.max
                    : std::clamp(static_cast<double>(all.sum / static_cast<double>(d.count)), all.low, all.high);
}

// The second pass: the histogram, the mode and the deviation.
void find_spread(const Series& series, Description& d) {
  const double low = d.histogram_range[0];
  const double high = d.histogram_range[1];
  const auto bins = static_cast<double>(d.histogram.size());
  std::vector<std::uint64_t> counts(d.histogram.size());
  const auto survey = [&](std::uint64_t first, std::uint64_t end, std::span<long double> sum) {
    each_value(series, first, end, [&](std::uint64_t /*index*/, double value) {
      if (!std::isfinite(value)) return;
      sum[0] += (value - d.mean) * (value - d.mean);
      ++counts[high > low ? static_cast<std::size_t>(std::min(bins - 1, (value - low) / (high - low) * bins)) : 0];
    });
  };
  const Stretches stretches = series.stretches();
  long double squares = 0;
  for (const long double part : stretches.collect<long double>(1, survey)) squares += part;
  stretches.join(counts, {});
  std::ranges::copy(counts, d.histogram.begin());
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
  void add_later(const PairSums& later) {
    count += later.count;
    first += later.first;
    second += later.second;
    product += later.product;
  }
  double covariance() const { return count < 2 ? NAN : (product - first * second / count) / (count - 1); }
};

// The first finite value, or 0. Sums are taken about it, so that a small spread loses no digits.
double origin_of(const Series& series) {
  const auto seek = [&](std::uint64_t first, std::uint64_t end, std::span<double> found) {
    constexpr std::uint64_t look = 256;
    std::array<double, look> values{};
    for (found[0] = NAN; first < end && std::isnan(found[0]); first += look) {
      const std::span<double> piece = std::span(values).first(std::min(look, end - first));
      series.read(first, piece);
      const auto finite = std::ranges::find_if(piece, [](double value) { return std::isfinite(value); });
      if (finite != piece.end()) found[0] = *finite;
    }
  };
  for (const double found : series.stretches().collect<double>(1, seek)) {
    if (!std::isnan(found)) return found;
  }
  return 0;
}

}  // namespace

double Describer::student_factor(std::uint64_t count) {
  if (count != last_count_) {
    last_count_ = count;
    last_factor_ = quantile(boost::math::students_t(static_cast<double>(count) - 1), (1 + request_.confidence) / 2);
  }
  return last_factor_;
}

Description Describer::operator()(const Series& series) {
  const bool fits = series.size <= request_.most_in_memory && series.size < Stretches::least_shared_size;
  std::vector<double> held(fits ? series.size : 0);
  if (fits) series.read(0, held);
  const Series source = fits ? series_of(held) : remembered(series, request_.most_in_memory);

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
  const std::vector<double> values = fits ? select_by_sorting(std::move(held), ranks) : select_by_digits(source, ranks);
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
  std::vector<double> origins(n);
  std::ranges::transform(variables, origins.begin(), origin_of);
  std::vector<std::vector<double>> pieces(n);
  const auto add_products = [&](std::uint64_t first, std::uint64_t end, std::span<PairSums> lower_triangle) {
    constexpr std::uint64_t piece_size = 1 << 14;
    for (; first < end; first += piece_size) {
      for (std::size_t a = 0; a < n; ++a) {
        pieces[a].resize(std::min(piece_size, end - first));
        variables[a].read(first, pieces[a]);
        for (double& value : pieces[a]) value -= origins[a];
        for (std::size_t b = 0; b <= a; ++b) lower_triangle[a * n + b].add(pieces[a], pieces[b]);
      }
    }
  };
  const Stretches stretches(variables[0].size, variables[0].share, n * n * sizeof(PairSums));
  std::vector<PairSums> sums = stretches.collect<PairSums>(n * n, add_products);
  for (std::size_t k = n * n; k < sums.size(); ++k) sums[k % (n * n)].add_later(sums[k]);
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
