// X-parameters of a one-port, equations (75)-(85) of Oleszek (2021). Waves are in root watts: with peak phasors and a
// real reference Z, a = (U + Z I) / sqrt(8 Z) and b = (U - Z I) / sqrt(8 Z). Harmonics count from 0.
// See "X-parameters" in docs/methods/link.md.
#pragma once

#include <optional>

#include "kernels/circuit/balance.hpp"

namespace spurcast {

// b_k = f_k + sum over l of s_kl a_l + t_kl conj(a_l), where a_1 = `incident` is real. Column 1 of s and t is 0.
struct WaveRow {
  double incident = 0;
  std::vector<Complex> f, s, t;  // s and t are row-major
  bool is_beyond_table = false;  // the load from which it was extracted was driven beyond its data
};

// All zero, with this many waves.
WaveRow empty_row(double incident, std::size_t waves);

// A load behind a resistance: `source` gives each harmonic's unloaded voltage. It refers to the load.
Network bench_network(const Load& load, double frequency, double resistance, std::function<Complex(int)> source);

// Under a cosine behind the reference resistance. `offset` is 0 for the solver's Jacobian, else the offset-phase
// method's small signal over the large one. None where the solver fails.
std::optional<WaveRow> extract_xparameters(const LoadRef& load, double frequency, double reference, double amplitude,
                                           int harmonics, double offset);

// From the currents that were measured there. With no more known, the spurs are ideal current sources.
WaveRow row_from_spurs(double reference, double amplitude, std::span<const Complex> currents);

}  // namespace spurcast
