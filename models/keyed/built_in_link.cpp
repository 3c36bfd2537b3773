#include "models/keyed/built_in_link.hpp"

#include "kernels/circuit/link.hpp"
#include "kernels/circuit/wave_load.hpp"
#include "kernels/coil/response_table.hpp"
#include "kernels/keyed/exact_step.hpp"
#include "kernels/keyed/hybrid.hpp"
#include "models/link/link.hpp"

namespace spurcast {
namespace {

// The voltage that is induced in the secondary, over its steady voltage. Its amplitude can grow by pi times this share
// in a cycle. Beyond this a clamp sets in within a cycle or two, and the skirts of its harmonics can be 1 dB off.
constexpr double hybrid_pull_limit = 0.2;
// With more harmonics the hybrid's table takes longer than a transient.
constexpr std::size_t hybrid_harmonics_limit = 40;
// A square wave's harmonics beyond the last line whose sidebands still count.
constexpr int further_source_harmonics = 48;
constexpr double most_ladder_misfit = 0.05;

bool is_wave_load(const Load& load) { return dynamic_cast<const WaveLoad*>(&load) != nullptr; }

// X-parameters state no linear part, so their capacitance at half their range stands for one.
Load linear_part(const Load& load) {
  Load linear;
  linear.conductance = load.conductance;
  linear.capacitance = is_wave_load(load) ? std::max(load.tuning_share, 0.0) : load.capacitance;
  return linear;
}

// Each way finds one signal of the load. All else follows from it and the source, through the linear circuit at each
// line's own frequency.
class BuiltInLink : public KeyedLink {
 public:
  BuiltInLink(BuiltLink link, const Modulation& modulation, bool by_transient)
      : parts_(std::move(link.parts)),
        load_(std::move(link.load)),
        linear_(linear_part(*load_)),
        // The coupled circuit's modes decay no slower than the slower of its two halves'.
        keying_(modulation, parts_.source.frequency,
                ringing_time(narrowband_equations(parts_, 0, linear_), parts_.source.frequency)),
        at_harmonics_(parts_, linear_),
        needs_transient_(by_transient || modulation.answer) {}

  const Keying& keying() const override { return keying_; }
  bool is_symmetric() const override { return load_->is_symmetric; }

  void set_pose(Windings posed) override {
    if (!posed && !parts_.posed) return;
    parts_.posed = std::move(posed);
    at_harmonics_.set_pose(parts_.posed);
    if (at_lines_) at_lines_->set_pose(parts_.posed);
  }

  std::string_view method(double mutual, std::size_t count) override {
    fill_port(mutual, count);
    const Method chosen = choose(mutual);
    return chosen == Method::series ? "its Fourier series" : chosen == Method::hybrid ? "the hybrid" : "a transient";
  }

  Outcome<std::vector<LinkSignals>> lines(double mutual, std::size_t count) override {
    if (Standing coupled = check_mutual(parts_, mutual); !coupled.ok()) return coupled;
    fill_port(mutual, count);
    const Method chosen = choose(mutual);
    Flags flags = keying_.ringing_cycles == most_ringing_cycles ? flag::accuracy_missed : 0;
    LoadLines voltage = chosen == Method::series ? LoadLines{port_.voltage} : LoadLines{};
    if (chosen == Method::hybrid) voltage = by_hybrid(mutual);
    if (voltage.lines.empty() && !is_wave_load(*load_)) voltage = by_transient(mutual, flags);
    if (voltage.lines.empty()) return no_answer(Status::not_converged, "the steps through the telegram failed");
    if (!voltage.repeats) flags |= flag::accuracy_missed;
    if (voltage.beyond_range) flags |= flag::beyond_table;
    if (is_wave_load(*load_) && !hybrid_holds(mutual)) flags |= flag::accuracy_missed;

    std::vector<LinkSignals> signals(count);
    for (std::size_t n = 1; n < count; ++n) {
      const LinkPhasors found = at_lines_->phasors(mutual, static_cast<int>(n), voltage.lines[n]);
      signals[n] = {found.primary_voltage, found.primary_current, voltage.lines[n], found.secondary_current};
    }
    return {std::move(signals), flags};
  }

