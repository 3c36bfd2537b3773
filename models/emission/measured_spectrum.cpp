#include "models/emission/measured_spectrum.hpp"

#include <algorithm>

#include "kernels/numerics/interpolation.hpp"

namespace spurcast {
namespace {

constexpr double half_receiver_bandwidth = 4.5e3;  // CISPR 16-1-1's band B is 9 kHz wide
constexpr double trace_precision = 0.005;          // by which a source may be off its nominal frequency
constexpr double list_precision = 0.02;  // a list's frequencies may be rounded too, and it has no other rows to mistake
constexpr double same_frequency = 1e-9;  // relative
constexpr double even_steps = 1.25;      // the most by which a sweep's step differs from the next one
constexpr std::size_t least_instrument_rows = 20;  // analysers save a hundred or more, and people write a few
constexpr double overlooked_decibels = 3;          // a peak no higher than this may be noise on a harmonic's level

// How far from a harmonic a row may lie and still be its tone.
double tone_window(double frequency, double fundamental, double precision) {
  return std::min(std::max(half_receiver_bandwidth, precision * frequency), fundamental / 4);
}

bool is_on_a_harmonic(double frequency, double fundamental, double precision) {
  const double nearest = fundamental * std::max(1.0, std::round(frequency / fundamental));
  return std::abs(frequency - nearest) <= tone_window(nearest, fundamental, precision);
}

}  // namespace

MeasuredSpectrum::MeasuredSpectrum(std::vector<double> frequency, std::vector<double> level)
    : frequency_(std::move(frequency)), level_(std::move(level)) {}

bool MeasuredSpectrum::is_peak(std::size_t row) const {
  return row > 0 && level_[row] > level_[row - 1] && (row + 1 == level_.size() || level_[row] >= level_[row + 1]);
}

// Whether this row and the next are an instrument's, each of which holds the highest level around it.
bool MeasuredSpectrum::is_swept_between(std::size_t below, double fundamental) const {
  const auto step = [&](std::size_t row) { return frequency_[row + 1] - frequency_[row]; };
  const double gap = step(below);
  if (gap <= fundamental / 2) return true;
  const auto is_like_gap = [&](std::size_t row) {
    return step(row) < even_steps * gap && gap < even_steps * step(row);
  };
  const bool is_even =
      (below > 0 && is_like_gap(below - 1)) || (below + 2 < frequency_.size() && is_like_gap(below + 1));
  if (!is_even) return false;
  return gap < even_steps * fundamental || frequency_.size() >= least_instrument_rows;
}

bool MeasuredSpectrum::lists_harmonics(double fundamental) const {
  return std::ranges::all_of(frequency_, [&](double f) { return is_on_a_harmonic(f, fundamental, list_precision); });
}

ToneReading MeasuredSpectrum::harmonic(double fundamental, int order) const {
  const double frequency = order * fundamental;
  const bool is_list = lists_harmonics(fundamental);
  const double window = tone_window(frequency, fundamental, is_list ? list_precision : trace_precision);
  const auto first_from = [&](double hertz) {
    return static_cast<std::size_t>(std::ranges::lower_bound(frequency_, hertz) - frequency_.begin());
  };
  const auto is_own = [&](std::size_t row) { return std::abs(frequency_[row] - frequency) <= window; };

  // A source that is a little off its nominal frequency has its peak some rows away in a dense trace.
  double level = -HUGE_VAL;
  for (std::size_t row = first_from(frequency - window); row < frequency_.size() && is_own(row); ++row) {
    if (is_peak(row)) level = std::max(level, level_[row]);
  }

  const std::size_t above = first_from(frequency * (1 - same_frequency));
  const bool has_exact_row = above < frequency_.size() && frequency_[above] <= frequency * (1 + same_frequency);
  if (has_exact_row) return {std::max(level, level_[above]), ToneBasis::measured};
  if (above == 0 || above == frequency_.size()) {
    const std::size_t end = above == 0 ? 0 : above - 1;
    return {std::max(level, level_[end]), is_own(end) ? ToneBasis::measured : ToneBasis::beyond};
  }

  const std::size_t below = above - 1;
  const bool has_own_row = is_own(below) || is_own(above);
  const bool is_swept = !is_list && is_swept_between(below, fundamental);
  if (!has_own_row && !is_swept) return {over_log_frequency(frequency_, level_, frequency), ToneBasis::envelope};
  for (const std::size_t row : {below, above}) {
    const bool is_anothers = has_own_row && is_on_a_harmonic(frequency_[row], fundamental, trace_precision);
    if (is_own(row) || (is_swept && !is_anothers)) level = std::max(level, level_[row]);
  }
  return {level, ToneBasis::measured};
}

// The antenna's reading for each volt is nearly flat, so the level less the limit ranks the tones as their margins do.
std::optional<Tone> MeasuredSpectrum::overlooked_tone(double fundamental, int highest_order,
                                                      const Limits& limits) const {
  std::vector<double> taken(highest_order + 1, NAN);  // each harmonic's level
  double worst = -HUGE_VAL;
  for (int order = 1; order <= highest_order; ++order) {
    taken[order] = harmonic(fundamental, order).level;
    if (const Band* band = limits.find(order * fundamental))
      worst = std::max(worst, taken[order] - band->lowest() + overlooked_decibels);
  }
  std::optional<Tone> found;
  for (std::size_t row = 0; row < frequency_.size(); ++row) {
    const Band* band = is_peak(row) ? limits.find(frequency_[row]) : nullptr;
    if (band == nullptr || level_[row] - band->lowest() <= worst) continue;
    // A coarse trace may put the tone of a harmonic outside a band on a row inside it.
    const double nearest = std::round(frequency_[row] / fundamental);
    if (nearest <= highest_order && taken[static_cast<std::size_t>(nearest)] == level_[row]) continue;
    worst = level_[row] - band->lowest();
    found = Tone{frequency_[row], level_[row]};
  }
  return found;
}

}  // namespace spurcast
