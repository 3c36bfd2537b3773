// What an engineer says of a coil, in SI.
#pragma once

#include <optional>
#include <vector>

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/geometry.hpp"
#include "kernels/coil/sweep_fit.hpp"
#include "kernels/coil/winding.hpp"

namespace spurcast {

enum class CoilMethod { field, analytic };

// Core loss of coefficient f^frequency_exponent B^flux_exponent watts for each cubic metre, taken at one peak current.
struct SteinmetzLoss {
  double coefficient = 0;
  double frequency_exponent = 0;
  double flux_exponent = 0;
  double current = 0;
};

struct CoreDescription {
  Core shape;
  MaterialTable permeability;
  double distortion = 0;  // the closed material's third harmonic over its fundamental, for each tesla
  // For the analytic method only.
  double calibration = 1;  // multiplies the ferrite factor
  std::optional<SteinmetzLoss> steinmetz;
};

// Each holds at every frequency, in place of the fitted or computed one.
struct GivenValues {
  std::optional<double> inductance;
  std::optional<double> resistance;
  std::optional<double> capacitance;
  std::optional<double> parallel_resistance;
};

struct CoilDescription {
  CoilMethod method = CoilMethod::field;

  // At most one of `winding`, `turns` and `section`.
  std::optional<Winding> winding;
  Disorder disorder;
  std::vector<Turn> turns;
  std::optional<Ring> section;

  double conductivity = 5.8e7;                  // of the wire
  MaterialTable permittivity{{1}, {2.2}, {0}};  // of its enamel
  std::optional<CoreDescription> core;

  std::optional<SweepFit> fit;  // of a measured sweep, in place of the computed circuit
  GivenValues given;
};

}  // namespace spurcast
