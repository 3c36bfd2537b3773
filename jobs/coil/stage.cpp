#include "jobs/coil/stage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/coil/keys.hpp"
#include "jobs/coil/measured.hpp"
#include "jobs/coil/recent_coils.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coil/resonances.hpp"
#include "jobs/coil/results.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/coil/core_panels.hpp"
#include "models/coil/limits.hpp"
#include "models/coil/mounting.hpp"
#include "models/coil/shape.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::string hertz(double frequency) { return format_quantity(frequency, "Hz"); }

// The analytic method takes every pair of turns. The field method's work for each turn grows until it has all its
// neighbours.
double seconds_per_point(const CoilFacts& facts) {
  constexpr double overhead = 5e-5;
  constexpr double field_turn = 2e-5;
  constexpr double field_neighbour = 4e-8;
  constexpr double most_neighbours = 5000;
  constexpr double analytic_pair = 2e-8;
  constexpr double mounting = 0.05;
  const double solves = facts.bandwidth > 0 ? 8 : 1;
  const auto turns = static_cast<double>(facts.turns);
  return overhead + (facts.is_mounted ? mounting : 0) +
         (facts.is_analytic ? analytic_pair * turns * turns
                            : solves * turns * (field_turn + field_neighbour * std::min(turns, most_neighbours)));
}

// Of a stored row whose tail may be padding; NaN where it has no value at all.
double row_sum(const std::vector<double>& row) {
  double sum = row[0];
  for (std::size_t k = 1; k < row.size(); ++k) sum += std::isnan(row[k]) ? 0 : row[k];
  return sum;
}

}  // namespace

class CoilStage::PointSolver : public Worker {
 public:
  explicit PointSolver(const CoilStage& coil) : coil_(coil), cache_(*coil.planning_cache_) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) {
      const CoilDescription description = coil_.description(block.point(i));
      const Outcome<SolvedCoil> solved = coil_.solve(description, coil_.frequencies_, cache_);
      if (record(block, i, solved)) store_coil_results(block, i, coil_.frequencies_, description, solved.value);
      if (solved.value.mounted) coil_.recent_->keep(coil_.stage().axes().flat(block.point(i)), solved.value.mounted);
    }
  }

 private:
  const CoilStage& coil_;
  CoreCache cache_;
};

CoilStage::CoilStage(StagePlan& plan)
    : Handle(plan),
      keys_(std::make_unique<CoilKeys>(plan)),
      planning_cache_(std::make_unique<CoreCache>()),
      recent_(std::make_unique<RecentCoils>()),
      frequencies_(settings().constants("frequencies")) {
  if (settings().has("lumped.file")) measured_ = std::make_unique<MeasuredCoil>(settings());
  const bool fitted = measured_ && measured_->gives_circuit();
  facts_ = keys_->facts(fitted);

  const std::vector<Override> means = stage().nominal_overrides();
  Point first;
  first.overrides = means;
  nominal_ = description(first);
  nominal_trusted_ = trusted_range(nominal_, facts_.is_analytic ? coil_shape(nominal_).value : CoilSources{});
  if (measured_) measured_->warn(plan, nominal_);
  // Every point is flagged for itself. The two ends of the sweeps give the reasons.
  warn_of_doubts(plan, nominal_);
  const Axes sweeps = stage().axes().without(stage().axes().of_kind(AxisKind::sample));
  if (facts_.is_analytic && !sweeps.empty())
    warn_of_doubts(plan, description(sweeps.point(sweeps.points() - 1, first)));
  if (settings().written("frequencies")) {
    const auto listed = std::ranges::minmax(frequencies_);
    warn_beyond_data(plan, "frequencies", listed.min, listed.max);
  }

  plan.add_task<PointSolver>(stage().axes(), seconds_per_point(facts_), *this);
  add_coil_results(plan, facts_, frequencies_, nominal_, fitted);
  if (measured_) measured_->add_tasks(plan);
}

CoilStage::~CoilStage() = default;

