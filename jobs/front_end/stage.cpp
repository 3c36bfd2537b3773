#include "jobs/front_end/stage.hpp"

#include <fmt/format.h>

#include "jobs/circuit/planned_netlist.hpp"
#include "jobs/circuit/source_keys.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/netlist/bench.hpp"
#include "models/netlist/parts.hpp"

namespace spurcast {
namespace {

constexpr std::size_t waveform_samples = 64;
// Seconds for each point.
constexpr double balance_cost = 1e-4;
constexpr double shooting_cost = 2e-3;
constexpr double extraction_cost = 5e-3;
constexpr double transient_cost = 5e-3;
constexpr double copying_cost = 1e-6;

bool is_shot(const PlannedLoad& load, const CircuitMethod& method) {
  return load.netlist || method.harmonics > most_reported_harmonics;
}

void store_solution(Block& block, std::size_t i, const FrontEndBench& bench, const BenchSolution& found) {
  const std::size_t lines = bench.method.harmonics + 1;
  const auto currents = std::span(found.current).first(lines);
  fill_row(block.complex("voltage"), block.size(), i, std::span(found.voltage).first(lines), std::identity());
  fill_row(block.complex("current"), block.size(), i, currents, std::identity());
  fill_row(block.real("spur_level"), block.size(), i, currents,
           [&](Complex current) { return spur_level(current, currents[1]); });
  fill_row(block.real("spur_power"), block.size(), i, currents,
           [&](Complex current) { return spur_power(current, bench.source.resistance); });
  fill_row(block.real("spur_phase"), block.size(), i, currents,
           [](Complex current) { return std::arg(current) * 180 / pi; });
  block.real("equivalent_resistance")[i] = found.equivalent_resistance;
  block.real("equivalent_capacitance")[i] = found.equivalent_capacitance;
  sample_period(found, block.real("voltage_waveform").subspan(i * waveform_samples, waveform_samples),
                block.real("current_waveform").subspan(i * waveform_samples, waveform_samples));
  if (!bench.method.transient) return;
  fill_row(block.real("startup_voltage"), block.size(), i, found.startup_voltage, std::identity());
  fill_row(block.real("startup_current"), block.size(), i, found.startup_current, std::identity());
  block.real("periods")[i] = found.periods;
}

void store_waves(Block& block, std::size_t i, const WaveRow& row) {
  block.real("incident_wave")[i] = row.incident;
  fill_row(block.complex("x_f"), block.size(), i, row.f, std::identity());
  fill_row(block.complex("x_s"), block.size(), i, row.s, std::identity());
  fill_row(block.complex("x_t"), block.size(), i, row.t, std::identity());
}

void plan_fit_results(StagePlan& plan, const PolynomialFit& fit) {
  const std::size_t terms = fit.conductance_terms.size();
  plan.define_axis({"power", "1", "Power of |u|, in volts", {}, {}, terms + 1});
  add_point_task(plan, {}, copying_cost, [fit, terms](Block& block, std::size_t /*i*/, const Point& /*point*/) {
    for (std::size_t n = 0; n <= terms; ++n) {
      block.real("fitted_conductance")[n] = (n > 0 ? fit.conductance_terms[n - 1] : 1) / fit.resistance;
      block.real("fitted_capacitance")[n] = (n > 0 ? fit.capacitance_terms[n - 1] : 1) * fit.capacitance;
    }
    block.real("misfit")[0] = fit.misfit;
    return Standing{};
  });
  plan.add_results({"fitted_conductance", "fitted_capacitance", "misfit"});
}

}  // namespace

class FrontEndStage::BenchWorker : public Worker {
 public:
  explicit BenchWorker(const FrontEndStage& bench) : bench_(bench), extracts_(bench.settings().has("xparameters")) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (block.has_answer(i)) record(block, i, solve(block, i, block.point(i)));
    }
  }

 private:
  Outcome<BenchSolution> solve_bench(const FrontEndBench& bench, const Point& point) {
    if (!is_shot(bench_.load_, bench.method)) return solver_.solve(bench);
    const auto& netlist = bench_.load_.netlist;
    const Outcome<nodal::Subcircuit> load =
        netlist ? netlist->at(point, bench.source.frequency) : built_in_load(bench.load);
    if (!load.ok()) return load.standing();
    return solve_netlist_bench(bench.source, load.value, bench.method);
  }

  Standing solve(Block& block, std::size_t i, const Point& point) {
    const Outcome<LoadRef>& load = load_.get(bench_.load_.axes.flat(point), [&] { return bench_.load_.at(point); });
    if (!load.ok()) return load.standing();
    const FrontEndBench description{source_at(bench_.settings(), point), load.value, bench_.method_};
    const Outcome<BenchSolution> found = solve_bench(description, point);
    if (!found.ok()) return found.standing();
    store_solution(block, i, description, found.value);
    if (extracts_) {
      const Outcome<WaveRow> row = bench_.extract(load.value, point);
      if (!row.ok()) return row.standing();
      store_waves(block, i, row.value);
    }
    return found.standing();
  }

  const FrontEndStage& bench_;
  bool extracts_;
  Cached<Outcome<LoadRef>> load_;
  BenchSolver solver_;
};

