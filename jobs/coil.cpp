// The `coil` job: a coil's impedance and field sources, from its geometry or from measured values.
#include <fmt/format.h>

#include "jobs/coil/design.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coil/solve.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/coil/sweep_fit.hpp"
#include "kernels/coil/winding.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// 20 points a decade, from 100 Hz to 32 MHz.
const std::vector<double>& band() {
  static const std::vector<double> frequencies = [] {
    std::vector<double> all;
    for (int k = 40; k <= 150; ++k) all.push_back(std::pow(10, k / 20.0));
    return all;
  }();
  return frequencies;
}

void store(const Stage& stage, Block& block, std::size_t i, const std::vector<double>& frequencies,
           const SolvedCoil& solved) {
  const CoilModel& model = solved.model;
  const auto put = [&](std::string_view name, double value) {
    if (block.has(name)) block.real(name)[i] = value;
  };
  const auto put_row = [&](std::string_view name, const std::vector<double>& over, auto value) {
    if (block.has(name)) fill_row(block.real(name), block.size(), i, over, value);
  };
  put_row("inductance", frequencies, [&](double f) { return model.series_impedance(f).imag() / (2 * pi * f); });
  put_row("resistance", frequencies, [&](double f) { return model.series_impedance(f).real(); });
  put_row("parallel_resistance", frequencies, [&](double f) { return 1 / std::abs(model.shunt_admittance(f).real()); });
  put_row("radiation_resistance", frequencies, [&](double f) { return model.radiation_resistance * std::pow(f, 4); });
  put_row("core_resistance", frequencies, [&](double f) {
    return model.steinmetz_resistance > 0 ? model.steinmetz_resistance * std::pow(f, model.steinmetz_exponent)
                                          : -2 * pi * f * model.core_inductance.change(model.permeability, f).imag();
  });
  put_row("dowell_factor", frequencies, [&](double f) { return model.dowell.factor(f); });
  fill_row(block.complex("impedance"), block.size(), i, frequencies, [&](double f) { return model.impedance(f); });
  fill_row(block.complex("band_series_impedance"), block.size(), i, band(),
           [&](double f) { return model.series_impedance(f); });
  fill_row(block.complex("band_impedance"), block.size(), i, band(), [&](double f) { return model.impedance(f); });
  put("dc_inductance", model.low_frequency_inductance());
  put("dc_resistance", std::isnan(model.given_resistance) ? model.dc_resistance : model.given_resistance);
  put("capacitance", std::isnan(model.low_frequency_inductance()) ? NAN : model.capacitance);
  put("self_resonance", model.self_resonance());
  put("internal_inductance", solved.parts.internal);
  put("external_inductance", solved.parts.external);
  put("mutual_inductance", solved.parts.mutual);
  put("ferrite_factor", solved.core_gain);
  put("flux_density_per_ampere", model.flux_density_per_ampere);
  const std::vector<Turn>& turns = solved.sources.turns;
  if (!turns.empty()) put("build", outline(turns).height);
  if (block.has("circular_resistance"))
    put("circular_resistance", circular_resistance(turns, stage.number("wire.conductivity").at(block.point(i))));
  if (block.has("turn_resistance")) {
    const std::size_t most = coil_facts(stage).turns;
    const std::span<double> rows = block.real("turn_resistance").subspan(i * most * frequencies.size());
    for (std::size_t k = 0; k < solved.turn_resistance.size(); ++k)
      rows[k / turns.size() * most + k % turns.size()] = solved.turn_resistance[k];
  }
  store_record(block, i, model, solved.sources);
}

void compute(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const std::vector<double> frequencies = stage.constants("frequencies");
  const SolvedCoil solved = solve_coil(stage, point, frequencies);
  store(stage, block, i, frequencies, solved);
  if (!solved.converged) block.status()[i] = status::not_converged;
  if (!solved.resolved) block.flags()[i] |= flag::accuracy_missed;
}

const SweepFit& fit_file(Stage& stage) {
  const ImpedanceSweep& sweep = stage.keep(read_impedance_sweep(stage.file("lumped.file")));
  const std::size_t skipped = sweep.frequency.size() > 1 && sweep.frequency[0] == 0 ? 1 : 0;
  const SweepFit& fit =
      stage.keep(fit_sweep(std::span(sweep.frequency).subspan(skipped), std::span(sweep.impedance).subspan(skipped)));
  if (!fit.is_coil) {
    stage.warn("lumped.file",
               "this sweep is not a coil's, or starts beyond self-resonance, and no values are taken from it");
    return fit;
  }
  if (fit.misfit > 0.05)
    stage.warn("lumped.file",
               fmt::format("the coil model misses this sweep by {:.0f} % (rms): is it a coil's?", 100 * fit.misfit));
  if (std::pow(2 * pi * sweep.frequency.back(), 2) * fit.inductance * fit.capacitance < 1) {
    stage.warn("lumped.file",
               "the sweep stops short of self-resonance, so the capacitance and parallel resistance are uncertain");
  }
  return fit;
}

void add_measured_task(Stage& stage) {
  stage.define_axis(
      {"measured_frequency", "Hz", "Frequency of the measured sweep", stage.kept<ImpedanceSweep>()->frequency});
  add_point_task(stage, {}, 1e-4, [](const Stage& coil, Block& block, std::size_t /*i*/, const Point& /*point*/) {
    std::ranges::copy(coil.kept<ImpedanceSweep>()->impedance, block.complex("measured_impedance").begin());
    if (coil.kept<SweepFit>()->is_coil) block.real("misfit")[0] = coil.kept<SweepFit>()->misfit;
  });
  stage.add_results({"measured_impedance", "misfit"});
}

