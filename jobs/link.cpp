// The `link` job: harmonic balance of the coupled circuit at each point.
#include <fmt/format.h>

#include <algorithm>

#include "jobs/circuit/link_setup.hpp"
#include "jobs/circuit/load_keys.hpp"
#include "jobs/coil/design.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/circuit/link_map.hpp"

namespace spurcast {
namespace {

constexpr std::array<std::string_view, 2> sides = {"primary", "secondary"};
constexpr std::size_t load_curve_points = 514;

// A grid of solutions pays where each circuit has this many values of M, one after another.
bool uses_map(const Stage& stage) {
  const Axes circuit = circuit_axes(stage);
  std::uint64_t run = 1;
  for (const AxisRef& axis : stage.axes()) run = circuit.contains(*axis) ? 1 : run * axis->size();
  return run >= 200 && !has_wave_load(stage);
}

struct Circuit {
  Circuit(const Stage& stage, const Point& point, PortSolver& solver, const CoilModel& primary,
          const CoilModel& secondary)
      : linear(link_parts(stage, point, primary, secondary, solver.load()), solver.load()),
        map(linear, solver),
        inductance{primary.low_frequency_inductance(), secondary.low_frequency_inductance()} {
    for (const int side : {0, 1}) {
      const CoilModel& coil = side == 0 ? primary : secondary;
      if (!(coil.flux_density_per_ampere > 0)) continue;
      flux_density[side] = coil.flux_density_per_ampere;
      // The rod's own demagnetisation makes it that much more linear than its material.
      distortion[side] = link_coil(stage, sides[side]).number("core.distortion").at(point) /
                         (1 + coil.core_mutual.demagnetisation * (coil.permeability.real[0] - 1));
    }
  }

  LinkCircuit linear;
  LinkMap map;
  std::array<double, 2> inductance, flux_density{}, distortion{};
};

// Returns the peak flux density, and flags a core whose third harmonic could rival the load's.
double judge_cores(Circuit& circuit, double mutual, const LinkPhasors& first, Complex voltage, Complex third,
                   std::uint32_t& flags) {
  constexpr double saturating = 0.2;
  const double primary =
      circuit.flux_density[0] *
      std::sqrt(std::norm(first.primary_current + mutual / circuit.inductance[0] * first.secondary_current));
  const double secondary =
      circuit.flux_density[1] *
      std::sqrt(std::norm(first.secondary_current + mutual / circuit.inductance[1] * first.primary_current));
  const double ratio =
      (circuit.distortion[0] * primary + circuit.distortion[1] * secondary) * circuit.linear.series_gain(mutual, 3);
  const bool rivals = ratio > 1e-4 && ratio * ratio * std::norm(voltage) > 0.1 * std::norm(third);
  if (rivals || std::max(primary, secondary) > saturating) flags |= flag::core_driven_hard;
  return std::max(primary, secondary);
}

class LinkWorker : public Worker {
 public:
  explicit LinkWorker(const Stage& stage)
      : stage_(stage),
        width_(reported_harmonics(stage) + 1),
        mapped_(uses_map(stage)),
        circuit_axes_(circuit_axes(stage)),
        solver_axes_(solver_axes(stage)) {}

  void compute(Block& block) override {
    std::vector<double> mutual(block.size());
    if (stage_.has("mutual")) {
      mutual = block.values(stage_.number("mutual"));
    } else {
      const Rows stored = block.read(stage_.input("coupling"), "mutual");
      for (std::size_t i = 0; i < block.size(); ++i) mutual[i] = stored[i];
    }
    const Outputs out{block.complex("primary_voltage"),
                      block.complex("primary_current"),
                      block.complex("secondary_voltage"),
                      block.complex("secondary_current"),
                      block.has("core_flux_density") ? block.real("core_flux_density") : std::span<double>(),
                      block.byte("solver_harmonics"),
                      block.status(),
                      block.flags()};
    for (const Run& run : block.runs(circuit_axes_)) {
      const auto statuses = out.status.subspan(run.begin, run.end - run.begin);
      if (std::ranges::min(statuses) != status::good) continue;
      try {
        const Point point = block.point(run.begin);
        PortSolver& solver = solver_.get(solver_axes_.flat(point), [&] { return port_solver_at(stage_, point); });
        Circuit& circuit =
            circuit_.get(run.key, [&] { return Circuit(stage_, point, solver, coil(0, point), coil(1, point)); });
        for (std::size_t i = run.begin; i < run.end; ++i) {
          if (out.status[i] == status::good) solve(circuit, solver, mutual[i], i, out);
        }
      } catch (const std::invalid_argument&) {
        std::ranges::replace(statuses, status::good, status::impossible);
      }
    }
  }

 private:
  struct Outputs {
    std::span<Complex> primary_voltage, primary_current, secondary_voltage, secondary_current;
    std::span<double> flux_density;
    std::span<std::uint8_t> harmonics, status;
    std::span<std::uint32_t> flags;
  };

