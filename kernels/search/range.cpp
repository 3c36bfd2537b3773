#include "kernels/search/range.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace spurcast::search {
namespace {

// A continuous value is rounded to this many decimal places below the leading digit of its range, or of itself.
constexpr int decimal_places = 6;
constexpr int most_decimal_places = 16;  // of a double

int exponent_of(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

double from_decimal(const std::string& text) { return std::strtod(text.c_str(), nullptr); }

// In hundredths. Up to E24 the values are historical; the finer series are 10^(k/n) to three digits, but for 9.20.
int preferred_mantissa(int per_decade, int k) {
  constexpr std::array e24 = {100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300,
                              330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910};
  constexpr int coarse = e24.size();
  if (per_decade <= coarse) return e24[k * coarse / per_decade];
  const auto computed = static_cast<int>(std::lround(100 * std::pow(10.0, static_cast<double>(k) / per_decade)));
  return computed == 919 ? 920 : computed;
}

}  // namespace

Range Range::continuous(double from, double to) { return {from, to, 0}; }

Range Range::whole(double from, double to) { return {from, to, static_cast<std::uint64_t>(to - from) + 1}; }

Range Range::listed(std::vector<double> values) {
  Range range(values.front(), values.back(), values.size());
  range.values_ = std::move(values);
  return range;
}

bool Range::goes_by_ratios() const { return from_ > 0 && to_ >= 10 * from_; }

double Range::rounded(double value) const {
  if (value == 0) return 0;
  const int places = decimal_places + (goes_by_ratios() ? 0 : exponent_of(value) - exponent_of(to_ - from_));
  return places < 0 ? 0 : from_decimal(fmt::format("{:.{}e}", value, std::min(places, most_decimal_places)));
}

double Range::value_at(double place) const {
  if (place <= 0) return from_;
  if (place >= 1) return to_;
  if (is_discrete()) {
    const std::uint64_t index = std::min(static_cast<std::uint64_t>(place * static_cast<double>(count_)), count_ - 1);
    return values_.empty() ? from_ + static_cast<double>(index) : values_[index];
  }
  const double exact = goes_by_ratios() ? from_ * std::pow(to_ / from_, place) : from_ + place * (to_ - from_);
  return std::clamp(rounded(exact), from_, to_);
}

double Range::place_of(double value) const {
  if (!is_discrete())
    return goes_by_ratios() ? std::log(value / from_) / std::log(to_ / from_) : (value - from_) / (to_ - from_);
  const double index =
      values_.empty() ? value - from_ : static_cast<double>(std::ranges::lower_bound(values_, value) - values_.begin());
  return (index + 0.5) / static_cast<double>(count_);
}

double Range::stepped(double value, std::int64_t steps) const {
  return value_at(place_of(value) + static_cast<double>(steps) / static_cast<double>(count_));
}

std::vector<double> preferred_values(int per_decade, double from, double to) {
  std::vector<double> values;
  // A decade more at each end, since a logarithm may round across a power of ten.
  for (int decade = exponent_of(from) - 1; decade <= exponent_of(to) + 1; ++decade) {
    for (int k = 0; k < per_decade; ++k) {
      const double value = from_decimal(fmt::format("{}e{}", preferred_mantissa(per_decade, k), decade - 2));
      if (value >= from && value <= to) values.push_back(value);
    }
  }
  return values;
}

}  // namespace spurcast::search
