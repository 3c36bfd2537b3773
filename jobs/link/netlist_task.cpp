// Computing the results of a link that is solved in time: one with a netlist, or with very many harmonics.
#include <algorithm>

#include "jobs/link/builder.hpp"
#include "jobs/link/netlists.hpp"
#include "jobs/posed_windings.hpp"
#include "models/netlist/phase_map.hpp"

namespace spurcast {
namespace {

// Seconds for each point.
constexpr double mapped_cost = 3e-6;
constexpr double alone_cost = 2e-3;
constexpr double transient_cost = 0.1;
constexpr std::uint64_t fewest_circuits_for_example = 8;
// With bodies a map takes some hundreds of solutions, for each circuit.
constexpr std::uint64_t fewest_poses_with_phases = 1000;
constexpr double phase_mapped_cost = 2e-5;

// A block's results, looked up once for all its poses. Those that the stage lacks are empty.
class Outputs {
 public:
  Outputs(Block& block, const std::vector<std::string>& probes) : block_(block) {
    std::vector<std::string> signals = {"primary_voltage", "primary_current", "secondary_voltage", "secondary_current",
                                        "primary_common_mode"};
    signals.insert(signals.end(), probes.begin(), probes.end());
    for (const std::string& name : signals)
      signals_.push_back(block.has(name) ? block.complex(name) : std::span<Complex>());
    const auto real = [&](const char* name) { return block.has(name) ? block.real(name) : std::span<double>(); };
    power_in_ = real("power_in");
    power_out_ = real("power_out");
    efficiency_ = real("efficiency");
    flux_density_ = real("core_flux_density");
    periods_ = real("periods");
  }

  void store(std::size_t i, const NetlistSolution& solution) const {
    const nodal::Harmonics& found = solution.harmonics;
    for (std::size_t s = 0; s < signals_.size(); ++s) {
      const std::size_t lines = signals_[s].size() / block_.size();
      std::copy_n(found.phasors.of(s).data(), lines, signals_[s].data() + i * lines);
    }
    if (!power_in_.empty()) {
      power_in_[i] = found.powers[netlist_power::in];
      power_out_[i] = found.powers[netlist_power::out];
      efficiency_[i] = power_out_[i] / power_in_[i];
    }
    if (!flux_density_.empty()) flux_density_[i] = solution.core_flux_density;
    if (periods_.empty()) return;
    const Startup& startup = solution.startup;
    periods_[i] = startup.periods;
    fill_row(block_.real("startup_secondary_voltage"), block_.size(), i,
             startup.signals[netlist_signal::secondary_voltage], std::identity());
    fill_row(block_.real("startup_primary_current"), block_.size(), i, startup.signals[netlist_signal::primary_current],
             std::identity());
  }

 private:
  Block& block_;
  std::vector<std::span<Complex>> signals_;
  std::span<double> power_in_, power_out_, efficiency_, flux_density_, periods_;
};

}  // namespace

class LinkStage::NetlistWorker : public Worker {
 public:
  NetlistWorker(const LinkStage& link, bool is_mapped, bool maps_phases)
      : link_(link),
        builder_(link),
        posed_(link.coupling_),
        is_mapped_(is_mapped),
        maps_phases_(maps_phases),
        solver_(link.method_) {
    // An example has no pose, so it is unlike coils whose ferrite or metal changes each other.
    if (is_mapped || posed_.any() || link.circuit_axes_.points() < fewest_circuits_for_example) return;
    set_example();
  }

  void compute(Block& block) override {
    const std::vector<double> mutuals = link_.mutuals_of(block);
    const Outputs outputs(block, link_.netlists_->probe_names());
    for (const Run& run : block.runs(link_.circuit_axes_)) {
      if (!block.has_answer(run)) continue;
      const Standing& circuit = circuit_.get(run.key, [&] { return set_circuit(block.point(run.begin)); });
      if (!record(block, run, circuit)) continue;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (!block.has_answer(i)) continue;
        const Windings posed = posed_.any() ? posed_.at(block.point(i)) : Windings();
        const Standing standing =
            phases_ ? phases_->solve(mutuals[i], posed, solution_) : solver_.solve(mutuals[i], posed, solution_);
        if (record(block, i, standing)) outputs.store(i, solution_);
      }
    }
  }

 private:
  // The middle of each sweep, with the netlists' nominal values.
  void set_example() {
    Point middle = link_.circuit_axes_.point(0);
    for (const AxisRef& axis : link_.circuit_axes_.of_kind(AxisKind::sweep)) middle.index[axis->id] = axis->size() / 2;
    Outcome<BuiltLink> built = builder_.at(middle);
    if (!built.ok()) return;
    const std::vector<Override> nominal = link_.stage().nominal_overrides();
    middle.overrides = nominal;
    built.value.parts.source.frequency = link_.fundamental().at(middle);
    Outcome<NetlistLink> example = link_.netlists_->at(middle, std::move(built.value));
    if (example.ok()) solver_.set_example(std::move(example.value), link_.stage().axes().points());
  }

  // Five along the diagonal of the map, whichever pose a rank meets first.
  std::vector<Windings> example_poses(Point point) {
    constexpr std::size_t count = 5;
    std::vector<Windings> examples;
    for (std::size_t n = 0; n < count; ++n) {
      for (const AxisRef& axis : link_.stage().axes().without(link_.circuit_axes_))
        point.index[axis->id] = axis->size() * (2 * n + 1) / (2 * count);
      examples.push_back(posed_.at(point));
    }
    return examples;
  }

  Standing set_circuit(const Point& point) {
    Outcome<BuiltLink> built = builder_.at(point);
    if (!built.ok()) return built.standing();
    Outcome<NetlistLink> link = link_.netlists_->at(point, std::move(built.value));
    if (link.ok() && maps_phases_) phases_.emplace(solver_, link.value.parts, link_.harmonics(), example_poses(point));
    if (link.ok()) solver_.set(std::move(link.value), is_mapped_);
    return link.standing();
  }

  const LinkStage& link_;
  Builder builder_;
  PosedWindings posed_;
  bool is_mapped_;
  bool maps_phases_;
  Cached<Standing> circuit_;  // the solver holds the key's circuit only where this is ok
  NetlistSolver solver_;
  std::optional<PhaseMap> phases_;
  NetlistSolution solution_;
};

Task& LinkStage::add_netlist_task(StagePlan& plan, bool has_many_poses) const {
  const bool may_map = has_many_poses && !method_.transient;
  const bool is_mapped = may_map && !PosedWindings::are_needed(coupling_);
  const bool maps_phases =
      may_map && !is_mapped && stage().axes().without(circuit_axes_).points() >= fewest_poses_with_phases;
  const double periodic_cost = is_mapped ? mapped_cost : maps_phases ? phase_mapped_cost : alone_cost;
  const double cost = method_.transient ? transient_cost : periodic_cost;
  Task& task = plan.add_task(stage().axes(), cost, [this, is_mapped, maps_phases] {
    return std::make_unique<NetlistWorker>(*this, is_mapped, maps_phases);
  });
  if (has_driver()) plan.add_result("primary_common_mode");
  for (const std::string& name : netlists_->probe_names()) {
    const auto word = [&](const char* position) { return settings().word("probes." + name + position); };
    Result& probe = plan.add_result("PROBE");
    probe.name = name;
    probe.description = "From node " + word(".1") + " to " + word(".2") + " of the " + word(".0") + ", peak";
  }
  if (has_netlist()) plan.add_results({"power_in", "power_out", "efficiency"});
  return task;
}

}  // namespace spurcast
