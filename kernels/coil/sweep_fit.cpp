#include "kernels/coil/sweep_fit.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "kernels/coil/constant_fit.hpp"
#include "kernels/coil/ladder_fit.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

// What a sweep without noise is fitted to. A resonant circuit is far more sensitive to X than to R.
constexpr double resistance_tolerance = 2e-3;
constexpr double reactance_tolerance = 5e-4;
// Tanks with a corner inside the sweep count as one unit of error where they hold this share of the inductance. That
// keeps them from following noise where L or R hardly shows.
constexpr double free_tank_share = 0.02;
// Beyond this rms misfit, the sweep is not a coil's.
constexpr double most_misfit = 0.5;

constexpr std::size_t least_points_for_tanks = 3;
constexpr std::size_t noise_reach = 8;  // the points on either side that give a point's noise
constexpr double group_ratio = 1.1;     // points closer than this in frequency share their equations
constexpr int most_iterations = 12;
constexpr int most_halvings = 6;

// The unknowns that come before the tanks' sizes.
enum Column : std::uint8_t {
  resistance_column,
  inductance_column,
  capacitance_column,
  conductance_column,
  dielectric_column,
  plain_columns
};

enum class Tanks : std::uint8_t { none, eddy, resonant };

// The measure by which circuits are compared at one point. It is fixed by one of them, or else a circuit would gain by
// shrinking its own branch.
struct Weight {
  Complex branch;
  double resistance = 0;
  double reactance = 0;
};
using Weights = std::vector<Weight>;

// One over each point's uncertainty in ohms: the noise around it, and the tolerance. That is shared by a group's
// points, so that a sweep in even steps does not give all the weight to its last decade.
// With `yielding`, the tolerance widens by the mean error around the point, so that a stretch which no passive circuit
// can follow does not spoil the rest.
Weights weigh(const MeasuredSweep& sweep, std::span<const SweepError> errors, bool yielding = false) {
  Weights weights(errors.size());
  const std::vector<std::size_t> groups = sweep.runs_within(group_ratio);
  for (std::size_t group = 0; group + 1 < groups.size(); ++group) {
    const double sharing = std::sqrt(static_cast<double>(groups[group + 1] - groups[group]));
    for (std::size_t i = groups[group]; i < groups[group + 1]; ++i) {
      const std::size_t begin = i - std::min(i, noise_reach);
      const std::size_t end = std::min(errors.size(), i + noise_reach + 1);
      const ImpedanceParts noise = relative_noise(errors.subspan(begin, end - begin));
      Complex missed = 0;
      for (std::size_t k = begin; yielding && k < end; ++k)
        missed += errors[k].relative() / static_cast<double>(end - begin);
      const ImpedanceParts tolerance{sharing * std::hypot(resistance_tolerance, missed.real()),
                                     sharing * std::hypot(reactance_tolerance, missed.imag())};
      weights[i] = {errors[i].branch,
                    1 / (errors[i].scale.resistance * std::hypot(tolerance.resistance, noise.resistance)),
                    1 / (errors[i].scale.reactance * std::hypot(tolerance.reactance, noise.reactance))};
    }
  }
  return weights;
}

double chi_squared(std::span<const SweepError> errors, const Weights& weights) {
  double sum = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const Complex ohms = weights[i].branch * weights[i].branch * errors[i].siemens;
    sum += std::norm(Complex(ohms.real() * weights[i].resistance, ohms.imag() * weights[i].reactance));
  }
  return sum;
}

// From the first frequency to far beyond the last, where a tank is a loss that grows as f^2, and few are needed.
std::vector<Tank> unit_tanks(const MeasuredSweep& sweep, Tanks kind) {
  if (kind == Tanks::none) return {};
  constexpr double closely_up_to = 3;  // times the last frequency
  constexpr double up_to = 200;
  const double last = sweep.frequencies.back();
  std::vector<Tank> tanks;
  double corner = sweep.frequencies.front();
  while (corner < up_to * last) {
    const bool close = corner < closely_up_to * last;
    add_unit_tanks(corner, kind == Tanks::resonant && close, tanks);
    corner *= close ? corner_ratio : 2;
  }
  return tanks;
}

