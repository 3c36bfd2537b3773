// Computing a link stage's results.
#include <algorithm>

#include "jobs/link/builder.hpp"
#include "jobs/link/netlists.hpp"
#include "jobs/posed_windings.hpp"
#include "models/link/link.hpp"

namespace spurcast {
namespace {

// Seconds for each point.
constexpr double mapped_cost = 3e-6;
constexpr double alone_cost = 1e-4;
constexpr double transient_cost = 5e-3;
constexpr double parts_cost = 3e-6;
constexpr double load_curve_cost = 1e-3;

// How many values of M, one after another, can share one circuit's grid of solutions.
std::uint64_t mapped_poses(const Axes& all, const Axes& circuit, const PlannedLoad& load) {
  std::uint64_t in_a_row = 1;
  for (const AxisRef& axis : all) in_a_row = circuit.contains(*axis) ? 1 : in_a_row * axis->size();
  return load.waves ? 1 : in_a_row;
}

// A block's results, looked up once for all its poses.
class Outputs {
 public:
  explicit Outputs(Block& block)
      : block_(block),
        primary_voltage_(block.complex("primary_voltage")),
        primary_current_(block.complex("primary_current")),
        secondary_voltage_(block.complex("secondary_voltage")),
        secondary_current_(block.complex("secondary_current")) {
    if (block.has("core_flux_density")) flux_density_ = block.real("core_flux_density");
    if (block.has("solver_harmonics")) solved_harmonics_ = block.byte("solver_harmonics");
  }

  void store(std::size_t i, const LinkSolution& solution) const {
    std::size_t at = i * solution.spectrum.size();
    for (const SpectrumLine& line : solution.spectrum) {
      primary_voltage_[at] = line.signals.primary_voltage;
      primary_current_[at] = line.signals.primary_current;
      secondary_voltage_[at] = line.signals.secondary_voltage;
      secondary_current_[at] = line.signals.secondary_current;
      ++at;
    }
    if (!flux_density_.empty()) flux_density_[i] = solution.core_flux_density;
    if (solved_harmonics_.empty()) {
      store_startup(i, solution);
    } else {
      solved_harmonics_[i] = solution.solved_harmonics;
    }
  }

 private:
  void store_startup(std::size_t i, const LinkSolution& solution) const {
    fill_row(block_.real("startup_secondary_voltage"), block_.size(), i, solution.startup_secondary_voltage,
             std::identity());
    fill_row(block_.real("startup_primary_current"), block_.size(), i, solution.startup_primary_current,
             std::identity());
    block_.real("periods")[i] = solution.periods;
  }

  Block& block_;
  std::span<Complex> primary_voltage_;
  std::span<Complex> primary_current_;
  std::span<Complex> secondary_voltage_;
  std::span<Complex> secondary_current_;
  std::span<double> flux_density_;            // none without a core
  std::span<std::uint8_t> solved_harmonics_;  // none in a transient
};

// A table's file is not stored, so this is what an export knows of such a load.
void add_load_curve(StagePlan& plan, const PlannedLoad& planned) {
  plan.define_axis({"load_step", "1", "Point of the load's curve", {}, {}, LoadCurve::points});
  add_point_task(plan, planned.axes, load_curve_cost, [&planned](Block& block, std::size_t i, const Point& point) {
    const Outcome<LoadRef> load = planned.at(point);
    if (!load.ok()) return load.standing();
    const LoadCurve curve = load_curve(*load.value);
    fill_row(block.real("load_voltage"), block.size(), i, curve.voltage, std::identity());
    fill_row(block.real("load_current"), block.size(), i, curve.current, std::identity());
    fill_row(block.real("load_capacitance"), block.size(), i, curve.capacitance, std::identity());
    return Standing{};
  });
  plan.add_results({"load_voltage", "load_current", "load_capacitance"});
}

}  // namespace

std::vector<double> LinkStage::mutuals_of(const Block& block) const {
  if (coupling_ == nullptr) return block.values(settings().number("mutual"));
  const Rows stored = coupling_->mutuals(block);
  std::vector<double> mutuals(block.size());
  for (std::size_t i = 0; i < block.size(); ++i) mutuals[i] = stored[i];
  return mutuals;
}

class LinkStage::PoseWorker : public Worker {
 public:
  explicit PoseWorker(const LinkStage& link)
      : link_(link),
        builder_(link),
        posed_(link.coupling_),
        poses_(mapped_poses(link.stage().axes(), link.circuit_axes_, link.load_)) {}

