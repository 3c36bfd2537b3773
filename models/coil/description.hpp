// What an engineer says of a coil, in SI.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/geometry.hpp"
#include "kernels/coil/sweep_fit.hpp"
#include "kernels/coil/winding.hpp"
#include "models/coil/grounding.hpp"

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

struct BodyDescription {
  RingBody shape;              // its permeability is the table's first
  MaterialTable permeability;  // empty where that holds at every frequency, without loss
  std::string name;            // may be empty
};

// Flat layers, centred on axial 0, wound outwards and inwards by turns.
struct Spiral {
  double inner_diameter = 0;  // of the hole
  double pitch = 0;
  int turns = 0;  // in each layer
  int layers = 1;
  Wire wire;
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

  // At most one of `winding`, `spiral`, `turns` and `section`.
  std::optional<Winding> winding;
  Disorder disorder;
  std::optional<Spiral> spiral;
  std::vector<Turn> turns;
  std::optional<Ring> section;

  double conductivity = 5.8e7;                  // of the wire
  MaterialTable permittivity{{1}, {2.2}, {0}};  // of its enamel
  std::optional<Litz> litz;
  std::optional<CoreDescription> core;
  std::optional<double> core_offset;  // as core->shape has it, where the study gives one
  std::vector<BodyDescription> bodies;

  std::optional<double> bandwidth;  // up to where it has its higher resonances; for turns and the field method
  Grounding grounding = Grounding::floating;

  std::optional<SweepFit> fit;  // of a measured sweep, in place of the computed circuit
  GivenValues given;

  // Whether it takes the solver of docs/methods/bodies.md.
  bool is_mounted() const { return litz || core_offset || !bodies.empty(); }
};

}  // namespace spurcast