  const CoilModel& coil(int side, const Point& point) {
    const Stage& stage = link_coil(stage_, sides[side]);
    return coils_[side].get(stage.axes().flat(point), [&] { return read_coil_model(stage, point); });
  }

  void solve(Circuit& circuit, PortSolver& solver, double mutual, std::size_t i, const Outputs& out) {
    if (!(mutual * mutual <= circuit.inductance[0] * circuit.inductance[1])) {
      out.status[i] = status::overcoupled;
      return;
    }
    mapped_ ? circuit.map.solve(mutual, solution_) : circuit.map.solve_alone(mutual, solution_);
    judge(solution_, solver.load(), out.status[i], out.flags[i]);
    out.harmonics[i] = solver.highest_harmonic(solution_);
    const bool odd = solver.is_odd();
    for (int k = 0; k < width_; ++k) {
      const Complex voltage = solver.harmonic(solution_, k);
      const LinkPhasors found = odd && k % 2 == 0 ? LinkPhasors{} : circuit.linear.phasors(mutual, k, voltage);
      const std::size_t at = i * width_ + k;
      out.primary_voltage[at] = found.primary_voltage, out.primary_current[at] = found.primary_current;
      out.secondary_voltage[at] = voltage, out.secondary_current[at] = found.secondary_current;
      if (k == 1 && !out.flux_density.empty())
        out.flux_density[i] = judge_cores(circuit, mutual, found, voltage, solver.harmonic(solution_, 3), out.flags[i]);
    }
  }

  const Stage& stage_;
  int width_;
  bool mapped_;
  Axes circuit_axes_, solver_axes_;
  std::array<Cached<CoilModel>, 2> coils_;
  Cached<PortSolver> solver_;
  Cached<Circuit> circuit_;
  PortSolution solution_;
};

class PartsWorker : public Worker {
 public:
  explicit PartsWorker(const Stage& stage) : stage_(stage) {}

  void compute(Block& block) override {
    const Stage& primary = link_coil(stage_, "primary");
    const Stage& secondary = link_coil(stage_, "secondary");
    for (std::size_t i = 0; i < block.size(); ++i) try {
        const Point point = block.point(i);
        const LinkParts parts = link_parts(
            stage_, point, primary_.get(primary.axes().flat(point), [&] { return read_coil_model(primary, point); }),
            secondary_.get(secondary.axes().flat(point), [&] { return read_coil_model(secondary, point); }),
            *load_.get(solver_axes(stage_).flat(point), [&] { return load_at(stage_, point); }));
        block.real("fundamental")[i] = parts.source.frequency;
        block.real("drive_amplitude")[i] = parts.source.amplitude;
        block.real("series_capacitor")[i] = parts.series_capacitance;
        block.real("tuning_capacitor")[i] = parts.tuning_capacitance;
      } catch (const std::invalid_argument&) {
        continue;  // it stays NaN, and the first task gives the status
      }
  }

