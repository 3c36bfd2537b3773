#include "kernels/coil/patterns.hpp"

#include <algorithm>
#include <deque>

#include "kernels/coil/eddy_basis.hpp"
#include "kernels/coil/turn_capacitances.hpp"
#include "kernels/numerics/pencils.hpp"

namespace spurcast {
namespace {

// The limits in this file are empirical. docs/validation/resonances.md says how well they hold.
// How much the last patterns may change a response. A small network is cheap, and so is held more closely.
constexpr double most_change = 0.05;
constexpr double change_for_each_pattern = 0.0035;
constexpr std::size_t last_patterns = 2;
constexpr double least_new_share = 1e-12;  // of a pattern's energy, once the earlier ones are taken out of it

struct Pattern {
  std::vector<double> currents;
  TurnCapacitances::Solution electric;  // at the voltages L currents / inductance
  double moment = 0;
  // With a core: the sources as WireField takes them, and the change of the core's action with its permeability.
  std::vector<double> sources;
  std::vector<double> core_slope;
  double core_moment_slope = 0;
};

std::optional<CoreField> core_field_of(const NetworkProblem& problem, CoreCache& cache) {
  if (!problem.core) return std::nullopt;
  return CoreField(*problem.core, problem.permeability, wire_circles(problem.turns), cache);
}

// From above the band down to the first resonance, below which only the first pattern carries current.
std::vector<double> eddy_rates(double first_resonance, double bandwidth) {
  constexpr double step = 8;
  std::vector<double> rates = {2 * pi * 1.5 * bandwidth};
  do {
    rates.push_back(rates.back() / step);
  } while (rates.back() > 2 * pi * 3 * first_resonance);
  return rates;
}

// Lanczos's method for L C, in the product that L gives.
class Patterns {
 public:
  Patterns(const NetworkProblem& problem, CoreCache& cache)
      : problem_(problem),
        core_(core_field_of(problem, cache)),
        magnetic_(problem.turns, problem.conductivity, core_ ? &*core_ : nullptr),
        one_ampere_(magnetic_.one_ampere()),
        electric_(problem.turns, problem.permittivity) {
    // The mean potential's weights are a ramp. It brings in the modes that the even current of a symmetric winding
    // never reaches.
    const std::size_t turns = problem.turns.size();
    waiting_ = {std::vector<double>(turns, 1), electric_.mean_weights()};
    add();
  }

  std::size_t size() const { return patterns_.size(); }
  bool is_complete() const { return waiting_.empty() || size() == problem_.turns.size(); }
  NetworkSolution solution() const;
  // The highest resonance of the patterns so far, without loss.
  double reach() const;
  void add();

 private:
  std::vector<double> density_of(std::span<const double> currents) const;
  double capacitance(std::size_t i, std::size_t j) const;
  double grounded_potential(std::size_t k) const;
  void add_core_slopes(std::span<const double> density, Pattern& pattern) const;

