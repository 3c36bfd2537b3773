#include "kernels/keyed/window.hpp"

#include <algorithm>

#include "kernels/numerics/fourier.hpp"

namespace spurcast {
namespace {

// The cycles after a window that are compared with its first ones, and blended into them.
constexpr std::int64_t overlap_cycles = 128;
// They repeat where they differ by less than this share of the signal's highest value.
constexpr double repeat_tolerance = 1e-3;
constexpr std::int64_t fewest_attempts = 3;
constexpr std::int64_t ringings_awaited = 4;

using Signals = std::vector<std::vector<double>>;

bool repeats(const Signals& signals, std::size_t window) {
  return std::ranges::all_of(signals, [&](const std::vector<double>& samples) {
    double highest = 0;
    double difference = 0;
    for (const double sample : samples) highest = std::max(highest, std::abs(sample));
    for (std::size_t i = window; i < samples.size(); ++i)
      difference = std::max(difference, std::abs(samples[i] - samples[i - window]));
    return difference <= repeat_tolerance * highest;
  });
}

// A jump where the window's end meets its start would read as an edge that the circuit does not have.
void blend_ends(std::vector<double>& samples, std::size_t window) {
  const std::size_t overlap = samples.size() - window;
  for (std::size_t i = 0; i < overlap; ++i) {
    const double own = (1 - std::cos(pi * static_cast<double>(i) / static_cast<double>(overlap))) / 2;
    samples[i] = own * samples[i] + (1 - own) * samples[window + i];
  }
  samples.resize(window);
}

// Every second sample, behind the filter (1 4 6 4 1) / 16, whose response is cos^4(pi f / sample rate).
std::vector<double> halved(const std::vector<double>& samples) {
  const std::size_t count = samples.size();
  const auto at = [&](std::size_t i) { return samples[i < count ? i : i - count]; };
  std::vector<double> fewer(count / 2);
  for (std::size_t i = 0; i < count; i += 2)
    fewer[i / 2] = (at(i + count - 2) + at(i + 2) + 4 * (at(i + count - 1) + at(i + 1)) + 6 * samples[i]) / 16;
  return fewer;
}

// Its first lines, which lie below half the sample rate. The even samples are the real parts of a signal of half the
// length, and the odd ones its imaginary parts. The symmetry of a real signal's lines tells the two apart again.
std::vector<Complex> real_transform(const std::vector<double>& samples, std::size_t count) {
  if (samples.size() % 2 != 0) {
    std::vector<Complex> all(samples.begin(), samples.end());
    Fourier().forward(all);
    return {all.begin(), all.begin() + static_cast<std::ptrdiff_t>(count)};
  }
  const std::size_t half = samples.size() / 2;
  std::vector<Complex> packed(half);
  for (std::size_t i = 0; i < half; ++i) packed[i] = {samples[2 * i], samples[2 * i + 1]};
  Fourier().forward(packed);
  std::vector<Complex> lines(count);
  for (std::size_t n = 0; n < count; ++n) {
    const Complex mirrored = std::conj(packed[n == 0 ? 0 : half - n]);
    const Complex delay = std::polar(0.5, -pi * static_cast<double>(n) / static_cast<double>(half));
    lines[n] = 0.5 * (packed[n] + mirrored) + Complex(0, -1) * delay * (packed[n] - mirrored);
  }
  return lines;
}

}  // namespace

WindowWaves run_window(const Keying& keying, std::size_t signals, std::size_t samples_per_cycle,
                       const CycleStep& step) {
  std::vector<double> samples(signals * samples_per_cycle);
  // After a pause the circuit is at rest. Without one, it must first run in.
  std::int64_t cycle = keying.pause > 0 ? 0 : -keying.ringing_cycles;
  for (; cycle < 0; ++cycle) {
    if (!step(cycle, samples)) return {};
  }
  const std::size_t window = static_cast<std::size_t>(keying.cycles) * samples_per_cycle;
  const std::int64_t overlap = std::min(overlap_cycles, keying.cycles);
  const std::int64_t attempts = fewest_attempts + ringings_awaited * keying.ringing_cycles / keying.cycles;
  WindowWaves waves{Signals(signals)};
  for (std::vector<double>& signal : waves.signals)
    signal.reserve(window + static_cast<std::size_t>(overlap) * samples_per_cycle);
  for (std::int64_t attempt = 1;; ++attempt) {
    for (; cycle < attempt * keying.cycles + overlap; ++cycle) {
      if (!step(cycle, samples)) return {};
      for (std::size_t s = 0; s < signals; ++s) {
        const auto own = std::span(samples).subspan(s * samples_per_cycle, samples_per_cycle);
        waves.signals[s].insert(waves.signals[s].end(), own.begin(), own.end());
      }
    }
    waves.repeats = repeats(waves.signals, window);
    if (waves.repeats || attempt == attempts) break;
    for (std::vector<double>& signal : waves.signals)
      signal.erase(signal.begin(), signal.begin() + static_cast<std::ptrdiff_t>(window));
  }
  for (std::vector<double>& signal : waves.signals) blend_ends(signal, window);
  return waves;
}

std::vector<Complex> lines_of(std::vector<double> samples, SampleKind sampling, std::size_t count) {
  // With so many samples for each line left, what folds back onto the last line is 19 dB weaker for the filter.
  constexpr std::size_t fewest_samples_per_line = 3;
  const auto given = static_cast<double>(samples.size());
  int halvings = 0;
  for (; samples.size() % 2 == 0 && samples.size() / 2 >= fewest_samples_per_line * count; ++halvings)
    samples = halved(samples);
  std::vector<Complex> lines = real_transform(samples, count);
  for (std::size_t n = 0; n < count; ++n) {
    const double x = pi * static_cast<double>(n) / given;  // the line's phase over half a given step
    double response = sampling == SampleKind::mean && n > 0 ? std::sin(x) / x : 1;
    double cosine = std::cos(x);
    for (int halving = 0; halving < halvings; ++halving) {
      response *= cosine * cosine * cosine * cosine;
      cosine = 2 * cosine * cosine - 1;
    }
    const double size = (n > 0 ? 2 : 1) / (response * static_cast<double>(samples.size()));
    lines[n] *= std::polar(size, sampling == SampleKind::mean ? -x : -2 * x);
  }
  return lines;
}

// The lines within half a carrier of the fundamental. Those in the outer half are tapered, so that edges do not ring.
std::vector<double> carrier_envelope(std::span<const Complex> lines, const Keying& keying) {
  const std::int64_t cycles = keying.cycles;
  std::vector<Complex> sidebands(cycles);
  for (std::int64_t n = -(cycles - 1) / 2; n <= (cycles - 1) / 2 && cycles + n < std::ssize(lines); ++n) {
    const double beyond = std::max(0.0, 4 * std::abs(static_cast<double>(n)) / static_cast<double>(cycles) - 1);
    sidebands[(n + cycles) % cycles] = lines[cycles + n] * (1 + std::cos(pi * beyond)) / 2.0;
  }
  Fourier().inverse(sidebands);
  std::vector<double> amplitudes(sidebands.size());
  std::ranges::transform(sidebands, amplitudes.begin(), [](Complex value) { return std::abs(value); });
  return amplitudes;
}

}  // namespace spurcast