 private:
  const Stage& stage_;
  Cached<CoilModel> primary_, secondary_;
  Cached<LoadRef> load_;
};

void compute_transient(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const LoadRef load = load_at(stage, point);
  const LinkParts parts = stored_link_parts(stage, point, *load);
  const double mutual = mutual_at(stage, point);
  if (!(mutual * mutual < parts.primary.low_frequency_inductance() * parts.secondary.low_frequency_inductance())) {
    block.status()[i] = status::overcoupled;
    return;
  }
  Transient found;
  if (!run_transient(stage, link_equations(parts, mutual, reported_harmonics(stage)), *load, parts.source, block, i,
                     found))
    return;
  constexpr std::array<const char*, 4> states = {"secondary_voltage", "secondary_current", "primary_voltage",
                                                 "primary_current"};
  for (std::size_t k = 0; k < states.size(); ++k) {
    fill_row(block.complex(states[k]), block.size(), i,
             std::span(found.phasors[k]).first(reported_harmonics(stage) + 1), std::identity());
  }
  fill_row(block.real("startup_secondary_voltage"), block.size(), i, found.startup[0], std::identity());
  fill_row(block.real("startup_primary_current"), block.size(), i, found.startup[3], std::identity());
}

// A table's file is not stored, so this is what an export knows of such a load.
void store_load_curve(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const LoadRef load = load_at(stage, point);
  std::vector<double> u(load_curve_points);
  for (std::size_t k = 0; k < u.size(); ++k) u[k] = load->range * static_cast<double>(k) / (load_curve_points - 2);
  LoadSamples samples{u, u, u, u};
  load->evaluate(u, samples);
  for (std::size_t k = 0, at = i * u.size(); k < u.size(); ++k, ++at) {
    block.real("load_voltage")[at] = u[k];
    block.real("load_current")[at] = load->conductance * u[k] + samples.current[k];
    block.real("load_capacitance")[at] = load->capacitance + samples.capacitance[k];
  }
}

void plan(Stage& stage) {
  one_of(stage, {"coupling", "mutual"}, true);
  exclude(stage, "coupling", {"primary", "secondary"});
  one_of(stage, {"source.amplitude", "source.current"}, true);
  bool cored = false;
  for (const std::string_view side : sides) {
    if (stage.has("mutual") && !stage.has(side)) stage.refuse(side, "missing; with mutual, name both coils");
    require_circuit(stage, stage.has("coupling") ? "coupling" : side, link_coil(stage, side));
    cored = cored || coil_facts(link_coil(stage, side)).has_core;
  }
  plan_load(stage);
  check_link(stage);
  for (const std::string_view side : sides) {
    warn_of_short_tables(stage, "source.frequency", link_coil(stage, side),
                         reported_harmonics(stage) * stage.number("source.frequency").highest);
  }
  if (is_transient(stage)) {
    add_point_task(stage, stage.axes(), 1, compute_transient);
    stage.add_results({"startup_secondary_voltage", "startup_primary_current", "periods"});
  } else {
    stage.add_task<LinkWorker>(stage.axes(), uses_map(stage) ? 3e-6 : 1e-4);
    stage.add_result("solver_harmonics");
    if (cored) stage.add_result("core_flux_density");
  }
  stage.add_results({"primary_voltage", "primary_current", "secondary_voltage", "secondary_current"});
  stage.add_task<PartsWorker>(circuit_axes(stage), 3e-6);
  stage.add_results({"fundamental", "drive_amplitude", "series_capacitor", "tuning_capacitor"});
  const std::string& model = load_owner(stage).word("load.model");
  if (model != "table" && model != "fitted_polynomial") return;
  stage.define_axis({"load_step", "1", "Point of the load's curve", {}, {}, load_curve_points});
  add_point_task(stage, solver_axes(stage), 1e-3, store_load_curve);
  stage.add_results({"load_voltage", "load_current", "load_capacitance"});
}

void summarize(const Stage& stage, Summary& summary) {
  summary.line(fmt::format("Drive {}, secondary voltage {} (peak, at the fundamental)",
                           range_of(stage, "drive_amplitude"), range_of(stage, "secondary_voltage", 1)));
  if (stage.has("source.series_capacitance", Kind::word))
    summary.line("Series capacitor " + range_of(stage, "series_capacitor"));
  if (stage.has("tuning_capacitance", Kind::word))
    summary.line("Tuning capacitor " + range_of(stage, "tuning_capacitor"));
}

}  // namespace

Job link_job() {
  using namespace key;
  const auto phasor = [](const char* name, const char* unit, const char* help) {
    return ResultDeclaration{name, unit, help, {"harmonic"}, Type::complex};
  };
  Job job{"link",
          "The periodic voltages and currents of the two coupled circuits, by harmonic balance",
          1,
          {stage("coupling", {"coupling"}, "Gives both coils, and M at each pose"),
           stage("primary", {"coil"}, "The driven coil, where there is no coupling stage"),
           stage("secondary", {"coil"}, "The loaded coil, where there is no coupling stage"),
           quantity("mutual", "H", -100, 100, "M, where there is no coupling stage").pose_axis()},
          {phasor("primary_voltage", "V", "Across the primary coil, peak"),
           phasor("primary_current", "A", "Into the primary's inductance, peak"),
           phasor("secondary_voltage", "V", "Across the secondary coil and the load, peak"),
           phasor("secondary_current", "A", "Into the secondary's inductance, peak"),
           {"solver_harmonics", "1", "The highest harmonic that was solved for", {}, Type::byte},
           {"core_flux_density", "T", "Peak, in the core that has more"},
           {"startup_secondary_voltage", "V", "From rest (transient)", {"cycle"}},
           {"startup_primary_current", "A", "From rest (transient)", {"cycle"}},
           {"periods", "1", "Until the transient settled"},
           {"fundamental", "Hz", "The source's frequency; this and the next three lack the pose axes"},
           {"drive_amplitude", "V", "The source's amplitude"},
           {"series_capacitor", "F", "As given or found; infinite where there is none"},
           {"tuning_capacitor", "F", "As given or found"},
           {"load_voltage", "V", "A table's load as it is solved: instantaneous voltage", {"load_step"}},
           {"load_current", "A", "Its resistive current", {"load_step"}},
           {"load_capacitance", "F", "Its capacitance", {"load_step"}}},
          plan,
          summarize};
  for (Key& added : source_keys()) job.keys.push_back(std::move(added));
  job.keys.insert(
      job.keys.end(),
      {quantity("source.current", "A", 0, 1e4, "Peak current of the uncoupled primary, in place of the amplitude"),
       quantity("source.series_capacitance", "F", 1e-15, 1e-2, "Between source and coil; none if left out"),
       word("source.series_capacitance", {"auto"}, "Resonates the primary, at each point anew"),
       quantity("tuning_capacitance", "F", 0, 1e-2, "Across the secondary").by_default("0"),
       word("tuning_capacitance", {"auto"}, "Resonates the secondary with the load, at each point anew")});
  for (Key& added : load_keys()) job.keys.push_back(std::move(added));
  return job;
}

}  // namespace spurcast