  const NetworkProblem& problem_;
  std::optional<CoreField> core_;
  TurnCurrents magnetic_;
  std::vector<double> one_ampere_;
  TurnCapacitances electric_;
  std::optional<EddyBasis> eddies_;
  double inductance_ = 0;
  std::deque<std::vector<double>> waiting_;
  std::vector<Pattern> patterns_;
  std::vector<std::vector<double>> capacitances_;  // the lower triangle
};

std::vector<double> Patterns::density_of(std::span<const double> currents) const {
  std::vector<double> density = one_ampere_;
  for (std::size_t i = 0; i < currents.size(); ++i) {
    for (double& value : magnetic_.of_turn(density, i)) value *= currents[i];
  }
  return density;
}

// The mean potential against the ground that a volt of this pattern gives a grounded winding.
double Patterns::grounded_potential(std::size_t k) const {
  if (!problem_.grounded_at) return 0;
  return patterns_[k].electric.mean_potential - (k == 0 ? *problem_.grounded_at : 0);
}

// Equation (N4).
double Patterns::capacitance(std::size_t i, std::size_t j) const {
  return TurnCapacitances::product(patterns_[i].electric, patterns_[j].electric) +
         electric_.free_capacitance() * grounded_potential(i) * grounded_potential(j);
}

void Patterns::add_core_slopes(std::span<const double> density, Pattern& pattern) const {
  if (!core_) return;
  pattern.sources = magnetic_.sources(density);
  const std::vector<double> slope = core_->derivative(core_->bound_currents(pattern.sources, magnetic_.stride()));
  pattern.core_slope.resize(pattern.sources.size());
  core_->add_potentials(slope, pattern.core_slope, magnetic_.stride());
  pattern.core_moment_slope = core_->dipole_moment(slope);
}

void Patterns::add() {
  Pattern pattern{.currents = std::move(waiting_.front())};
  waiting_.pop_front();
  std::vector<double>& currents = pattern.currents;
  // Twice, since rounding would bring back the lowest modes.
  double taken_out = 0;
  for (std::size_t k = 0; k < 2 * size(); ++k) {
    const Pattern& earlier = patterns_[k % size()];
    const double overlap = dot(earlier.electric.voltages, currents);
    taken_out += overlap * overlap * inductance_;
    for (std::size_t i = 0; i < currents.size(); ++i) currents[i] -= overlap * earlier.currents[i];
  }
  std::vector<double> density = density_of(currents);
  std::vector<double> flux = magnetic_.inductance_times(density);
  const double energy = dot(density, flux);
  if (!(energy > least_new_share * taken_out)) return;
  if (patterns_.empty()) inductance_ = energy;
  const double scale = std::sqrt(inductance_ / energy);
  for (std::vector<double>* values : {&currents, &density, &flux}) {
    for (double& value : *values) value *= scale;
  }
  std::vector<double> voltages(currents.size());
  for (std::size_t i = 0; i < voltages.size(); ++i)
    voltages[i] = dot(magnetic_.of_turn(one_ampere_, i), magnetic_.of_turn(flux, i)) / inductance_;
  pattern.electric = electric_.solve(std::move(voltages));
  pattern.moment = magnetic_.dipole_moment(density);
  add_core_slopes(density, pattern);
  // What a grounded winding displaces besides is a sum of the two starting patterns.
  waiting_.push_back(pattern.electric.displaced);
  patterns_.push_back(std::move(pattern));

  std::vector<double>& row = capacitances_.emplace_back();
  for (std::size_t j = 0; j < size(); ++j) row.push_back(capacitance(size() - 1, j));
  if (problem_.bandwidth == 0) return;
  if (!eddies_) eddies_.emplace(magnetic_, eddy_rates(reach(), problem_.bandwidth));
  eddies_->add_pattern(std::move(flux));
}

double Patterns::reach() const {
  Matrix capacitances(size(), size());
  Matrix identity(size(), size());
  for (std::size_t i = 0; i < size(); ++i) {
    identity(i, i) = 1;
    for (std::size_t j = 0; j < size(); ++j) capacitances(i, j) = capacitances_[std::max(i, j)][std::min(i, j)];
  }
  return 1 / (2 * pi * std::sqrt(inductance_ * std::max(symmetric_modes(capacitances, identity).values[0], 0.0)));
}

NetworkSolution Patterns::solution() const {
  const std::size_t n = size();
  TurnNetwork network{.holds_to = problem_.bandwidth,
                      .free_capacitance = electric_.free_capacitance(),
                      .inductance = inductance_,
                      .resistance = Matrix(n, n),
                      .core_shares = Matrix(n, n),
                      .eddies = eddies_ ? eddies_->poles() : EddyPoles{.drives = Matrix(0, n)}};
  const auto share = [](double part, double whole) { return whole != 0 ? part / whole : 0; };
  const Pattern& first = patterns_[0];
  Matrix capacitances(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    const Pattern& pattern = patterns_[i];
    network.moments.push_back(pattern.moment);
    network.core_moment_shares.push_back(share(pattern.core_moment_slope, first.core_moment_slope));
    network.mean_potentials.push_back(pattern.electric.mean_potential);
    network.dipoles.push_back(pattern.electric.dipole);
    std::vector<double> drops = pattern.currents;
    for (std::size_t k = 0; k < drops.size(); ++k)
      drops[k] *= problem_.resistance_factor * magnetic_.dc_resistances()[k];
    for (std::size_t j = 0; j < n; ++j) {
      network.resistance(i, j) = dot(drops, patterns_[j].currents);
      network.core_shares(i, j) =
          share(dot(pattern.sources, patterns_[j].core_slope), dot(first.sources, first.core_slope));
      capacitances(i, j) = capacitances_[std::max(i, j)][std::min(i, j)];
    }
  }
  network.set_capacitance(std::move(capacitances));
  return {std::move(network), electric_.converged(), !eddies_ || eddies_->resolved()};
}

// Whether the last patterns hardly change the responses, on a grid from the first resonance to the bandwidth.
class Settling {
 public:
  Settling(const TurnNetwork& network, double bandwidth)
      : fine_(network), coarse_(network.leading(network.size() - last_patterns)) {
    const double first_resonance = 1 / (2 * pi * std::sqrt(network.inductance * network.capacitance(0, 0)));
    const int steps =
        static_cast<int>(std::max(0.0, std::ceil(std::log(bandwidth / first_resonance) / std::log(step))));
    for (int k = 0; k <= steps; ++k) descending_.push_back(bandwidth / std::pow(step, k));
  }

