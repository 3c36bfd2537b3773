#include "models/emission/measured_spectrum.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace spurcast {
namespace {

constexpr double fundamental = 125e3;
constexpr double noise = 10;

std::vector<double> even_grid(double from, double step, double to) {
  std::vector<double> grid;
  for (int k = 0; from + k * step <= to; ++k) grid.push_back(from + k * step);
  return grid;
}

// As a peak detector has it: each tone is on the nearest point.
MeasuredSpectrum trace_of(const std::vector<Tone>& tones, const std::vector<double>& grid) {
  std::vector<double> levels(grid.size(), noise);
  for (const Tone& tone : tones) {
    const auto nearest = std::ranges::min_element(grid, {}, [&](double f) { return std::abs(f - tone.frequency); });
    levels[nearest - grid.begin()] = std::max(levels[nearest - grid.begin()], tone.level);
  }
  return {grid, levels};
}

// Strong odd harmonics and weak even ones, from the 2nd to the 14th.
std::vector<Tone> tones_of(double true_fundamental) {
  std::vector<Tone> tones;
  for (int order = 2; order <= 14; ++order)
    tones.push_back({order * true_fundamental, (order % 2 ? 90.0 : 50.0) - order});
  return tones;
}

void expect_tones(const MeasuredSpectrum& spectrum, double nominal) {
  for (int order = 2; order <= 14; ++order) {
    const ToneReading reading = spectrum.harmonic(nominal, order);
    EXPECT_EQ(reading.level, tones_of(nominal)[order - 2].level) << "harmonic " << order;
    EXPECT_EQ(reading.basis, ToneBasis::measured);
  }
}

TEST(MeasuredSpectrum, AnyTraceThatSeparatesTheTonesGivesThemExactly) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const double step = std::uniform_real_distribution(2e3, 80e3)(random);
    const double start = std::uniform_real_distribution(100e3, 200e3)(random);
    expect_tones(trace_of(tones_of(fundamental), even_grid(start, step, 2e6)), fundamental);
  }
  std::vector<double> logarithmic = even_grid(0, 0.03, 2.6);
  for (double& point : logarithmic) point = 150e3 * std::exp(point);
  expect_tones(trace_of(tones_of(fundamental), logarithmic), fundamental);
}

TEST(MeasuredSpectrum, ADenseTraceFindsASourceThatIsOffItsFrequency) {
  expect_tones(trace_of(tones_of(1.003 * fundamental), even_grid(150e3, 500, 2e6)), fundamental);
}

TEST(MeasuredSpectrum, ATraceTooCoarseToSeparateThemNeverReadsLow) {
  const MeasuredSpectrum spectrum = trace_of(tones_of(fundamental), even_grid(150e3, 298.5e3, 30e6));
  for (int order = 2; order <= 14; ++order)
    EXPECT_GE(spectrum.harmonic(fundamental, order).level, tones_of(fundamental)[order - 2].level);
}

TEST(MeasuredSpectrum, AListGivesEachHarmonicItsOwnRowThoughItsFrequenciesAreRounded) {
  for (const double rounding : {1.0, 1e3, 1e4}) {
    std::vector<double> frequency;
    std::vector<double> level;
    for (const Tone& tone : tones_of(134.2e3)) {
      frequency.push_back(rounding * std::round(tone.frequency / rounding));
      level.push_back(tone.level);
    }
    expect_tones({frequency, level}, 134.2e3);
  }
}

TEST(MeasuredSpectrum, AnEnvelopeIsALineAndSaysSo) {
  const MeasuredSpectrum envelope({1e5, 1e7}, {60, 20});
  EXPECT_NEAR(envelope.harmonic(1e6, 1).level, 40, 1e-12);
  EXPECT_EQ(envelope.harmonic(1e6, 1).basis, ToneBasis::envelope);
  EXPECT_EQ(envelope.harmonic(1e6, 11).basis, ToneBasis::beyond);
  const MeasuredSpectrum odd_only({125e3, 375e3, 625e3, 875e3}, {100, 80, 70, 60});
  EXPECT_EQ(odd_only.harmonic(fundamental, 5).level, 70);
  EXPECT_EQ(odd_only.harmonic(fundamental, 4).basis, ToneBasis::envelope);
}

TEST(MeasuredSpectrum, APeakThatWouldDecideIsNotOverlooked) {
  const Limits limits = cispr25_limits(5);
  const std::vector<double> grid = even_grid(150e3, 5e3, 2e6);
  std::vector<Tone> tones = tones_of(fundamental);
  tones.push_back({1.06e6, 80});
  EXPECT_FALSE(trace_of(tones, grid).overlooked_tone(fundamental, 14, limits));
  EXPECT_EQ(trace_of(tones, grid).overlooked_tone(fundamental, 4, limits).value().frequency, 625e3);
  tones.back().level = 95;
  EXPECT_EQ(trace_of(tones, grid).overlooked_tone(fundamental, 14, limits).value().frequency, 1.06e6);
}

}  // namespace
}  // namespace spurcast
