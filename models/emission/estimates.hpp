// What stands beside the computed levels: the transmission factors, and quick estimates that each take one source
// alone. In SI; numbers in brackets are equations of Oleszek (2021). Lists have an entry for each harmonic.
#pragma once

#include <span>
#include <vector>

#include "models/emission/emission.hpp"

namespace spurcast {

// In dB: the preamplifier's volts for each volt (123), or for each ampere (121), at this path's source.
double transmission(const ChamberGains& gains, const Path& path, const PathValues& couplings);

// In dBuV/m, of the primary as a small loop at this distance (104).
std::vector<double> loop_estimates(const FieldMeter& meter, const CoilSources& primary,
                                   std::span<const SignalPeaks> peaks, double distance);

// In dBuV/m, of the harness as a chain of dipoles, (106) to (109).
std::vector<double> dipole_estimates(const FieldMeter& meter, const ChamberLayout& layout,
                                     std::span<const SignalPeaks> peaks);

// (125): far above 1, one coil may stand for both as the source.
double single_source_ratio(double primary_inductance, double secondary_inductance, double antenna_inductance,
                           double mutual);

}  // namespace spurcast