  // From the top, where it is likeliest to fail.
  bool holds_throughout() const {
    return std::ranges::all_of(descending_, [&](double frequency) { return holds_at(frequency); });
  }

  double holds_up_to() const {
    for (std::size_t k = descending_.size(); k-- > 0;) {
      if (!holds_at(descending_[k])) return descending_[k] / step;
    }
    return descending_[0];
  }

 private:
  static constexpr double step = 1.1;

  // Each response has a least size against which a change counts, so that a narrow dip does not ask for more.
  bool holds_at(double frequency) const {
    const double settled_change = std::min(most_change, change_for_each_pattern * static_cast<double>(fine_.size()));
    const NetworkResponse fine = fine_.response(frequency);
    const NetworkResponse coarse = coarse_.response(frequency);
    const auto agrees = [&](Complex NetworkResponse::*value, double least_size) {
      const double size = std::max(std::abs(fine.*value), least_size);
      return std::abs(fine.*value - coarse.*value) <= settled_change * size;
    };
    return agrees(&NetworkResponse::shunt, std::abs(1.0 / fine.series)) &&
           agrees(&NetworkResponse::resonant_gain, 0.5) && agrees(&NetworkResponse::mean_potential, 0.2);
  }

  const TurnNetwork& fine_;
  TurnNetwork coarse_;
  std::vector<double> descending_;
};

}  // namespace

NetworkSolution solve_turn_network(const NetworkProblem& problem, CoreCache& cache) {
  constexpr std::size_t fewest_patterns = 4;
  constexpr double least_reach = 1.5;  // times the bandwidth; with less, a resonance in the band is surely missing
  constexpr std::size_t patterns_a_step = 6;  // a check costs about what a sixth of the patterns did
  Patterns patterns(problem, cache);
  if (problem.bandwidth == 0) return patterns.solution();
  for (std::size_t wanted = fewest_patterns;; wanted = patterns.size() + 1 + patterns.size() / patterns_a_step) {
    const auto has_room = [&] { return !patterns.is_complete() && patterns.size() < most_patterns; };
    while (has_room() && (patterns.size() < wanted || patterns.reach() < least_reach * problem.bandwidth))
      patterns.add();
    NetworkSolution found = patterns.solution();
    if (patterns.is_complete()) return found;
    const Settling settling(found.network, problem.bandwidth);
    if (!has_room()) found.network.holds_to = settling.holds_up_to();
    if (!has_room() || settling.holds_throughout()) return found;
  }
}

// A winding large enough for this to matter has so many resonances that it takes all the patterns.
std::size_t network_bytes(const NetworkProblem& problem) {
  constexpr std::size_t other_vectors = 6;
  const Footprint magnetic = TurnCurrents::footprint(problem.turns, problem.conductivity);
  const Footprint electric = TurnCapacitances::footprint(problem.turns, problem.permittivity);
  const std::size_t patterns = problem.bandwidth > 0 ? most_patterns : 1;
  std::size_t bytes = magnetic.system + other_vectors * magnetic.vector + electric.system + patterns * electric.vector;
  if (problem.bandwidth == 0 && !problem.core) return bytes;
  const TurnCurrents currents(problem.turns, problem.conductivity);
  if (problem.bandwidth > 0) bytes += EddyBasis::bytes_for(currents, patterns);
  if (!problem.core) return bytes;
  const std::size_t core_slopes = 2 * problem.turns.size() * currents.stride() * sizeof(double);
  return bytes + patterns * core_slopes + CoreField::bytes_for(*problem.core, wire_circles(problem.turns));
}

}  // namespace spurcast
