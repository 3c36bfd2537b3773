// An emission stage's keys, and what they make of each harmonic before any pose is known.
#pragma once

#include "jobs/chamber/setup.hpp"

namespace spurcast {

// The standard's uncertainty.
inline constexpr double marginal_decibels = 6;

struct Channel {
  double frequency = 0;
  Band band{"", 0, 0, {NAN, NAN, NAN}};
  bool beyond_self_resonance = false;
  // Measured on the harness, rms and of unknown phase; NaN where there is none.
  double harness_voltage = NAN;
  double harness_current = NAN;
  bool beyond_table = false;
  bool beyond_quasi_static = false;  // the rod is longer than a twentieth of the wavelength
};

std::vector<Key> emission_keys();
void check_emission(Stage& emission);

std::size_t channel_count(const Stage& emission);
Axes channel_axes(const Stage& emission);
std::vector<Channel> channels_at(const Stage& emission, const Point& point);
std::vector<Band> bands_at(const Stage& emission, const Point& point);
// The harness's voltage over the primary's.
double common_mode_at(const Stage& emission, const Point& point);

}  // namespace spurcast