void plan(Stage& stage) {
  check_coil_design(stage);
  if (stage.count("frequencies") == 0) stage.refuse("frequencies", "expected one or more frequencies");
  const bool fitted = stage.has("lumped.file") && fit_file(stage).is_coil;
  const bool field = stage.word("method") == "field";
  if (stage.written("frequencies"))
    warn_of_short_tables(stage, "frequencies", stage, std::ranges::max(stage.constants("frequencies")));
  if (!field && stage.has("core") && stage.has("winding") && !stage.has("lumped.inductance") &&
      stage.number("core.length").nominal > 2 * stage.number("winding.length").nominal) {
    stage.warn("method",
               "the analytic inductance holds for a fully wound rod, and can be several times too high here; use "
               "method: field");
  }
  CoilFacts facts;
  facts.has_turns = stage.has("winding") || stage.has("turns_file");
  facts.has_shape = facts.has_turns || stage.has("section");
  facts.has_core = stage.has("core");
  facts.has_inductance = facts.has_turns || fitted || stage.has("lumped.inductance");
  facts.has_resistance = facts.has_turns || fitted || stage.has("lumped.resistance");
  if (stage.has("winding")) facts.turns = static_cast<std::size_t>(stage.number("winding.turns").highest);
  if (stage.has("turns_file")) {
    check_points(stage, "turns_file", stage.axes(),
                 [&](const Point& point) { facts.turns = coil_shape(stage, point).turns.size(); });
  }
  stage.keep(facts);

  const auto turns = static_cast<double>(facts.turns);
  add_point_task(stage, stage.axes(), 5e-5 + (field ? turns * (6e-5 + 2e-7 * turns) : 2e-8 * turns * turns), compute);
  stage.define_axis({"frequency", "Hz", "Frequency", stage.constants("frequencies")});
  stage.define_axis({"band_frequency", "Hz", "Frequency, over a broad band", band()});
  stage.add_results({"inductance", "resistance", "parallel_resistance", "impedance", "dc_inductance", "dc_resistance",
                     "capacitance", "self_resonance", "band_impedance", "band_series_impedance"});
  add_record_results(stage);
  if (facts.has_turns) stage.add_results({"build", "radiation_resistance"});
  if (facts.has_turns && field) stage.add_result("turn_resistance");
  if (facts.has_turns && !field)
    stage.add_results(
        {"internal_inductance", "external_inductance", "mutual_inductance", "dowell_factor", "circular_resistance"});
  if (facts.has_core) stage.add_results({"ferrite_factor", "flux_density_per_ampere", "core_resistance"});
  if (stage.has("lumped.file")) add_measured_task(stage);
}

void summarize(const Stage& stage, Summary& summary) {
  if (!coil_facts(stage).has_inductance) return;
  summary.line(fmt::format("L {}, R_dc {}, C {}, self-resonance {}", range_of(stage, "dc_inductance"),
                           range_of(stage, "dc_resistance"), range_of(stage, "capacitance"),
                           range_of(stage, "self_resonance")));
  if (stage.has("lumped.file"))
    summary.line(fmt::format("Fitted to {} with a misfit of {:.2g} %", stage.file("lumped.file").name,
                             100 * stage.read_value("misfit", {})));
}

}  // namespace

Job coil_job() {
  Job job{"coil",
          "A coil's impedance and field sources, from its geometry or from measured values",
          1,
          coil_keys(),
          {{"inductance", "H", "Series inductance", {"frequency"}},
           {"resistance", "ohm", "Series resistance", {"frequency"}},
           {"parallel_resistance", "ohm", "Loss across the coil, R_p", {"frequency"}},
           {"impedance", "ohm", "At the terminals, with C and R_p", {"frequency"}, Type::complex},
           {"dc_inductance", "H", "Inductance at low frequency, core included"},
           {"dc_resistance", "ohm", "Resistance at low frequency"},
           {"capacitance", "F", "Self-capacitance"},
           {"self_resonance", "Hz", "Where the reactance vanishes; infinite where it never does"},
           {"band_impedance", "ohm", "Impedance at the terminals over a broad band", {"band_frequency"}, Type::complex},
           {"band_series_impedance", "ohm", "R + jwL over that band", {"band_frequency"}, Type::complex},
           {"build", "m", "Radial height of the winding"},
           {"radiation_resistance", "ohm", "The radiated part of the resistance", {"frequency"}},
           {"turn_resistance",
            "ohm",
            "Each turn's loss over the rms current squared (field method)",
            {"frequency", "turn"}},
           {"internal_inductance", "H", "Inside the wire, without a core (analytic method)"},
           {"external_inductance", "H", "Of each turn alone, without a core (analytic method)"},
           {"mutual_inductance", "H", "Between the turns, without a core (analytic method)"},
           {"circular_resistance", "ohm", "R_dc by equation (20), without the conical length (analytic method)"},
           {"dowell_factor", "1", "Dowell's R_ac / R_dc (analytic method)", {"frequency"}},
           {"ferrite_factor", "1", "The core's gain in M to a distant coil"},
           {"flux_density_per_ampere", "T/A", "The core's peak flux density for the coil's own current"},
           {"core_resistance", "ohm", "The core's part of the resistance", {"frequency"}},
           {"measured_impedance", "ohm", "The sweep in lumped.file", {"measured_frequency"}, Type::complex},
           {"misfit", "1", "Rms relative difference between that sweep and the fitted model"}},
          plan,
          summarize};
  for (ResultDeclaration& result : record_results()) job.results.push_back(std::move(result));
  return job;
}

}  // namespace spurcast