 private:
  enum class Method { series, hybrid, transient };

  std::size_t harmonics() const { return port_.voltage.size() / static_cast<std::size_t>(keying_.cycles); }

  // A keyed source is a periodic one, whose fundamental is the window's and whose harmonics are the lines.
  void fill_port(double mutual, std::size_t count) {
    port_.voltage.resize(count);
    port_.impedance.resize(count);
    if (!at_lines_) {
      std::vector<Complex> steady(parts_.source.harmonics_to_solve(static_cast<int>(harmonics())) +
                                  further_source_harmonics);
      for (int k = 1; k < std::ssize(steady); ++k) steady[k] = parts_.source.harmonic(k);
      LinkParts keyed = parts_;
      keyed.primary = with_tabulated_network(parts_.primary, keying_.carrier);
      keyed.secondary = with_tabulated_network(parts_.secondary, keying_.carrier);
      keyed.source = {1 / keying_.window(), 1, parts_.source.resistance, false, keyed_lines(keying_, steady, count)};
      keyed.source.distortion[1] -= 1;
      at_lines_.emplace(std::move(keyed), linear_);
    }
    at_lines_->fill(mutual, 0, 1, port_);
  }

  bool hybrid_holds(double mutual) const {
    LinkCircuit steady(parts_, *load_);
    PortSolver solver(load_, parts_.source.is_odd(), 1, Branch::rising);
    PortSolution solution;
    solver.solve(steady.network(mutual), solution);
    if (!solution.converged) return false;
    const Complex voltage = solver.harmonic(solution, 1);
    const Complex current = steady.phasors(mutual, 1, voltage).primary_current;
    const double induced = std::abs(2 * pi * keying_.carrier * mutual * current);
    return induced <= hybrid_pull_limit * std::abs(voltage) && harmonics_follow_envelope(port_, keying_);
  }

  // X-parameters have no transient. A load with a charge, or a falling current, can jump or oscillate.
  Method choose(double mutual) const {
    if (is_wave_load(*load_)) return Method::hybrid;
    if (needs_transient_) return Method::transient;
    if (load_->is_linear) return Method::series;
    const bool is_sine = !parts_.source.square && parts_.source.distortion.empty();
    const bool suits = load_->is_monotone && is_sine && harmonics() <= hybrid_harmonics_limit;
    return suits && hybrid_holds(mutual) ? Method::hybrid : Method::transient;
  }

  LoadLines by_hybrid(double mutual) {
    const EnvelopeCircuit circuit{narrowband_equations(parts_, mutual, linear_), at_harmonics_.network(mutual),
                                  parts_.source.harmonic(1), linear_.capacitance - load_->capacitance};
    LoadLines found = hybrid_current(circuit, load_, keying_, port_.voltage.size());
    for (std::size_t n = 0; n < found.lines.size(); ++n)
      found.lines[n] = port_.voltage[n] - port_.impedance[n] * found.lines[n];
    return found;
  }

  LoadLines by_transient(double mutual, Flags& flags) const {
    StateEquations equations = link_equations(parts_, mutual, static_cast<int>(harmonics()));
    if (equations.misfit > most_ladder_misfit) flags |= flag::accuracy_missed;
    return transient_voltage(std::move(equations), *load_, parts_.source, keying_, port_.voltage.size());
  }

  LinkParts parts_;
  LoadRef load_;
  Load linear_;
  Keying keying_;
  LinkCircuit at_harmonics_;
  bool needs_transient_;
  std::optional<LinkCircuit> at_lines_;
  Port port_;  // at the lines
};

}  // namespace

std::unique_ptr<KeyedLink> keyed_built_in_link(BuiltLink link, const Modulation& modulation, bool by_transient) {
  return std::make_unique<BuiltInLink>(std::move(link), modulation, by_transient);
}

}  // namespace spurcast
