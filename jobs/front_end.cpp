// The `front_end` job: a load on the bench, behind a source and its resistance.
#include <fmt/format.h>

#include "jobs/circuit/load_keys.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/circuit/xparameters.hpp"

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
    const Source source = source_at(stage_, point);
    if (is_transient(stage_)) {
      Transient found;
      if (!run_transient(stage_, bench_equations(source), solver.load(), source, block, i, found)) return;
      fill_row(block.real("startup_voltage"), block.size(), i, found.startup[0], std::identity());
      fill_row(block.real("startup_current"), block.size(), i, found.startup[1], std::identity());
      store(block, i, found.phasors[0], found.phasors[1], source);
    } else {
      const Network bench =
          bench_network(solver.load(), source.frequency, source.resistance, [&](int k) { return source.harmonic(k); });
      solver.solve(bench, solution_);
      judge(solution_, solver.load(), block.status()[i], block.flags()[i]);
      if (!solution_.converged) return;
      const std::vector<Complex> current = solver.currents(bench, solution_);
      std::vector<Complex> u(current.size());
      for (int k = 0; k < std::ssize(u); ++k) u[k] = solver.harmonic(solution_, k);
      store(block, i, u, current, source);
    }
    if (stage_.has("xparameters")) extract(block, i, point, source);
  }

  void extract(Block& block, std::size_t i, const Point& point, const Source& source) const {
    const WaveRow row =
        extract_xparameters(load_at(stage_, point), source.frequency, source.resistance, source.amplitude, width_ - 1,
                            number_or(stage_, "xparameters.offset", point, 0));
    if (row.f.empty()) block.status()[i] = status::not_converged;
    block.real("incident_wave")[i] = row.incident;
    fill_row(block.complex("x_f"), block.size(), i, row.f, std::identity());
    fill_row(block.complex("x_s"), block.size(), i, row.s, std::identity());
    fill_row(block.complex("x_t"), block.size(), i, row.t, std::identity());
  }

  void store(Block& block, std::size_t i, std::vector<Complex> u, std::vector<Complex> current,
             const Source& source) const {
    u.resize(std::max<std::size_t>(u.size(), width_)), current.resize(u.size());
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

void plan_extraction(Stage& stage) {
  if (has_wave_load(stage)) stage.refuse("xparameters", "the load is X-parameters already");
  if (stage.number("source.resistance").lowest == 0)
    stage.refuse("source.resistance", "X-parameters take this as their reference, so it must be above 0");
  stage.define_axis({"incident_harmonic",
                     "1",
                     "Harmonic of the small incident wave",
                     {},
                     {},
                     static_cast<std::uint64_t>(reported_harmonics(stage)) + 1});
  stage.add_results({"incident_wave", "x_f", "x_s", "x_t"});
}

void plan(Stage& stage) {
  one_of(stage, {"source.amplitude"}, true);
  plan_load(stage);
  Axis angle{"cycle_angle", "deg", "Time, as the angle of the source's cosine"};
  for (int t = 0; t < waveform_samples; ++t) angle.values.push_back(360.0 * t / waveform_samples);
  stage.define_axis(std::move(angle));
  stage.add_task<BenchWorker>(stage.axes(), is_transient(stage) ? 0.3 : stage.has("xparameters") ? 5e-3 : 1e-4);
  stage.add_results({"voltage", "current", "spur_level", "spur_power", "spur_phase", "equivalent_resistance",
                     "equivalent_capacitance", "voltage_waveform", "current_waveform"});
  if (is_transient(stage)) stage.add_results({"startup_voltage", "startup_current", "periods"});
  if (stage.has("xparameters")) plan_extraction(stage);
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
  Job job{
      "front_end",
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
       {"voltage_waveform",
        "V",
        "Over one period, from the solved harmonics, so it rings at a square wave's edges",
        {"cycle_angle"}},
       {"current_waveform", "A", "Likewise; against the voltage it is the trajectory i(u)", {"cycle_angle"}},
       {"startup_voltage", "V", "From rest (transient)", {"cycle"}},
       {"startup_current", "A", "From rest (transient)", {"cycle"}},
       {"periods", "1", "Until the transient settled"},
       {"incident_wave", "W^0.5", "The fundamental's a = (U + R I) / sqrt(8 R), for the source's resistance R"},
       {"x_f", "W^0.5", "X^F: the reflected waves under that wave alone", {"harmonic"}, Type::complex},
       {"x_s", "1", "X^S: their change for a small incident wave", {"harmonic", "incident_harmonic"}, Type::complex},
       {"x_t", "1", "X^T: their change for its conjugate", {"harmonic", "incident_harmonic"}, Type::complex},
       {"fitted_conductance", "S", "Coefficients of 1 / R, for a fitted_polynomial", {"power"}},
       {"fitted_capacitance", "F", "Coefficients of C, for a fitted_polynomial", {"power"}},
       {"misfit", "1", "That fit's largest relative error"}},
      plan,
      summarize};
  for (Key& key : load_keys()) job.keys.push_back(std::move(key));
  job.keys.insert(job.keys.end(),
                  {key::group("xparameters", "Extracts them, under a pure cosine of each amplitude"),
                   key::word("xparameters.method", {"jacobian", "offset_phase"},
                             "From the solver's Jacobian, or as a bench would, by equation (85)")
                       .by_default("jacobian"),
                   key::quantity("xparameters.offset", "1", 1e-6, 0.2, "The small signal over the large one")
                       .by_default("0.001")
                       .when("method", {"offset_phase"})});
  return job;
}

}  // namespace spurcast
