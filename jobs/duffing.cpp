// The `duffing` job: the resonance curve of Duffing's oscillator.
#include "jobs/circuit/curve_results.hpp"
#include "models/link/resonance.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {
namespace {

constexpr double seconds_per_curve = 0.03;

class DuffingStage : public Handle {
 public:
  explicit DuffingStage(StagePlan& plan) : Handle(plan) {
    add_curve_task(plan, {"1", "1", true, seconds_per_curve, std::bind_front(&DuffingStage::trace, this)});
  }

  void summarize(Summary& summary) const override { summarize_curve(stage(), summary); }

 private:
  Outcome<ResonanceCurve> trace(const Point& point, double from, double to) const {
    Duffing oscillator;
    oscillator.damping = settings().value("damping", point);
    oscillator.stiffness = settings().value("stiffness", point);
    oscillator.cubic = settings().value("cubic", point);
    oscillator.force = settings().value("force", point);
    oscillator.harmonics = settings().value_or("harmonics", point, HUGE_VAL);
    return duffing_resonance(oscillator, from, to);
  }
};

}  // namespace

Job duffing_job() {
  using key::quantity;
  return {"duffing",
          "The resonance curve of x'' + damping x' + stiffness x + cubic x^3 = force cos(w t)",
          2,
          {quantity("damping", "1", 1e-6, 1e6, "The coefficient of x', which is 1 / Q where the stiffness is 1")
               .by_default("0.05"),
           quantity("stiffness", "1", 1e-6, 1e12, "The square of the resonant w under a small drive").by_default("1"),
           quantity("cubic", "1", -1e12, 1e12, "The nonlinearity; a negative one bends the peak to lower w").required(),
           quantity("force", "1", 1e-12, 1e12, "The amplitude of the driving cosine").by_default("0.2"),
           quantity("from", "1", 1e-6, 1e9, "The least angular frequency w").by_default("0.5"),
           quantity("to", "1", 1e-6, 1e9, "The greatest angular frequency w").by_default("1.5"),
           key::integer(
               "harmonics", 1, 47,
               "The highest harmonic that is solved for; 1 gives the textbook's curve. By default all that matter")},
          curve_results(),
          plan_with<DuffingStage>};
}

}  // namespace spurcast
