// The `front_end` job: a load on the bench, behind a source and its resistance.
#include <fmt/format.h>

#include "jobs/circuit/load_keys.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"

namespace spurcast {
namespace {

constexpr int waveform_samples = 64;

class BenchWorker : public Worker {
 public:
  explicit BenchWorker(const Stage& stage) : stage_(stage), width_(reported_harmonics(stage) + 1) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) try {
        if (block.status()[i] == status::good) solve(block, i, block.point(i));
      } catch (const std::invalid_argument&) {
        block.status()[i] = status::impossible;
      }
  }

 private:
  void solve(Block& block, std::size_t i, const Point& point) {
    PortSolver& solver = solver_.get(solver_axes(stage_).flat(point), [&] { return port_solver_at(stage_, point); });
    const Load& load = solver.load();
    const Source source = source_at(stage_, point);
    const double r = source.resistance;
    const double omega = 2 * pi * source.frequency;
    const Network bench = [&](int first, int step, Port& port) {
      port.omega = omega;
      for (std::size_t n = 0; n < port.voltage.size(); ++n) {
        const int k = first + step * static_cast<int>(n);
        const Complex divider = 1.0 / (1.0 + r * Complex(load.conductance, k * omega * load.capacitance));
        port.impedance[n] = r * divider, port.voltage[n] = source.harmonic(k) * divider;
      }
    };
    solver.solve(bench, solution_);
    judge(solution_, load, block.status()[i], block.flags()[i]);
    if (!solution_.converged) return;

    // The load's own current at the solved voltage; it loses no digits where the source is stiff.
    const int top = std::max(level_harmonics[solution_.level], width_ - 1);
    std::vector<Complex> u(top + 1), current(top + 1);
    Balance& balance = solver.balance(solution_.level);
    std::vector<double> unused(balance.size());
    if (!load.is_linear) balance.residual(solution_.x, unused);
    for (std::size_t n = 0; !load.is_linear && 2 * n < balance.size(); ++n)
      current[balance.harmonic(n)] = balance.load_current(n);
    for (int k = 0; k <= top; ++k)
      current[k] += (u[k] = solver.harmonic(solution_, k)) * Complex(load.conductance, k * omega * load.capacitance);
    store(block, i, u, current, source);
  }

  void store(Block& block, std::size_t i, const std::vector<Complex>& u, const std::vector<Complex>& current,
             const Source& source) const {
    const auto reported = std::span(current).first(width_);
    const auto row = [&](std::string_view name, auto value) {
      fill_row(block.real(name), block.size(), i, reported, value);
    };
    fill_row(block.complex("voltage"), block.size(), i, std::span(u).first(width_), std::identity());
    fill_row(block.complex("current"), block.size(), i, reported, std::identity());
    row("spur_level", [&](Complex value) { return 20 * std::log10(std::abs(value / current[1])); });
    row("spur_power", [&](Complex value) { return 10 * std::log10(std::norm(value) * source.resistance / 2e-3); });
    row("spur_phase", [](Complex value) { return std::arg(value) * 180 / pi; });
    const Complex admittance = current[1] / u[1];
    block.real("equivalent_resistance")[i] = 1 / admittance.real();
    block.real("equivalent_capacitance")[i] = admittance.imag() / (2 * pi * source.frequency);
    const std::span<double> voltages = block.real("voltage_waveform"), currents = block.real("current_waveform");
    for (int t = 0; t < waveform_samples; ++t) {
      const Complex turn = std::polar(1.0, 2 * pi * t / waveform_samples);
      Complex voltage_sum = 0, current_sum = 0;
      for (std::size_t k = u.size(); k-- > 0;)
        voltage_sum = voltage_sum * turn + u[k], current_sum = current_sum * turn + current[k];
      voltages[i * waveform_samples + t] = voltage_sum.real(), currents[i * waveform_samples + t] = current_sum.real();
    }
  }

  const Stage& stage_;
  int width_;
  Cached<PortSolver> solver_;
  PortSolution solution_;
};

void plan(Stage& stage) {
  one_of(stage, {"source.amplitude"}, true);
  plan_load(stage);
  Axis angle{"cycle_angle", "deg", "Time, as the angle of the source's cosine"};
  for (int t = 0; t < waveform_samples; ++t) angle.values.push_back(360.0 * t / waveform_samples);
  stage.define_axis(std::move(angle));
  stage.add_task<BenchWorker>(stage.axes(), 1e-4);
  stage.add_results({"voltage", "current", "spur_level", "spur_power", "spur_phase", "equivalent_resistance",
                     "equivalent_capacitance", "voltage_waveform", "current_waveform"});
  const PolynomialFit* fit = stage.kept<PolynomialFit>();
  if (fit == nullptr) return;
  stage.define_axis({"power", "1", "Power of |u|, in volts", {}, {}, fit->conductance_terms.size() + 1});
  add_point_task(
      stage, {}, 1e-6, [fit](const Stage& /*stage*/, Block& block, std::size_t /*i*/, const Point& /*point*/) {
        for (std::size_t n = 0; n <= fit->conductance_terms.size(); ++n) {
          block.real("fitted_conductance")[n] = (n > 0 ? fit->conductance_terms[n - 1] : 1) / fit->resistance;
          block.real("fitted_capacitance")[n] = (n > 0 ? fit->capacitance_terms[n - 1] : 1) * fit->capacitance;
        }
        block.real("misfit")[0] = fit->misfit;
      });
  stage.add_results({"fitted_conductance", "fitted_capacitance", "misfit"});
}

void summarize(const Stage& stage, Summary& summary) {
  summary.line(
      fmt::format("R {}, C {}", range_of(stage, "equivalent_resistance"), range_of(stage, "equivalent_capacitance")));
  if (reported_harmonics(stage) >= 3) summary.line("Third harmonic of the current " + range_of(stage, "spur_level", 3));
}

}  // namespace

Job front_end_job() {
  Job job{"front_end",
          "A load on the bench: its spurs, equivalent R and C, and waveforms",
          1,
          source_keys(),
          {{"voltage", "V", "Across the load, peak", {"harmonic"}, Type::complex},
           {"current", "A", "Into the load, peak", {"harmonic"}, Type::complex},
           {"spur_level", "dBc", "The current, relative to its fundamental", {"harmonic"}},
           {"spur_power", "dBm", "The current's power in the source's resistance", {"harmonic"}},
           {"spur_phase", "deg", "The current's phase", {"harmonic"}},
           {"equivalent_resistance", "ohm", "In parallel, of the fundamental"},
           {"equivalent_capacitance", "F", "In parallel, of the fundamental"},
           {"voltage_waveform", "V", "Over one period", {"cycle_angle"}},
           {"current_waveform", "A", "Over one period; against the voltage it is the trajectory i(u)", {"cycle_angle"}},
           {"fitted_conductance", "S", "Coefficients of 1 / R, for a fitted_polynomial", {"power"}},
           {"fitted_capacitance", "F", "Coefficients of C, for a fitted_polynomial", {"power"}},
           {"misfit", "1", "That fit's largest relative error"}},
          plan,
          summarize};
  for (Key& key : load_keys()) job.keys.push_back(std::move(key));
  return job;
}

}  // namespace spurcast