FrontEndStage::FrontEndStage(StagePlan& plan) : Handle(plan) {
  one_of(settings(), {"source.amplitude"}, true);
  load_ = plan_load(plan);
  method_ = plan_method(plan, load_);
  if (load_.netlist) load_.netlist->check(settings(), "load", settings().number("source.frequency"));
  Axis angle{"cycle_angle", "deg", "Time, as the angle of the source's cosine"};
  for (std::size_t t = 0; t < waveform_samples; ++t)
    angle.values.push_back(360.0 * static_cast<double>(t) / waveform_samples);
  plan.define_axis(std::move(angle));

  const bool extracts = settings().has("xparameters");
  const double steady_cost = extracts ? extraction_cost : is_shot(load_, method_) ? shooting_cost : balance_cost;
  Task& task = plan.add_task<BenchWorker>(stage().axes(), method_.transient ? transient_cost : steady_cost, *this);
  task.inherits_from = load_.inherits_from;
  plan.add_results({"voltage", "current", "spur_level", "spur_power", "spur_phase", "equivalent_resistance",
                    "equivalent_capacitance", "voltage_waveform", "current_waveform"});
  if (method_.transient) plan.add_results({"startup_voltage", "startup_current", "periods"});
  if (extracts) plan_extraction(plan);
  if (load_.fit) plan_fit_results(plan, *load_.fit);
}

void FrontEndStage::plan_extraction(StagePlan& plan) const {
  if (load_.waves) settings().refuse("xparameters", "the load is X-parameters already");
  if (load_.netlist)
    settings().refuse("xparameters", "they are not extracted from a netlist; give the link this stage as its load");
  if (method_.harmonics > most_reported_harmonics)
    settings().refuse("harmonics", fmt::format("X-parameters end at harmonic {}", most_reported_harmonics));
  if (settings().number("source.resistance").lowest == 0)
    settings().refuse("source.resistance", "X-parameters take this as their reference, so it must be above 0");
  const auto waves = static_cast<std::uint64_t>(method_.harmonics) + 1;
  plan.define_axis({"incident_harmonic", "1", "Harmonic of the small incident wave", {}, {}, waves});
  plan.add_results({"incident_wave", "x_f", "x_s", "x_t"});
}

AxisRef FrontEndStage::drive_axis() const {
  const Number& amplitude = settings().number("source.amplitude");
  const bool is_fixed = !settings().number("source.frequency").axis && !settings().number("source.resistance").axis;
  return settings().has("xparameters") && is_fixed && !amplitude.distribution ? amplitude.axis : nullptr;
}

WaveFacts FrontEndStage::wave_facts() const {
  return {settings().number("source.frequency").nominal, method_.harmonics};
}

Outcome<WaveRow> FrontEndStage::extract(const LoadRef& load, const Point& point) const {
  return bench_xparameters({source_at(settings(), point), load, method_},
                           settings().value_or("xparameters.offset", point, 0));
}

Outcome<WaveRow> FrontEndStage::stored_row(const Point& point) const {
  const StoredResults& stored = stage().stored();
  if (stored.read_value("status", point) != 0)
    return impossible(fmt::format("front end {} has no answer at one of its amplitudes", stage().study_name()));
  const auto flags = static_cast<Flags>(stored.read_value("flags", point));
  return WaveRow{stored.read_value("incident_wave", point), stored.read_complex("x_f", point),
                 stored.read_complex("x_s", point), stored.read_complex("x_t", point),
                 (flags & flag::beyond_table) != 0};
}

Outcome<WaveLoadRef> FrontEndStage::xparameters(const Point& point) const {
  const AxisRef drives = drive_axis();
  const bool is_stored = !stage().is_overridden(point);
  std::vector<WaveRow> rows;
  for (Point at = point; rows.size() < drives->size();) {
    at.index[drives->id] = rows.size();
    const Outcome<LoadRef> load = is_stored ? Outcome<LoadRef>() : load_.at(at);
    if (!load.ok()) return load.standing();
    Outcome<WaveRow> row = is_stored ? stored_row(at) : extract(load.value, at);
    if (!row.ok()) return row.standing();
    rows.push_back(std::move(row.value));
  }
  return wave_load(std::move(rows), settings().value("source.frequency", point),
                   settings().value("source.resistance", point));
}

void FrontEndStage::summarize(Summary& summary) const {
  summary.line(fmt::format("R {}, C {}", range_of(stage(), "equivalent_resistance"),
                           range_of(stage(), "equivalent_capacitance")));
  if (method_.harmonics >= 3) summary.line("Third harmonic of the current " + range_of(stage(), "spur_level", 3));
}

}  // namespace spurcast