CoilDescription CoilStage::description(const Point& point) const {
  CoilDescription coil = keys_->description(point);
  if (measured_) coil.fit = measured_->fit(point);
  return coil;
}

Outcome<CoilSources> CoilStage::shape(const Point& point) const { return coil_shape(keys_->description(point)); }

Outcome<SolvedCoil> CoilStage::solve(const Point& point) const {
  if (!stage().is_stored()) return solve(description(point), {}, *planning_cache_);
  CoreCache cache = *planning_cache_;
  return solve(description(point), {}, cache);
}

Outcome<SolvedCoil> CoilStage::solve(const CoilDescription& coil, std::span<const double> frequencies,
                                     CoreCache& cache) const {
  if (measured_ && measured_->gives_circuit() && !coil.fit) return impossible("that band of the sweep is not a coil's");
  return solve_coil(coil, frequencies, cache);
}

Outcome<CoilModel> CoilStage::model(const Point& point) const {
  if (is_stored_at(point)) {
    Outcome<CoilModel> stored = read_stored_model(stage(), point);
    if (stored.ok() && facts_.is_mounted) read_stored_mounting(stage(), point, keys_->description(point), stored.value);
    return stored;
  }
  Outcome<SolvedCoil> solved = solve(point);
  if (!solved.ok()) return solved.standing();
  return {std::move(solved.value.model), solved.flags};
}

Outcome<CoilSources> CoilStage::sources(const Point& point) const {
  if (facts_.is_mounted) {
    Outcome<CoilSources> found = shape(point);
    if (!found.ok()) return found;
    const std::shared_ptr<const MountedCoil> solved = currents(point);
    return {with_induced_currents(std::move(found.value), *solved), solved->resolved ? 0 : flag::accuracy_missed};
  }
  if (is_stored_at(point)) return read_stored_sources(stage(), point);
  Outcome<SolvedCoil> solved = solve(point);
  if (!solved.ok()) return solved.standing();
  return {std::move(solved.value.sources), solved.flags};
}

std::shared_ptr<const MountedCoil> CoilStage::currents(const Point& point) const {
  if (facts_.is_analytic) return nullptr;
  const bool is_plain = !stage().is_overridden(point);
  const std::uint64_t key = stage().axes().flat(point);
  std::shared_ptr<const MountedCoil> solved = is_plain ? recent_->find(key) : nullptr;
  if (solved) return solved;
  const CoilDescription coil = keys_->description(point);
  const Outcome<CoilSources> wound = coil_shape(coil);
  if (!wound.ok()) return nullptr;
  solved = solve_assembly(coil, wound.value);
  if (is_plain) recent_->keep(key, solved);
  return solved;
}

double CoilStage::inductance(const Point& point) const {
  if (is_stored_at(point)) return stage().stored().read_value("dc_inductance", point);
  const Outcome<CoilModel> solved = model(point);
  return solved.ok() ? solved.value.low_frequency_inductance() : NAN;
}

double CoilStage::self_resonance(const Point& point) const {
  if (is_stored_at(point)) return stage().stored().read_value("self_resonance", point);
  const Outcome<CoilModel> solved = model(point);
  return solved.ok() ? solved.value.self_resonance() : NAN;
}

std::vector<double> CoilStage::disorder_features(const Point& point) const {
  std::vector<double> features;
  for (const Result* result : disorder_results())
    features.push_back(row_sum(stage().stored().read(result->name, point)));
  return features;
}

std::vector<const Result*> CoilStage::disorder_results() const {
  std::vector<const Result*> results;
  for (const char* name : {"dc_inductance", "capacitance", "resistance", "dc_resistance", "turn_axial"})
    results.push_back(&stage().result(name));
  return results;
}

void CoilStage::warn_of_doubts(StagePlan& plan, const CoilDescription& coil) const {
  if (!facts_.is_analytic) return;
  const Outcome<CoilSources> wound = coil_shape(coil);
  if (!wound.ok()) return;
  for (const std::string& doubt : analytic_doubts(coil, wound.value))
    plan.warn("method", doubt + "; use method: field");
}

