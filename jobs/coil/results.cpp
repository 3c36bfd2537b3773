#include "jobs/coil/results.hpp"

#include <cmath>

#include "jobs/coil/bodies.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coil/resonances.hpp"
#include "jobs/planning.hpp"
#include "kernels/bodies/mounted_coil.hpp"

namespace spurcast {
namespace {

// From 100 Hz to 32 MHz.
const std::vector<double>& broad_band() {
  static const std::vector<double> frequencies = [] {
    constexpr double points_a_decade = 20;
    constexpr int first = 40;
    constexpr int last = 150;
    std::vector<double> all;
    for (int k = first; k <= last; ++k) all.push_back(std::pow(10, k / points_a_decade));
    return all;
  }();
  return frequencies;
}

// Each frequency's row has room for the most turns of any point.
void store_turn_resistance(Block& block, std::size_t i, std::size_t frequencies, const SolvedCoil& solved) {
  const std::span<double> all = block.real("turn_resistance");
  const std::size_t room = all.size() / (block.size() * frequencies);
  const std::size_t turns = solved.sources.turns.size();
  for (std::size_t k = 0; k < frequencies; ++k) {
    std::ranges::copy(std::span(solved.turn_resistance).subspan(k * turns, turns),
                      all.subspan((i * frequencies + k) * room).begin());
  }
}

}  // namespace

std::vector<ResultDeclaration> coil_results() {
  std::vector<ResultDeclaration> results = {
      {"inductance", "H", "The series inductance L, without the self-capacitance", {"frequency"}},
      {"resistance", "ohm", "The series resistance R, with skin, proximity and core loss", {"frequency"}},
      {"quality", "1", "The series reactance over the series resistance, Q", {"frequency"}},
      {"parallel_resistance", "ohm", "The loss resistance R_p across the terminals", {"frequency"}},
      {"impedance",
       "ohm",
       "The impedance at the terminals: R + jwL, with C and R_p across it",
       {"frequency"},
       Type::complex},
      {"dc_inductance", "H", "Inductance at low frequency, core included"},
      {"dc_resistance", "ohm", "Resistance at low frequency"},
      {"capacitance", "F", "The self-capacitance C across the terminals"},
      {"self_resonance", "Hz",
       "The frequency at which the terminals' reactance vanishes; infinite where it never does"},
      {"band_impedance", "ohm", "Impedance at the terminals over a broad band", {"band_frequency"}, Type::complex},
      {"band_series_impedance", "ohm", "The series branch R + jwL over that band", {"band_frequency"}, Type::complex},
      {"build", "m", "The winding's thickness from its inner to its outer radius"},
      {"radiation_resistance", "ohm", "The radiated part of the resistance", {"frequency"}},
      {"turn_resistance", "ohm", "Each turn's loss over the rms current squared (field method)", {"frequency", "turn"}},
      {"internal_inductance", "H", "The part of L from the field inside the wire, without a core (analytic method)"},
      {"external_inductance", "H",
       "The part of L from each turn's own field outside the wire, without a core (analytic method)"},
      {"mutual_inductance", "H", "The part of L from the coupling between the turns, without a core (analytic method)"},
      {"circular_resistance", "ohm",
       "The DC resistance with each turn taken as a plain circle, not a helix (analytic method)"},
      {"dowell_factor", "1", "The AC over the DC resistance, by Dowell's formula (analytic method)", {"frequency"}},
      {"ferrite_factor", "1", "The factor by which the core raises the mutual inductance to a distant coil"},
      {"flux_density_per_ampere", "T/A", "The core's peak flux density for the coil's own current"},
      {"core_resistance", "ohm", "The core's part of the resistance", {"frequency"}},
      {"measured_impedance",
       "ohm",
       "The measured impedance, as read from lumped.file",
       {"measured_frequency"},
       Type::complex},
      {"misfit", "1", "Rms relative difference between that sweep and the fitted model"},
      {"resistance_misfit", "1", "The fit's relative error in R, in its worst octave"},
      {"reactance_misfit", "1", "The fit's error in the reactance, relative to |Z|, in its worst octave"},
      {"fitted_from", "Hz", "The first fitted frequency of that sweep"},
      {"fitted_to", "Hz", "The last fitted frequency of that sweep"}};
  for (ResultDeclaration& result : coil_record_results()) results.push_back(std::move(result));
  for (ResultDeclaration& result : resonance_results()) results.push_back(std::move(result));
  for (ResultDeclaration& result : mounting_results()) results.push_back(std::move(result));
  return results;
}

void add_coil_results(StagePlan& plan, const CoilFacts& facts, const std::vector<double>& frequencies,
                      const CoilDescription& coil, bool fitted) {
  plan.define_axis({"frequency", "Hz", "Frequency", frequencies});
  plan.define_axis({"band_frequency", "Hz", "Frequency, over a broad band", broad_band()});
  plan.add_results({"inductance", "resistance", "parallel_resistance", "impedance", "dc_inductance", "dc_resistance",
                    "capacitance", "self_resonance", "band_impedance", "band_series_impedance"});
  plan.add_result("quality");
  add_coil_record(plan, facts, coil, fitted);
  add_resonance_results(plan, facts);
  if (facts.is_mounted) add_mounting_results(plan, coil);
  if (facts.has_turns) plan.add_results({"build", "radiation_resistance"});
  if (facts.has_turns && !facts.is_analytic) plan.add_result("turn_resistance");
  if (facts.has_turns && facts.is_analytic) {
    plan.add_results(
        {"internal_inductance", "external_inductance", "mutual_inductance", "dowell_factor", "circular_resistance"});
  }
  if (facts.has_core) plan.add_results({"ferrite_factor", "flux_density_per_ampere", "core_resistance"});
}

void store_coil_results(Block& block, std::size_t i, const std::vector<double>& frequencies,
                        const CoilDescription& coil, const SolvedCoil& solved) {
  const CoilModel& model = solved.model;
  const std::vector<Turn>& turns = solved.sources.turns;
  const auto put = [&](std::string_view name, double value) { block.real(name)[i] = value; };
  const auto put_row = [&](std::string_view name, auto value) {
    fill_row(block.real(name), block.size(), i, frequencies, value);
  };
  const auto series = [&](double f) { return model.series_impedance(f); };
  const auto terminal = [&](double f) { return model.impedance(f); };

  put_row("inductance", [&](double f) { return series(f).imag() / (2 * pi * f); });
  put_row("resistance", [&](double f) { return series(f).real(); });
  put_row("quality", [&](double f) { return series(f).imag() / series(f).real(); });
  put_row("parallel_resistance", [&](double f) { return 1 / std::abs(model.shunt_admittance(f).real()); });
  fill_row(block.complex("impedance"), block.size(), i, frequencies, terminal);
  fill_row(block.complex("band_series_impedance"), block.size(), i, broad_band(), series);
  fill_row(block.complex("band_impedance"), block.size(), i, broad_band(), terminal);
  put("dc_inductance", model.low_frequency_inductance());
  put("dc_resistance", model.low_frequency_resistance());
  put("capacitance", std::isnan(model.low_frequency_inductance()) ? NAN : model.capacitance);
  put("self_resonance", model.self_resonance());
  if (!turns.empty()) {
    put("build", outline(turns).height);
    put_row("radiation_resistance", [&](double f) { return model.radiated_resistance(f); });
  }
  if (!turns.empty() && coil.method == CoilMethod::field) store_turn_resistance(block, i, frequencies.size(), solved);
  if (!turns.empty() && coil.method == CoilMethod::analytic) {
    put("internal_inductance", solved.parts.internal);
    put("external_inductance", solved.parts.external);
    put("mutual_inductance", solved.parts.mutual);
    put("circular_resistance", circular_resistance(turns, coil.conductivity));
    put_row("dowell_factor", [&](double f) { return model.dowell.factor(f); });
  }
  if (coil.core) {
    put("ferrite_factor", solved.core_gain);
    put("flux_density_per_ampere", model.flux_density_per_ampere);
    put_row("core_resistance", [&](double f) { return model.core_resistance(f); });
  }
  if (coil.is_mounted()) {
    const double moment = dipole_moment(solved.sources.rings());
    fill_row(block.complex("dipole_moment"), block.size(), i, frequencies,
             [&](double f) { return moment * model.moment_gain(f); });
    store_mounting(block, i, solved);
  }
  store_coil_record(block, i, solved);
  store_resonances(block, i, frequencies, solved);
}

}  // namespace spurcast
