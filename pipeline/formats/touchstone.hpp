// The Touchstone format, versions 1 and 2, for networks of one or two ports.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

struct NetworkPoint {
  std::size_t line = 0;  // from 1
  double frequency = 0;
  // N11, N21, N12 and N22. A one-port has only the first.
  std::complex<double> n11;
  std::complex<double> n21;
  std::complex<double> n12;
  std::complex<double> n22;
  std::array<std::complex<double>, 2> reference;  // each port's impedance
};

struct Network {
  enum class Parameter { scattering, impedance, admittance };

  int ports = 0;
  Parameter parameter = Parameter::scattering;
  bool is_normalised = true;         // Z and Y are relative to the reference, as in version 1
  bool has_power_waves = false;      // rather than travelling waves; they differ where the reference is complex
  std::vector<NetworkPoint> points;  // one or more, at ascending frequencies
};

// Throws InputError, naming the file and the line.
Network read_network(const DataFile& file);

}  // namespace spurcast