// Gauss-Newton steps for the sizes of given tanks and of the plain parts, none of them negative.
class LadderSearch {
 public:
  // Without `conductance`, the loss across the coil is fitted too.
  LadderSearch(const MeasuredSweep& sweep, Tanks kind, std::optional<double> conductance, const FittedCircuit& start)
      : sweep_(sweep),
        start_(start),
        shapes_(unit_tanks(sweep, kind)),
        groups_(sweep.runs_within(group_ratio)),
        conductance_(conductance),
        yielding_(kind == Tanks::resonant),
        restraint_(plain_columns + shapes_.size()) {
    const auto inside = [&](const Tank& tank) {
      return tank.resistance < 2 * pi * sweep.frequencies.back() * tank.inductance;
    };
    // What the measurement has already called for is free too: a ferrite's tanks hold most of its inductance.
    double free = free_tank_share * start.series.dc_inductance();
    for (const Tank& tank : start.series.tanks) free += inside(tank) ? tank.inductance : 0;
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      if (inside(shapes_[k])) restraint_[plain_columns + k] = shapes_[k].inductance / free;
    }
  }

  FittedCircuit run() const {
    FittedCircuit best = start_;
    std::vector<double> sizes;  // none for the start, which need not be made of these tanks
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const Weights weights = weigh(sweep_, sweep_errors(sweep_, best), yielding_);
      const double before = sizes.empty() ? HUGE_VAL : cost(sizes, weights);
      std::vector<double> goal = solve_linearised(weights);
      double after = cost(goal, weights);
      for (int halvings = 0; halvings < most_halvings && !sizes.empty() && !(after < before); ++halvings) {
        for (std::size_t k = 0; k < goal.size(); ++k) goal[k] = (goal[k] + sizes[k]) / 2;
        after = cost(goal, weights);
      }
      if (!(after < before)) break;
      sizes = std::move(goal);
      best = circuit(sizes);
      if (before - after < 1) break;  // less than one point's worth
    }
    return best;
  }

 private:
  double cost(std::span<const double> sizes, const Weights& weights) const {
    const FittedCircuit tried = circuit(sizes);
    if (tried.series.tanks.size() > most_fitted_tanks) return HUGE_VAL;
    return chi_squared(sweep_errors(sweep_, tried), weights) + std::pow(dot(restraint_, sizes), 2);
  }

  // With Z_0 the present branch, Y = 1 / Z_s + Y_shunt becomes Z_s - Z_0^2 Y_shunt = 2 Z_0 - Z_0^2 Y, equation (F2),
  // which is linear in the unknowns. A group's equation is the weighted mean of its points', so a dense sweep costs
  // little more.
  std::vector<double> solve_linearised(const Weights& weights) const {
    const std::size_t restraint_row = 2 * (groups_.size() - 1);
    Matrix design(restraint_row + 1, restraint_.size());
    std::vector<double> wanted(design.rows());
    for (std::size_t k = 0; k < restraint_.size(); ++k) design(restraint_row, k) = restraint_[k];
    for (std::size_t group = 0; group + 1 < groups_.size(); ++group) {
      ImpedanceParts total;
      for (std::size_t i = groups_[group]; i < groups_[group + 1]; ++i) {
        total.resistance += weights[i].resistance * weights[i].resistance;
        total.reactance += weights[i].reactance * weights[i].reactance;
      }
      for (std::size_t i = groups_[group]; i < groups_[group + 1]; ++i) {
        const ImpedanceParts share{weights[i].resistance * weights[i].resistance / std::sqrt(total.resistance),
                                   weights[i].reactance * weights[i].reactance / std::sqrt(total.reactance)};
        const auto add = [&](double* column, Complex term) {
          column[2 * group] += share.resistance * term.real();
          column[2 * group + 1] += share.reactance * term.imag();
        };
        const double omega = 2 * pi * sweep_.frequencies[i];
        const Complex square = weights[i].branch * weights[i].branch;
        add(wanted.data(), 2.0 * weights[i].branch - square * (1.0 / sweep_.impedances[i] - conductance_.value_or(0)));
        add(&design(0, resistance_column), 1);
        add(&design(0, inductance_column), {0, omega});
        add(&design(0, capacitance_column), -square * Complex(0, omega));
        if (!conductance_) {
          add(&design(0, conductance_column), -square);
          add(&design(0, dielectric_column), -square * omega);
        }
        for (std::size_t k = 0; k < shapes_.size(); ++k)
          add(&design(0, plain_columns + k), shapes_[k].impedance(sweep_.frequencies[i]));
      }
    }
    if (conductance_) {
      // The solver takes no empty column. With only a cost, these two stay at zero.
      design(restraint_row, conductance_column) = 1;
      design(restraint_row, dielectric_column) = 1;
    }
    constexpr double enough = 0.1;  // of each equation's uncertainty
    return nonnegative_least_squares(design, wanted, enough);
  }

  FittedCircuit circuit(std::span<const double> sizes) const {
    FittedCircuit made{{sizes[resistance_column], sizes[inductance_column], {}},
                       sizes[capacitance_column],
                       conductance_.value_or(sizes[conductance_column]),
                       sizes[dielectric_column]};
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      if (sizes[plain_columns + k] > 0) made.series.tanks.push_back(shapes_[k].scaled(sizes[plain_columns + k]));
    }
    return made;
  }

  MeasuredSweep sweep_;
  FittedCircuit start_;
  std::vector<Tank> shapes_;
  std::vector<std::size_t> groups_;
  std::optional<double> conductance_;
  bool yielding_;                  // only the last search, which starts close to its goal
  std::vector<double> restraint_;  // one more equation, of free_tank_share
};

