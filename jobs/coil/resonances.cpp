#include "jobs/coil/resonances.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/bodies/mounted_coil.hpp"
#include "kernels/coil/turn_network.hpp"
#include "models/coil/resonances.hpp"

namespace spurcast {
namespace {

constexpr std::size_t listed_resonances = 6;

}  // namespace

std::vector<Key> resonance_keys() {
  return {key::quantity("bandwidth", "Hz", 1e3, 1e8,
                        "The frequency up to which the model must hold, with the coil's higher resonances; a link then "
                        "reports its harmonics that far. Left out, the coil has one capacitor across it"),
          key::word("grounding", {"start", "end", "balanced", "floating"},
                    "Where the winding is tied to the ground, which adds to a computed capacitance; an emission takes "
                    "it too. Left out, nothing is added")};
}

std::vector<ResultDeclaration> resonance_results() {
  const auto by_frequency = [](const char* name, const char* unit, const char* help) {
    return ResultDeclaration{name, unit, help, {"frequency"}, Type::complex};
  };
  return {
      by_frequency("moment_per_volt", "A m2/V", "With a bandwidth: the magnetic moment over the terminal voltage"),
      by_frequency(
          "mean_potential", "1",
          "The winding's potential above its first turn, as a distant antenna sees it, over the terminal voltage"),
      by_frequency("dipole_per_volt", "F m", "The electric dipole moment along the axis, over the terminal voltage"),
      {"free_capacitance", "F", "The capacitance of the winding as one conductor in free space"},
      {"natural_frequency", "Hz", "The first resonances with open terminals; NaN beyond the bandwidth", {"mode"}},
      {"natural_quality", "1", "The quality factor Q of each of those resonances", {"mode"}},
      {"holds_to", "Hz",
       "The frequency up to which the model holds: the bandwidth, or less where it cannot reach that"},
      {"network_terms", "SI", "The network of the higher resonances, which later stages read", {"network_term"}}};
}

void plan_resonances(const Settings& settings, CoilFacts& facts) {
  if (settings.has("grounding")) facts.grounding = grounding_named(settings.word("grounding"));
  if (!settings.has("bandwidth")) return;
  if (!facts.has_turns)
    settings.refuse("bandwidth", "the higher resonances follow from the turns; give a winding, spiral or turns_file");
  if (facts.is_analytic) settings.refuse("bandwidth", "the closed forms have one resonance; use method: field");
  facts.bandwidth = settings.number("bandwidth").highest;
}

void describe_resonances(const Settings& settings, const Point& point, CoilDescription& coil) {
  if (settings.has("bandwidth")) coil.bandwidth = settings.value("bandwidth", point);
  if (settings.has("grounding")) coil.grounding = grounding_named(settings.word("grounding")).value_or(coil.grounding);
}

void add_resonance_results(StagePlan& plan, const CoilFacts& facts) {
  if (facts.bandwidth == 0) return;
  const std::size_t terms = TurnNetwork::packed_size(std::min(facts.turns, most_patterns), most_network_poles);
  plan.define_axis({"mode", "1", "Resonance, from the lowest", {}, {}, listed_resonances});
  plan.define_axis({"network_term", "1", "Number of the network; padded with NaN", {}, {}, terms});
  for (const ResultDeclaration& result : resonance_results()) plan.add_result(result.name);
}

void store_resonances(Block& block, std::size_t i, const std::vector<double>& frequencies, const SolvedCoil& solved) {
  const CoilModel& model = solved.model;
  if (!model.network) return;
  const TurnNetwork& network = *model.network;
  const double area = dipole_moment(solved.sources.rings());
  fill_row(block.complex("moment_per_volt"), block.size(), i, frequencies,
           [&](double f) { return area * model.moment_gain(f) / model.series_impedance(f); });
  std::vector<CoilPotential> potentials;
  potentials.reserve(frequencies.size());
  for (const double frequency : frequencies) potentials.push_back(potential_at(model, frequency));
  fill_row(block.complex("mean_potential"), block.size(), i, potentials, &CoilPotential::mean);
  fill_row(block.complex("dipole_per_volt"), block.size(), i, potentials, &CoilPotential::dipole);
  const std::vector<NaturalMode> modes =
      network.modes(TurnNetwork::Terminals::open, listed_resonances, network.holds_to);
  fill_row(block.real("natural_frequency"), block.size(), i, modes, &NaturalMode::frequency);
  fill_row(block.real("natural_quality"), block.size(), i, modes, &NaturalMode::quality);
  block.real("free_capacitance")[i] = network.free_capacitance;
  block.real("holds_to")[i] = network.holds_to;
  fill_row(block.real("network_terms"), block.size(), i, network.packed(), std::identity());
}

void read_resonances(const Stage& stage, const Point& point, CoilModel& model) {
  if (stage.find_result("network_terms") == nullptr) return;
  if (std::optional<TurnNetwork> network = TurnNetwork::unpacked(stage.stored().read("network_terms", point)))
    model.network = std::make_shared<const TurnNetwork>(std::move(*network));
}

void summarize_resonances(const CoilStage& coil, Summary& summary) {
  if (coil.facts().bandwidth == 0) return;
  summary.line("With its higher resonances, the model holds up to " + range_of(coil.stage(), "holds_to"));
}

double CoilStage::holds_to(const Point& point) const {
  if (facts_.bandwidth == 0)
    return self_resonance(point) * (facts_.has_turns ? one_capacitor_reach(description(point)) : 1);
  if (is_stored_at(point)) return stage().stored().read_value("holds_to", point);
  const Outcome<CoilModel> solved = model(point);
  return solved.ok() ? solved.value.network->holds_to : NAN;
}

CoilPotential CoilStage::potential(const Point& point) const {
  const auto solve = [&] {
    const Outcome<CoilSources> wound = facts_.has_turns ? shape(point) : Outcome<CoilSources>();
    return wound.ok() ? solve_potential(description(point), wound.value) : CoilPotential{};
  };
  return stage().is_overridden(point) ? solve() : *potential_.get(stage().axes().flat(point), solve);
}

}  // namespace spurcast
