#include "kernels/coil/turn_capacitances.hpp"

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

// The error of a result is the product of two solutions' errors.
constexpr double weights_tolerance = 4e-3;
constexpr double pattern_tolerance = 4e-2;
// A network takes some twenty solutions, and 0.3 % in C is enough for it.
constexpr ChargeDetail detail{.decay = 3.5, .multipole_tolerance = 4e-3};

// The mean square of a potential that rises evenly by one volt, about its mean.
constexpr double rise_variance = 1.0 / 12;

}  // namespace

TurnCapacitances::TurnCapacitances(std::span<const Turn> turns, double permittivity)
    : turns_(turns), system_(turns, permittivity, detail) {
  const std::size_t stride = system_.stride();
  const std::span<const double> one_volt = system_.one_volt();
  Iterate at_one_volt = charges_at(one_volt, ChargeSystem::Winding::held, weights_tolerance);
  const std::vector<double>& held = at_one_volt.solution;
  const double total = dot(held, one_volt);
  free_capacitance_ = ChargeSystem::charge_unit * total;
  for (std::size_t i = 0; i < turns.size(); ++i)
    shares_.push_back(dot(std::span(held).subspan(i * stride, stride), one_volt.subspan(i * stride, stride)) / total);
  mean_weights_ = bypassing(held);
  for (double& weight : mean_weights_) weight /= free_capacitance_;
  mean_residual_ = std::move(at_one_volt.residual);

  // By reciprocity, a turn's part in the dipole is the charge that the potential z draws to it.
  constexpr std::size_t sine = 2;
  std::vector<double> height(system_.size());
  double centre = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) centre += shares_[i] * turns[i].axial;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t k = i * stride; k < (i + 1) * stride; ++k) height[k] = (turns[i].axial - centre) * one_volt[k];
    height[i * stride + sine] += turns[i].outer_radius() * one_volt[i * stride];
  }
  Iterate drawn = charges_at(height, ChargeSystem::Winding::floating, weights_tolerance);
  dipole_weights_ = bypassing(drawn.solution);
  dipole_residual_ = std::move(drawn.residual);
}

Footprint TurnCapacitances::footprint(std::span<const Turn> turns, double permittivity) {
  constexpr std::size_t residuals = 2;
  constexpr std::size_t in_solution = 3;
  const Footprint system = ChargeSystem::footprint(turns, permittivity, detail);
  return {system.system + residuals * system.vector, in_solution * system.vector};
}

Iterate TurnCapacitances::charges_at(std::span<const double> potentials, ChargeSystem::Winding winding,
                                     double tolerance) {
  Iterate found = system_.solve(potentials, winding, tolerance);
  if (!found.converged) converged_ = false;
  return found;
}

// A turn's voltage lifts all later turns, and half of itself.
std::vector<double> TurnCapacitances::bypassing(std::span<const double> charges) const {
  const std::size_t stride = system_.stride();
  std::vector<double> sums(turns_.size());
  double later = 0;
  for (std::size_t i = turns_.size(); i-- > 0;) {
    const double own = ChargeSystem::charge_unit * dot(charges.subspan(i * stride, stride),
                                                       std::span(system_.one_volt()).subspan(i * stride, stride));
    sums[i] = later + own / 2;
    later += own;
  }
  return sums;
}

// A small term, for which the capacitances of facing turns and that to infinity are enough.
std::vector<double> TurnCapacitances::rise_along_turns(std::span<const double> voltages) const {
  const double outwards = rise_variance * free_capacitance_ * dot(shares_, voltages);
  std::vector<double> charges(turns_.size());
  for (std::size_t i = 0; i < charges.size(); ++i) charges[i] = outwards * shares_[i];
  for (const Contact& contact : system_.contacts()) {
    const double radius = (turns_[contact.first].radius + turns_[contact.second].radius) / 2;
    const double charge = rise_variance * ChargeSystem::charge_unit * radius / contact.elastance *
                          (voltages[contact.first] - voltages[contact.second]);
    charges[contact.first] += charge;
    charges[contact.second] -= charge;
  }
  return charges;
}

TurnCapacitances::Solution TurnCapacitances::solve(std::vector<double> voltages) {
  const std::size_t stride = system_.stride();
  Solution found{.potentials = system_.one_volt()};
  double start = -dot(mean_weights_, voltages);
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    for (double& term : std::span(found.potentials).subspan(i * stride, stride)) term *= start + voltages[i] / 2;
    start += voltages[i];
  }
  // A lone turn that floats has no charge.
  Iterate charges = turns_.size() > 1 ? charges_at(found.potentials, ChargeSystem::Winding::floating, pattern_tolerance)
                                      : Iterate{std::vector<double>(system_.size()), found.potentials};
  found.charges = std::move(charges.solution);
  found.residual = std::move(charges.residual);
  found.mean_potential =
      dot(mean_weights_, voltages) + ChargeSystem::charge_unit * dot(found.charges, mean_residual_) / free_capacitance_;
  found.dipole = dot(dipole_weights_, voltages) + ChargeSystem::charge_unit * dot(found.charges, dipole_residual_);
  found.rise = rise_along_turns(voltages);
  found.displaced = bypassing(found.charges);
  for (std::size_t i = 0; i < turns_.size(); ++i) found.displaced[i] += found.rise[i];
  found.voltages = std::move(voltages);
  return found;
}

double TurnCapacitances::product(const Solution& first, const Solution& second) {
  return ChargeSystem::charge_unit * (dot(first.potentials, second.charges) + dot(first.charges, second.residual)) +
         dot(first.voltages, second.rise);
}

}  // namespace spurcast