// More parts always fit better. They are kept where they gain more than noise would give them; or, since a sparse
// sweep's noise cannot be told from a miss, where they leave next to nothing.
bool is_clearly_better(const MeasuredSweep& sweep, const FittedCircuit& richer, const FittedCircuit& plainer) {
  constexpr double chance_gain = 12;  // in chi-squared: 3.5 standard deviations, for the best of many tanks
  constexpr double chance_gain_per_tank = 3;
  constexpr double next_to_nothing = 0.02;
  constexpr std::size_t points_per_tank = 5;
  const std::vector<SweepError> before = sweep_errors(sweep, plainer);
  const std::vector<SweepError> after = sweep_errors(sweep, richer);
  const Weights by_richer = weigh(sweep, after);
  // The richer circuit follows a sparse sweep's noise, which only the plainer one's errors then show.
  const bool sparse = sweep.size() < points_per_tank * (richer.series.tanks.size() + 1);
  const Weights weights = sparse ? weigh(sweep, before) : by_richer;
  const double chance = chance_gain + chance_gain_per_tank * static_cast<double>(richer.series.tanks.size());
  if (chi_squared(before, weights) - chi_squared(after, weights) > chance) return true;
  const double missed = chi_squared(before, by_richer);
  return richer.series.tanks.size() < sweep.size() && missed > chance_gain &&
         chi_squared(after, by_richer) < next_to_nothing * missed;
}

// The plainest circuit that no richer one clearly betters.
FittedCircuit choose_circuit(const MeasuredSweep& sweep, const ConstantCoil& constant,
                             std::optional<double> conductance) {
  FittedCircuit best{{constant.resistance, constant.inductance, {}}, constant.capacitance, constant.conductance};
  if (sweep.size() < least_points_for_tanks) return best;
  FittedCircuit richer = best;
  for (const Tanks kind : {Tanks::none, Tanks::eddy, Tanks::resonant}) {
    // Below self-resonance a loss across the coil cannot be told from one in series, so a ladder takes it all.
    if (kind != Tanks::none && !conductance && !sweep.passes_resonance()) conductance = 0;
    const std::vector<SweepError> errors = sweep_errors(sweep, best);
    if (chi_squared(errors, weigh(sweep, errors)) < 1) break;
    richer = LadderSearch(sweep, kind, conductance, richer).run();
    if (is_clearly_better(sweep, richer, best)) best = richer;
  }
  return best;
}

}  // namespace

std::optional<SweepFit> fit_sweep(std::span<const double> frequencies, std::span<const Complex> impedances,
                                  std::optional<double> known_conductance) {
  if (frequencies.empty()) return {};
  const std::optional<ConstantCoil> constant = fit_constant_coil(frequencies, impedances);
  if (!constant) return {};
  const MeasuredSweep sweep{frequencies, impedances};
  SweepFit fit{choose_circuit(sweep, *constant, known_conductance), frequencies.front(), frequencies.back()};
  fit.misfit = sweep_misfit(sweep, fit.circuit);
  if (!(fit.misfit.rms < most_misfit && fit.circuit.series.dc_inductance() > 0)) return {};
  return fit;
}

}  // namespace spurcast
