// The electric side of a winding as a network of its turns, in SI. Its unknowns are the voltages across the turns, in
// winding order. See docs/methods/resonances.md, "The network".
#pragma once

#include "kernels/coil/charge_system.hpp"

namespace spurcast {

class TurnCapacitances {
 public:
  // The turns must outlive this.
  TurnCapacitances(std::span<const Turn> turns, double permittivity);
  // Its vector is a Solution.
  static Footprint footprint(std::span<const Turn> turns, double permittivity);

  bool converged() const { return converged_; }
  // Of the winding as one conductor.
  double free_capacitance() const { return free_capacitance_; }
  // Roughly, their product with the voltages is the mean potential above the start's.
  const std::vector<double>& mean_weights() const { return mean_weights_; }

  // For the floating winding at one pattern of voltages.
  struct Solution {
    std::vector<double> voltages;
    std::vector<double> displaced;  // C times those voltages: the charge that has bypassed each turn
    std::vector<double> rise;       // the part of that which the rise along each turn brings
    std::vector<double> charges;    // these three as in ChargeSystem
    std::vector<double> potentials;
    std::vector<double> residual;
    double mean_potential = 0;  // above the start's
    double dipole = 0;          // axial
  };
  Solution solve(std::vector<double> voltages);
  // u1' C u2. Its error is the product of the two solutions' errors.
  static double product(const Solution& first, const Solution& second);

 private:
  std::vector<double> bypassing(std::span<const double> charges) const;
  std::vector<double> rise_along_turns(std::span<const double> voltages) const;
  Iterate charges_at(std::span<const double> potentials, ChargeSystem::Winding winding, double tolerance);

  std::span<const Turn> turns_;
  ChargeSystem system_;
  bool converged_ = true;
  double free_capacitance_ = 0;
  std::vector<double> shares_;  // each turn's, of the charge of the winding as one conductor
  std::vector<double> mean_weights_;
  std::vector<double> dipole_weights_;
  // What the solutions behind those weights leave. A pattern's charges turn that into a correction.
  std::vector<double> mean_residual_;
  std::vector<double> dipole_residual_;
};

}  // namespace spurcast
