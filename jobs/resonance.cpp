// The `resonance` job: a link's secondary voltage over frequency, M or drive, through its folds.
#include "jobs/circuit/curve_results.hpp"
#include "jobs/circuit/link_setup.hpp"
#include "jobs/circuit/load_keys.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"

namespace spurcast {
namespace {

void compute(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const Stage& link = stage.input("link");
  const LoadRef load = load_at(link, point);
  const LinkParts parts = stored_link_parts(link, point, *load);
  const double own_mutual = mutual_at(link, point);
  const double from = stage.number("from").at(point), to = stage.number("to").at(point);
  const std::string& over = stage.word("over");
  if (over == "mutual" &&
      to * to > parts.primary.low_frequency_inductance() * parts.secondary.low_frequency_inductance()) {
    block.status()[i] = status::overcoupled;
    return;
  }
  const auto parts_at = [&](double value) {
    LinkParts varied = parts;
    if (over != "mutual") (over == "frequency" ? varied.source.frequency : varied.source.amplitude) = value;
    return varied;
  };
  const auto mutual_for = [&](double value) { return over == "mutual" ? value : own_mutual; };
  const auto network = [&](double value) -> Network {
    return [circuit = LinkCircuit(parts_at(value), *load), mutual = mutual_for(value)](
               int first, int step, Port& port) mutable { circuit.fill(mutual, first, step, port); };
  };
  const auto equations = [&](double value) { return narrowband_equations(parts_at(value), mutual_for(value), *load); };
  const ResonanceCurve curve = trace_resonance(load, parts.source.is_odd(), network, equations, from, to);
  // These were of the link's own point.
  block.flags()[i] &= ~(flag::bistable | flag::beyond_table | flag::oscillating);
  if (curve.peak_voltage > load->range) block.flags()[i] |= flag::beyond_table;
  store_curve(block, i, curve);
}

void plan(Stage& stage) {
  const Stage& link = stage.input("link");
  if (has_wave_load(link))
    stage.refuse("link", "this needs a load with a current at each voltage, and X-parameters have none");
  const std::string& over = stage.word("over");
  add_point_task(stage, stage.axes(), 0.05, compute);
  add_curve_results(stage, over == "frequency" ? "Hz" : over == "mutual" ? "H" : "V", "V", over == "frequency");
}

}  // namespace

Job resonance_job() {
  using namespace key;
  Job job{"resonance",
          "A link's secondary voltage as one value is varied, by continuation through its folds",
          1,
          {stage("link", {"link"}, "Each of its points gets a curve, with its capacitors and drive held").required(),
           word("over", {"frequency", "mutual", "amplitude"}, "What is varied").by_default("frequency")},
          curve_results(),
          plan,
          summarize_curve};
  for (const char* end : {"from", "to"}) {
    job.keys.insert(job.keys.end(),
                    {quantity(end, "Hz", 1, 1e8, "An end of the range").required().when("over", {"frequency"}),
                     quantity(end, "H", 0, 100, "An end of the range").required().when("over", {"mutual"}),
                     quantity(end, "V", 0, 1e5, "An end of the range").required().when("over", {"amplitude"})});
  }
  return job;
}

}  // namespace spurcast
