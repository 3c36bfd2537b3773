// The `resonance` job: a link's secondary voltage over frequency, M or drive, through its folds.
#include "models/link/resonance.hpp"

#include "jobs/circuit/curve_results.hpp"
#include "jobs/link/stage.hpp"
#include "models/netlist/resonance.hpp"

namespace spurcast {
namespace {

constexpr double seconds_per_curve = 0.05;

class ResonanceStage : public Handle {
 public:
  explicit ResonanceStage(StagePlan& plan) : Handle(plan), link_(settings().input<LinkStage>("link")) {
    if (link_.load().waves)
      settings().refuse("link", "this needs a load with a current at each voltage, and X-parameters have none");
    std::string unit = "Hz";
    if (settings().word("over") == "mutual") {
      varied_ = Varied::mutual;
      unit = "H";
    } else if (settings().word("over") == "amplitude") {
      if (link_.has_driver())
        settings().refuse("over", "a driver has no one amplitude; sweep its parameter in the link");
      varied_ = Varied::amplitude;
      unit = "V";
    }
    Task& task = add_curve_task(plan, {unit, "V", varied_ == Varied::frequency, seconds_per_curve,
                                       std::bind_front(&ResonanceStage::trace, this)});
    // The curve uses the link's circuit, and not its solution at its own point.
    task.inherits_from = link_.circuit_stages();
  }

  void summarize(Summary& summary) const override { summarize_curve(stage(), summary); }

 private:
  Outcome<ResonanceCurve> trace(const Point& point, double from, double to) const {
    const Outcome<BuiltLink> circuit = link_.circuit(point);
    if (!circuit.ok()) return circuit.standing();
    const Outcome<double> mutual = link_.mutual(point);
    if (!mutual.ok()) return mutual.standing();
    if (link_.has_netlist()) {
      const Outcome<NetlistLink> link = link_.netlist_link(point);
      if (!link.ok()) return link.standing();
      return netlist_resonance(link.value, mutual.value, varied_, from, to);
    }
    return link_resonance(circuit.value.parts, circuit.value.load, mutual.value, varied_, from, to);
  }

  const LinkStage& link_;
  Varied varied_ = Varied::frequency;
};

}  // namespace

Job resonance_job() {
  using namespace key;
  Job job{
      "resonance",
      "A link's secondary voltage as one value is varied, with its jumps and unstable parts",
      3,
      {stage("link", {"link"}, "The link to trace. Each of its points gets a curve, with its capacitors and drive held")
           .required(),
       word("over", {"frequency", "mutual", "amplitude"},
            "What is varied along the curve: the carrier's frequency, M or the source's amplitude")
           .by_default("frequency")},
      curve_results(),
      plan_with<ResonanceStage>};
  for (const auto& [end, help] : {std::pair{"from", "The value of that quantity at which the curve begins"},
                                  {"to", "The value of that quantity at which the curve ends"}}) {
    job.keys.push_back(quantity(end, "Hz", 1, 1e8, help).required().when("over", {"frequency"}));
    job.keys.push_back(quantity(end, "H", 0, 100, help).required().when("over", {"mutual"}));
    job.keys.push_back(quantity(end, "V", 0, 1e5, help).required().when("over", {"amplitude"}));
  }
  return job;
}

}  // namespace spurcast
