#include "models/emission/limits.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// A harmonic on a band's edge is inside it, whichever way its frequency was rounded.
constexpr double edge_rounding = 1e-12;

}  // namespace

const Band* Limits::find(double frequency) const {
  const Band* found = nullptr;
  for (const Band& band : bands) {
    const bool inside = frequency >= band.from * (1 - edge_rounding) && frequency <= band.to * (1 + edge_rounding);
    if (inside && (found == nullptr || band.lowest() < found->lowest())) found = &band;
  }
  return found;
}

bool Limits::reach(double frequency) const { return frequency <= end * (1 + edge_rounding); }

// LW and MW are table 1 of Oleszek (2021); SW and CB are from a public transcription of the standard.
Limits cispr25_limits(int limit_class) {
  constexpr int strictest_class = 5;
  constexpr double quasi_peak_below_peak = 13;
  constexpr double average_below_peak = 20;
  const auto band = [&](const char* name, double from, double to, double strictest_peak, double step_per_class) {
    const double peak = strictest_peak + step_per_class * (strictest_class - limit_class);
    return Band{name, from, to, peak, peak - quasi_peak_below_peak, peak - average_below_peak};
  };
  return {.bands = {band("LW", 150e3, 300e3, 46, 10), band("MW", 530e3, 1.8e6, 40, 8), band("SW", 5.9e6, 6.2e6, 40, 6),
                    band("CB", 26e6, 28e6, 40, 6)},
          .end = 30e6};
}

Limits own_limits(std::vector<Band> bands) {
  double end = 0;
  for (const Band& band : bands) end = std::max(end, band.to);
  return {std::move(bands), end};
}

}  // namespace spurcast
