// The analytic method's limits come from comparing it with the field method; see docs/validation/coils.md.
#include "models/coil/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/coil/analytic.hpp"

namespace spurcast {
namespace {

// Turns count as touching up to this distance between their centres, in outer diameters.
constexpr double touching = 1.15;

double spacing(const Turn& a, const Turn& b) {
  return std::sqrt(std::norm(Complex(a.radius - b.radius, a.axial - b.axial))) / (a.outer_radius() + b.outer_radius());
}

// Whether a turn touches one that does not come just before or after it along the wire.
bool touches_another_layer(std::span<const Turn> turns, std::size_t i) {
  for (std::size_t j = 0; j < turns.size(); ++j) {
    if ((j + 1 < i || j > i + 1) && spacing(turns[i], turns[j]) <= touching) return true;
  }
  return false;
}

// The layer sum counts only the field between touching turns, which holds most of the energy only between layers.
std::string capacitance_doubt(std::span<const Turn> turns) {
  constexpr std::size_t most_tried = 32;  // spread over the winding, so that this costs less than the sum itself
  if (turns.size() < 2) return {};
  std::size_t spaced = 0;
  for (std::size_t i = 1; i < turns.size(); ++i) spaced += spacing(turns[i - 1], turns[i]) > touching ? 1 : 0;
  if (2 * spaced >= turns.size())
    return "the analytic capacitance holds for turns that touch, and can be many times too low for these spaced ones";
  const std::size_t tried = std::min(turns.size(), most_tried);
  std::size_t layered = 0;
  for (std::size_t k = 0; k < tried; ++k) layered += touches_another_layer(turns, k * turns.size() / tried) ? 1 : 0;
  if (2 * layered < tried)
    return "the analytic capacitance holds for layers that lie on each other, and can be many times too low here";
  return {};
}

std::string core_doubt(const CoilDescription& coil, const CoilSources& shape) {
  // The core's length over the winding's. L takes the whole core's factor, and so fails sooner than M.
  constexpr double shortest = 0.6;
  constexpr double longest_for_inductance = 1.75;
  constexpr double longest_for_mutual = 4;
  constexpr double most_offset = 0.2;     // of the winding's centre, over the core's length
  constexpr double notable_factor = 1.2;  // a core that does less than this cannot be far off
  const Core& core = coil.core->shape;
  const Ring winding = shape.section ? *shape.section : outline(shape.turns);
  if (ferrite_factor(core, winding, coil.core->permeability.real[0]).value < notable_factor) return {};
  const double ratio = core.length / winding.length;
  const bool gives_inductance = !shape.turns.empty() && !coil.given.inductance && !coil.fit;
  if (gives_inductance && ratio > longest_for_inductance)
    return "the analytic inductance holds for a fully wound rod, and can be several times too high here";
  if (ratio < shortest || ratio > longest_for_mutual)
    return fmt::format("the analytic ferrite factor does not hold for a rod {:.2g} times as long as its winding",
                       ratio);
  if (std::abs(winding.axial) > most_offset * core.length)
    return "the analytic ferrite factor holds for a winding at the rod's middle, and is too high here";
  return {};
}

// Dowell takes the field as that of an endless coil without a core. That is too strong in a short coil, and misses the
// far stronger field near a core's ends. So his factor is trusted only while it adds little.
double dowell_limit(const CoilDescription& coil, std::span<const Turn> turns) {
  const double most_excess = coil.core ? 0.01 : 0.3;
  const Dowell dowell = dowell_model(turns, coil.conductivity);
  // The factor begins as 1 + (5 layers^2 - 1) A^4 / 45, with A^2 in proportion to the frequency.
  return std::sqrt(45 * most_excess / (5 * dowell.layers * dowell.layers - 1)) / (dowell.argument * dowell.argument);
}

}  // namespace

std::vector<std::string> analytic_doubts(const CoilDescription& coil, const CoilSources& shape) {
  std::vector<std::string> doubts;
  if (coil.method != CoilMethod::analytic) return doubts;
  if (!coil.given.capacitance && !coil.fit) doubts.push_back(capacitance_doubt(shape.turns));
  if (coil.core) doubts.push_back(core_doubt(coil, shape));
  std::erase(doubts, "");
  return doubts;
}

FrequencyRange trusted_range(const CoilDescription& coil, const CoilSources& shape) {
  constexpr double margin = 1.05;  // R hardly changes this close to the last row
  if (coil.fit && !(coil.given.resistance && coil.given.inductance))
    return {coil.fit->from / margin, coil.fit->to * margin};
  if (coil.method == CoilMethod::analytic && !shape.turns.empty() && !coil.given.resistance)
    return {0, dowell_limit(coil, shape.turns)};
  return {};
}

bool misses_resistance(const CoilDescription& coil) {
  return coil.fit && !coil.given.resistance && coil.fit->misfit.resistance.error > most_resistance_error;
}

bool misses_reactance(const CoilDescription& coil) {
  return coil.fit && !coil.given.inductance && coil.fit->misfit.reactance.error > most_reactance_error;
}

}  // namespace spurcast
