// What impedance analysers and network analysers save. All readers throw InputError.
#pragma once

#include <complex>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// Frequencies ascend, in Hz; impedances are in ohms.
struct ImpedanceSweep {
  std::vector<double> frequency;
  std::vector<std::complex<double>> impedance;
};

// Touchstone, an HP 4294A's text file, or a table of any pair that an LCR meter shows: R-X, |Z| and phase, Ls-Rs,
// Cp-Rp and their kin.
ImpedanceSweep read_impedance_sweep(const DataFile& file);

// Touchstone 1 or 2 with one port, or with two and the part connected as `file.connection` or the data say.
ImpedanceSweep read_touchstone(const DataFile& file);

}  // namespace spurcast