void CoilStage::warn_beyond_data(StagePlan& user, std::string_view path, double fundamental, double highest) const {
  const std::string& name = stage().name();
  const auto check_table = [&](const MaterialTable& table, std::string_view what) {
    if (table.frequency.size() < 2 || table.frequency.back() >= highest) return;
    user.warn(path, fmt::format("the {} of coil {} is known up to {}, and is held at that value up to {}", what, name,
                                hertz(table.frequency.back()), hertz(highest)));
  };
  if (nominal_.core) check_table(nominal_.core->permeability, "permeability");
  for (const BodyDescription& body : nominal_.bodies) check_table(body.permeability, "permeability of a body");
  check_table(nominal_.permittivity, "permittivity");

  const FrequencyRange& trusted = nominal_trusted_;
  if (!nominal_.fit) {
    if (fundamental <= trusted.to) return;
    user.warn(path, fmt::format("the analytic resistance of coil {} holds up to {}, and can be several times off at "
                                "{}; use method: field",
                                name, hertz(trusted.to), hertz(fundamental)));
    return;
  }
  const auto warn_outside = [&](std::string_view where, double frequency) {
    user.warn(path, fmt::format("coil {} is fitted from {} to {}, and its impedance is extrapolated {} {}", name,
                                hertz(nominal_.fit->from), hertz(nominal_.fit->to), where, hertz(frequency)));
  };
  if (fundamental < trusted.from) warn_outside("down to", fundamental);
  if (highest > trusted.to) warn_outside("up to", highest);
}

void CoilStage::summarize(Summary& summary) const {
  if (!facts_.has_inductance) return;
  summary.line(fmt::format("L {}, R_dc {}, C {}, self-resonance {}", range_of(stage(), "dc_inductance"),
                           range_of(stage(), "dc_resistance"), range_of(stage(), "capacitance"),
                           range_of(stage(), "self_resonance")));
  // A link knows the working frequency. Without one, the listed frequency nearest to the usual carrier stands for it.
  const auto nearest =
      std::ranges::min_element(frequencies_, {}, [](double f) { return std::abs(std::log(f / reference_frequency)); });
  const auto k = static_cast<std::size_t>(nearest - frequencies_.begin());
  const std::string loss =
      fmt::format("R {}, Q {}", range_of(stage(), "resistance", k), range_of(stage(), "quality", k));
  if (!nominal_.bodies.empty()) {
    summary.provisional.push_back(
        fmt::format("With its bodies, at {}: L {}, {}", hertz(*nearest), range_of(stage(), "inductance", k), loss));
  } else if (facts_.has_resistance) {
    summary.provisional.push_back(fmt::format("At {}: {}", hertz(*nearest), loss));
  }
  summarize_resonances(*this, summary);
  if (measured_) measured_->summarize(stage(), summary);
  if (!nominal_.fit && std::isfinite(nominal_trusted_.to)) {
    summary.line(fmt::format("The analytic resistance holds up to {}, and can be several times off above that",
                             range_of(stage(), "trusted_to")));
  }
}

const CoilStage& coil_with_shape(const Settings& settings, std::string_view path) {
  const auto& coil = settings.input<CoilStage>(path);
  if (!coil.facts().has_shape)
    settings.refuse(path, "coil " + coil.stage().name() + " has no geometry; give it a winding, turns_file or section");
  return coil;
}

void require_circuit(const Settings& settings, std::string_view path, const CoilStage& coil) {
  if (coil.facts().has_inductance && coil.facts().has_resistance) return;
  settings.refuse(path, "coil " + coil.stage().name() +
                            " has no inductance and resistance; give it a winding, a turns_file, or both values under "
                            "lumped");
}

Job coil_job() {
  return {.name = "coil",
          .help = "A coil's impedance and field sources, from its geometry or from measured values",
          .revision = 4,
          .keys = coil_keys(),
          .results = coil_results(),
          .plan = plan_with<CoilStage>};
}

}  // namespace spurcast
