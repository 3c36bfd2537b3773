// Quantities with units. A key or a result names its unit in ASCII, without a prefix:
//   "1" (a pure number, which takes %), m, m2, m3, s, Hz, V, A, W, ohm, S, F, H, T, K, deg, S/m, V/m, A/m, W/m3, 1/m,
//   and the levels dB, dBc, dB/m, dBm, dBmA, dBuV, dBuA, dBuV/m.
// Angles are degrees throughout. A result may have any other text as its unit.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace spurcast {

// "125 kHz", "1.6nF", "50 Ω", "5 %", "-20 dBmA" or a bare number, in `unit`. Throws InputError, without a location.
// Equal decimals give equal bits: "20 mm" is exactly "0.02". A level converts to its linear unit by its logarithm
// alone, with no change between rms and peak.
double parse_quantity(std::string_view text, std::string_view unit);

// Whether a value written in `written` ("mV", "µH", "Ohms", "dBµV/m", "rad") can be given in `unit`.
bool converts_to(std::string_view written, std::string_view unit);

// Whether it is a unit of any quantity.
bool is_unit(std::string_view written);

// A finite decimal number and nothing else.
std::optional<double> parse_number(std::string_view text);

// "1.006 mH"
std::string format_quantity(double value, std::string_view unit, int digits = 4);

}  // namespace spurcast
