#include "kernels/statistics/sensitivity.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

using Columns = std::vector<std::vector<double>>;

// Shares of a sum of squares below which what is left is rounding: of a constant, of a column after Gram and Schmidt,
// and of an input's spread within a group.
constexpr double constant_rounding = 1e-26;
constexpr double column_rounding = 1e-10;
constexpr double spread_rounding = 1e-12;

constexpr std::size_t least_samples_per_column = 10;
constexpr double most_groups = 32;
// An index above this makes a cause strong.
constexpr double strong = 0.2;

struct Centred {
  std::vector<double> values;  // 0 where there is none
  double count = 0;
  double squares = 0;
};

Centred centred(std::span<const double> y) {
  Centred c{{y.begin(), y.end()}};
  double mean = 0;
  for (const double value : y) {
    if (!std::isfinite(value)) continue;
    c.count += 1;
    mean += (value - mean) / c.count;
  }
  for (double& value : c.values) value = std::isfinite(value) ? value - mean : 0;
  c.squares = dot(c.values, c.values);
  if (c.squares <= constant_rounding * c.count * mean * mean) c.squares = 0;
  return c;
}

// Gram and Schmidt; a column that brings nothing new is left out.
void extend(Columns& basis, std::span<const double> column) {
  Centred c = centred(column);
  for (const std::vector<double>& known : basis) {
    const double along = dot(known, c.values);
    for (std::size_t i = 0; i < known.size(); ++i) c.values[i] -= along * known[i];
  }
  const double left = dot(c.values, c.values);
  if (c.squares == 0 || left < column_rounding * c.squares) return;
  for (double& value : c.values) value /= std::sqrt(left);
  basis.push_back(std::move(c.values));
}

// With the products of the columns from `first` on, while the samples can carry them.
void extend_by_products(Columns& basis, std::size_t first) {
  const std::size_t end = basis.size();
  for (std::size_t a = first; a < end; ++a) {
    for (std::size_t b = first; b <= a && least_samples_per_column * basis.size() < basis[a].size(); ++b) {
      std::vector<double> product = basis[a];
      for (std::size_t i = 0; i < product.size(); ++i) product[i] *= basis[b][i];
      extend(basis, product);
    }
  }
}

// Sums for a straight line by least squares.
struct LineSums {
  double count = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;

  void add(double at, double value) {
    count += 1;
    x += at;
    y += value;
    xx += at * at;
    xy += at * value;
  }
  double spread() const { return xx - x * x / count; }
  bool is_sloped() const { return spread() > spread_rounding * xx; }
  double slope() const { return is_sloped() ? (xy - x * y / count) / spread() : 0; }
};

}  // namespace

Cause::Cause(std::vector<double> values) : values_(std::move(values)) {}

const std::vector<std::size_t>& Cause::order() const {
  if (order_.size() == values_.size()) return order_;
  order_.resize(values_.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](std::size_t i) { return values_[i]; });
  return order_;
}

Cause::Cause(const Columns& features, const Columns& others) {
  for (const std::vector<double>& other : others) extend(basis_, other);
  extend_by_products(basis_, 0);
  const std::size_t theirs = basis_.size();
  for (const std::vector<double>& feature : features) extend(basis_, feature);
  extend_by_products(basis_, theirs);
  basis_.erase(basis_.begin(), basis_.begin() + static_cast<std::ptrdiff_t>(theirs));
}

double Cause::first_order(std::span<const double> y, std::span<double> rest) const {
  const Centred c = centred(y);
  double explained = 0;
  auto freedom = static_cast<double>(basis_.size());
  for (const std::vector<double>& column : basis_) {
    const double along = dot(column, c.values);
    explained += along * along;
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= along * column[i];
  }

  // More samples make both more groups and fuller ones.
  const std::span<const std::size_t> sorted = order();
  const auto groups =
      sorted.empty() ? 0 : static_cast<std::size_t>(std::clamp(std::sqrt(c.count) / 3, 1.0, most_groups));
  for (std::size_t group = 0; group < groups; ++group) {
    const std::size_t begin = group * sorted.size() / groups;
    const auto members = sorted.subspan(begin, (group + 1) * sorted.size() / groups - begin);
    const double origin = values_[members[0]];
    LineSums sums;
    for (const std::size_t i : members) {
      if (std::isfinite(y[i])) sums.add(values_[i] - origin, c.values[i]);
    }
    if (sums.count == 0) continue;
    const double slope = sums.slope();
    explained += sums.y * sums.y / sums.count + slope * slope * sums.spread();
    // The overall mean stands for the first group's level.
    freedom += (group > 0 ? 1 : 0) + (sums.is_sloped() ? 1 : 0);
    if (rest.empty()) continue;
    for (const std::size_t i : members)
      rest[i] -= sums.y / sums.count + slope * (values_[i] - origin - sums.x / sums.count);
  }
  // The adjusted R^2, which needs a few samples to spare.
  if (c.squares == 0 || c.count < freedom + 3) return NAN;
  return std::clamp(1 - (1 - explained / c.squares) * (c.count - 1) / (c.count - 1 - freedom), 0.0, 1.0);
}

std::vector<double> shared_indices(std::size_t count, const Sharing* share,
                                   const std::function<double(std::size_t)>& index_of) {
  std::vector<std::uint64_t> bits(count);
  const auto find = [&](std::uint64_t j) { bits[j] = std::bit_cast<std::uint64_t>(index_of(j)); };
  if (share != nullptr) {
    (*share)(count, find, {}, bits);
  } else {
    for (std::size_t j = 0; j < count; ++j) find(j);
  }
  std::vector<double> indices(count);
  std::ranges::transform(bits, indices.begin(), [](std::uint64_t word) { return std::bit_cast<double>(word); });
  return indices;
}

std::vector<double> first_order_indices(std::span<const Cause* const> causes, std::span<const double> y,
                                        bool independent, const Sharing* share) {
  std::vector<double> indices = shared_indices(
      causes.size(), share, [&](std::size_t j) { return causes[j] != nullptr ? causes[j]->first_order(y) : 0; });
  if (!independent || !(std::ranges::max(indices) > strong)) return indices;
  std::vector<double> rest(y.begin(), y.end());
  for (std::size_t j = 0; j < causes.size(); ++j) {
    if (indices[j] > strong) causes[j]->first_order(std::vector(rest), rest);
  }
  const double left = centred(rest).squares / centred(y).squares;
  return shared_indices(causes.size(), share, [&](std::size_t j) {
    const bool is_weak = causes[j] != nullptr && indices[j] <= strong;
    if (!is_weak) return indices[j];
    return left > 0 ? left * causes[j]->first_order(rest) : 0;
  });
}

double total_index(std::span<const double> y, std::span<const double> redrawn) {
  const Centred c = centred(y);
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (!std::isfinite(y[i] - redrawn[i])) continue;
    sum += std::pow(y[i] - redrawn[i], 2);
    count += 1;
  }
  return c.squares == 0 ? NAN : sum / (2 * count) * (c.count - 1) / c.squares;
}

}  // namespace spurcast
