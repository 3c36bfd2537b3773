// Physical constants, in SI.
#pragma once

#include <complex>
#include <numbers>

namespace spurcast {

using Complex = std::complex<double>;

inline constexpr double pi = std::numbers::pi;
inline constexpr double mu0 = 4e-7 * pi;
inline constexpr double speed_of_light = 299792458.0;
inline constexpr double epsilon0 = 1.0 / (mu0 * speed_of_light * speed_of_light);

}  // namespace spurcast
