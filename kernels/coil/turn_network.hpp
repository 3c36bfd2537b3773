// A coil with its higher resonances: the network of its turns, reduced to a few patterns of current along the wire.
// In SI, with peak phasors. The first pattern is one ampere in every turn. See docs/methods/resonances.md.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

inline constexpr std::size_t most_patterns = 48;
inline constexpr std::size_t most_network_poles = 320;

// The eddy currents, as loops of one ohm that do not act on each other.
struct EddyPoles {
  std::vector<double> time_constants;
  std::vector<double> moments;  // for each ampere in a loop
  Matrix drives;                // the mutual inductances, by loop and then by pattern
};

// How the materials at one frequency differ from the first rows of their tables.
struct MaterialChanges {
  Complex capacitance_gain = 1;
  Complex core_inductance = 0;  // of the first pattern, in henries
  Complex core_moment = 0;      // as a share of its moment
};

struct NetworkResponse {
  Complex series = 0;  // the first pattern's impedance
  Complex shunt = 0;   // the admittance at the terminals, less that of the first pattern
  // The magnetic moment over the first pattern's at the same voltage, and what its eddy currents make of that one.
  Complex resonant_gain = 1;
  Complex eddy_gain = 1;
  // For each volt: the mean potential above that of the winding's start, and the axial electric dipole.
  Complex mean_potential = 0;
  Complex dipole = 0;
};

struct NaturalMode {
  double frequency = 0;
  double quality = 0;
};

struct TurnNetwork {
  double holds_to = 0;          // a frequency
  double free_capacitance = 0;  // of the winding as one conductor
  double inductance = 0;        // of each pattern; they have no mutual one at direct current
  Matrix resistance;
  Matrix capacitance;  // between the patterns' voltages, of which the first is that at the terminals
  Matrix elastance;    // its inverse
  Matrix core_shares;  // how a change of the core's permeability acts, over its action on the first pattern
  // For each pattern.
  std::vector<double> moments;
  std::vector<double> core_moment_shares;
  std::vector<double> mean_potentials;
  std::vector<double> dipoles;
  EddyPoles eddies;
  // If set, its coil takes its responses from here. It is not stored; see response_table.hpp.
  std::function<NetworkResponse(double frequency)> table;

  std::size_t size() const { return moments.size(); }
  void set_capacitance(Matrix matrix);
  // Equation (N3), column-major.
  std::vector<Complex> impedances(double frequency, const MaterialChanges& changes = {}) const;
  NetworkResponse response(double frequency, const MaterialChanges& changes = {}) const;

  enum class Terminals { open, shorted };
  // The lowest, up to a count and a frequency, with the materials of their tables' first rows.
  std::vector<NaturalMode> modes(Terminals terminals, std::size_t most, double highest) const;
  // The network of its first patterns alone.
  TurnNetwork leading(std::size_t count) const;

  // As a list of numbers, which is a stored format. Numbers after its end are passed over.
  static std::size_t packed_size(std::size_t patterns, std::size_t poles);
  std::vector<double> packed() const;
  static std::optional<TurnNetwork> unpacked(std::span<const double> numbers);
};

}  // namespace spurcast
