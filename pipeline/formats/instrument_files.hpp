// What impedance analysers, network analysers and EMI receivers save. All readers throw InputError.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// Frequencies ascend, in Hz; impedances are in ohms.
struct ImpedanceSweep {
  std::vector<double> frequency;
  std::vector<std::complex<double>> impedance;
};

// One-port Touchstone 1 or 2, an HP 4294A's text file, or a table of R and X or of magnitude and phase.
ImpedanceSweep read_impedance_sweep(const DataFile& file);
ImpedanceSweep read_touchstone(const DataFile& file);

struct ReceiverTrace {
  std::vector<double> frequency;
  std::vector<double> level;
  std::string unit;  // dBuV/m or dBuV
};

// A table of frequency and level, or the first trace of a Rohde & Schwarz export.
ReceiverTrace read_receiver_trace(const DataFile& file);
// Whether its units stand in lines of their own, and not in a header.
bool is_receiver_export(const DataFile& file);

}  // namespace spurcast