  void compute(Block& block) override {
    const std::vector<double> mutuals = link_.mutuals_of(block);
    const Outputs outputs(block);
    for (const Run& run : block.runs(link_.circuit_axes_)) {
      if (!block.has_answer(run)) continue;
      if (run.key != circuit_key_) {
        circuit_ = set_circuit(block.point(run.begin));
        circuit_key_ = run.key;
      }
      if (!record(block, run, circuit_)) continue;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if ((i - run.begin) % LinkSolver::poses_foreseen == 0)
          solver_.foresee(std::span(mutuals).subspan(i, std::min(LinkSolver::poses_foreseen, run.end - i)));
        if (!block.has_answer(i)) continue;
        if (posed_.any()) solver_.set_pose(posed_.at(block.point(i)));
        if (record(block, i, solver_.solve(mutuals[i], solution_))) outputs.store(i, solution_);
      }
    }
  }

  // Its only complex results are the four signals.
  bool sets_all_of(const Result& result) const override { return result.type == Type::complex; }

 private:
  Standing set_circuit(const Point& point) {
    Outcome<BuiltLink> built = builder_.at(point);
    if (built.ok()) solver_.set(std::move(built.value.parts), built.value.load, link_.method_, poses_);
    return built.standing();
  }

  const LinkStage& link_;
  Builder builder_;
  PosedWindings posed_;
  std::uint64_t poses_;  // of each circuit
  std::optional<std::uint64_t> circuit_key_;
  Standing circuit_;  // the solver holds this key's circuit only where this is ok
  LinkSolver solver_;
  LinkSolution solution_;
};

class LinkStage::PartsWorker : public Worker {
 public:
  explicit PartsWorker(const LinkStage& link) : builder_(link) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) {
      const Outcome<BuiltLink> built = builder_.at(block.point(i));
      if (!built.ok()) continue;  // it stays NaN, and the first task gives the status
      const LinkParts& parts = built.value.parts;
      block.real("fundamental")[i] = parts.source.frequency;
      block.real("tuning_capacitor")[i] = parts.tuning_capacitance;
      if (!block.has("drive_amplitude")) continue;
      block.real("drive_amplitude")[i] = parts.source.amplitude;
      block.real("series_capacitor")[i] = parts.series_capacitance;
    }
  }

 private:
  Builder builder_;
};

void LinkStage::add_tasks(StagePlan& plan) const {
  const bool many_poses = mapped_poses(stage().axes(), circuit_axes_, load_) >= LinkSolver::fewest_mapped_poses;
  const double cost = method_.transient ? transient_cost : many_poses ? mapped_cost : alone_cost;
  const bool is_shot = has_netlist() || (method_.transient && method_.harmonics > most_reported_harmonics);
  Task& task = is_shot ? add_netlist_task(plan, many_poses) : plan.add_task<PoseWorker>(stage().axes(), cost, *this);
  task.inherits_from = circuit_stages();
  if (method_.transient) {
    plan.add_results({"startup_secondary_voltage", "startup_primary_current", "periods"});
  } else if (!is_shot) {
    plan.add_result("solver_harmonics");
  }
  if (primary().facts().has_core || secondary().facts().has_core) plan.add_result("core_flux_density");
  constexpr std::size_t at_fundamental = 1;
  plan.add_result("primary_voltage");
  Result& primary_current = plan.add_result("primary_current");
  if (has_driver()) primary_current.ranged_value = at_fundamental;
  plan.add_result("secondary_voltage").ranged_value = at_fundamental;
  plan.add_result("secondary_current");

  plan.add_task<PartsWorker>(circuit_axes_, parts_cost, *this);
  plan.add_result("fundamental");
  if (!has_driver()) plan.add_results({"drive_amplitude", "series_capacitor"});
  plan.add_result("tuning_capacitor");
  netlists_->add_parameter_task(plan);
  if (load_.is_tabulated) add_load_curve(plan, load_);
}

}  // namespace spurcast
