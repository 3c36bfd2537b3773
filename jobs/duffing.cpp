// The `duffing` job: equation (103) of Oleszek (2021), as a cubic load behind a linear port.
#include "jobs/circuit/curve_results.hpp"
#include "jobs/planning.hpp"

namespace spurcast {
namespace {

void compute(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const auto at = [&](std::string_view path) { return stage.number(path).at(point); };
  const double damping = at("damping"), stiffness = at("stiffness"), force = at("force");
  const double highest = number_or(stage, "harmonics", point, HUGE_VAL);
  const auto network = [&](double omega) -> Network {
    return [=](int first, int step, Port& port) {
      port.omega = omega;
      for (std::size_t n = 0; n < port.voltage.size(); ++n) {
        const int k = first + step * static_cast<int>(n);
        port.impedance[n] = k > highest ? 0 : 1.0 / Complex(stiffness - std::pow(k * omega, 2), damping * k * omega);
        port.voltage[n] = k == 1 ? force * port.impedance[n] : 0;
      }
    };
  };
  StateEquations e{{2, 2}, {2, 2}};  // of x and x'
  e.mass(0, 1) = 1, e.stiffness(0, 0) = stiffness, e.stiffness(0, 1) = damping;
  e.mass(1, 0) = 1, e.stiffness(1, 1) = -1;
  // A curve with fewer harmonics than matter is no solution of these equations.
  std::function<StateEquations(double)> equations;
  if (std::isinf(highest)) equations = [&](double) { return e; };
  store_curve(
      block, i,
      trace_resonance(polynomial_load(1, 0, {0, at("cubic")}, {}), true, network, equations, at("from"), at("to")));
}

void plan(Stage& stage) {
  add_point_task(stage, stage.axes(), 0.03, compute);
  add_curve_results(stage, "1", "1", true);
}

}  // namespace

Job duffing_job() {
  using key::quantity;
  return {"duffing",
          "The resonance curve of x'' + damping x' + stiffness x + cubic x^3 = force cos(w t)",
          1,
          {quantity("damping", "1", 1e-6, 1e6, "Delta").by_default("0.05"),
           quantity("stiffness", "1", 1e-6, 1e12, "Alpha").by_default("1"),
           quantity("cubic", "1", -1e12, 1e12, "Beta; a negative one softens").required(),
           quantity("force", "1", 1e-12, 1e12, "Xi").by_default("0.2"),
           quantity("from", "1", 1e-6, 1e9, "The least w").by_default("0.5"),
           quantity("to", "1", 1e-6, 1e9, "The greatest w").by_default("1.5"),
           key::integer("harmonics", 1, 47,
                        "The highest that takes part; 1 gives the textbook's curve. By default all that matter")},
          curve_results(),
          plan,
          summarize_curve};
}

}  // namespace spurcast
