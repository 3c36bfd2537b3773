// The current density is the direct current's plus eddy currents of no net current. In a basis that makes the
// resistance the identity, Z(s) = R + s L - s^2 b' (1 + s T)^-1 b with T real and symmetric, equation (L1). Lanczos's
// method turns that into a passive ladder for the whole band, from a few products with T and no solve.
#include "kernels/coil/eddy.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coil/turn_currents.hpp"
#include "kernels/numerics/matrix_algebra.hpp"

namespace spurcast {
namespace {

// The eddy loss is wanted closely over the harmonics that matter most, and roughly up to the top of the band.
constexpr double close_top = 2e6;
constexpr double close_error = 1e-4;
constexpr double rough_top = 30e6;
constexpr double rough_error = 2e-2;
// A wire thicker than this share of its turn's radius bends too much for the multipoles.
constexpr double most_wire_share = 0.3;

// T in the basis of its Krylov space from b, where it is tridiagonal.
struct Lanczos {
  std::vector<std::vector<double>> basis;
  std::vector<double> diagonal;
  std::vector<double> beside;  // its last entry leads out of the basis
  double start = 0;            // |b|

  // (1 + s T)^-1 e_1, by elimination from the last row.
  std::vector<Complex> response(double frequency) const {
    const Complex s(0, 2 * pi * frequency);
    std::vector<Complex> x(diagonal.size());
    Complex below = 0;
    for (std::size_t k = x.size(); k-- > 0;) {
      x[k] = 1.0 / (1.0 + s * diagonal[k] - below);
      if (k > 0) below = s * s * beside[k - 1] * beside[k - 1] * x[k];
    }
    for (std::size_t k = 1; k < x.size(); ++k) x[k] *= -s * beside[k - 1] * x[k - 1];
    return x;
  }

  // Bounds the relative error of the loss that the basis leaves, equation (L3).
  double error(double frequency) const {
    const std::vector<Complex> x = response(frequency);
    return std::norm(2 * pi * frequency * beside.back() * x.back()) / x[0].real();
  }
};

// Where the basis would take more than 320 MB, the band gives way.
std::size_t most_steps(std::size_t vector_bytes) {
  constexpr std::size_t most_bytes = 320'000'000;
  constexpr std::size_t least_vectors = 16;
  return std::clamp(most_bytes / vector_bytes, least_vectors, most_ladder_sections);
}

Lanczos reduce(const TurnCurrents& currents, std::vector<double> next) {
  const std::size_t most = most_steps(currents.size() * sizeof(double));
  Lanczos lanczos;
  currents.remove_net_currents(next);
  lanczos.start = std::sqrt(dot(next, next));
  double length = lanczos.start;
  do {
    const double inverse = 1 / length;
    for (double& value : next) value *= inverse;
    lanczos.basis.push_back(std::move(next));
    next = currents.inductance_times(lanczos.basis.back());
    lanczos.diagonal.push_back(dot(next, lanczos.basis.back()));
    // Against every earlier vector, since rounding would bring back the largest time constants.
    for (auto old = lanczos.basis.rbegin(); old != lanczos.basis.rend(); ++old)
      add_scaled(-dot(next, *old), *old, next);
    currents.remove_net_currents(next);
    length = std::sqrt(dot(next, next));
    lanczos.beside.push_back(length);
  } while (lanczos.basis.size() < most &&
           (lanczos.error(rough_top) > rough_error || lanczos.error(close_top) > close_error));
  return lanczos;
}

// Equation (L2).
std::vector<LadderSection> ladder_sections(const Lanczos& lanczos) {
  const Spectrum poles = tridiagonal_spectrum(lanczos.diagonal, lanczos.beside);
  std::vector<LadderSection> sections;
  for (std::size_t k = 0; k < poles.values.size(); ++k) {
    const double time_constant = poles.values[k];
    if (time_constant > 0)
      sections.push_back({poles.weights[k] * std::pow(lanczos.start / time_constant, 2), time_constant});
  }
  return sections;
}

// Eddy currents are orthogonal to the direct current, so their losses add.
void add_turn_losses(const TurnCurrents& currents, const Lanczos& lanczos, double frequency,
                     std::vector<double>& losses) {
  const std::vector<Complex> x = lanczos.response(frequency);
  std::vector<double> real(currents.size());
  std::vector<double> imaginary(currents.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    const Complex weight = x[j] * (2 * pi * frequency * lanczos.start);
    add_scaled(weight.real(), lanczos.basis[j], real);
    add_scaled(weight.imag(), lanczos.basis[j], imaginary);
  }
  for (std::size_t i = 0; i < currents.dc_resistances().size(); ++i) {
    const auto turn_real = currents.of_turn(real, i);
    const auto turn_imaginary = currents.of_turn(imaginary, i);
    losses.push_back(currents.dc_resistances()[i] + dot(turn_real, turn_real) + dot(turn_imaginary, turn_imaginary));
  }
}

void describe_core(const CoreField& core, const TurnCurrents& currents, std::span<const Turn> turns,
                   EddySolution& solution) {
  CoilModel& model = solution.model;
  const std::vector<double> sources = currents.sources(currents.one_ampere());
  const std::vector<double> bound = core.bound_currents(sources, currents.stride());
  const std::vector<double> slope = core.derivative(bound);
  const auto linkage = [&](const std::vector<double>& panel_currents) {
    std::vector<double> potentials(sources.size());
    core.add_potentials(panel_currents, potentials, currents.stride());
    return mu0 * dot(potentials, sources);
  };
  // Of the one pole that has the solved value and slope, equation (C3).
  const auto demagnetisation = [&](double value, double derivative) {
    return std::max(0.0, -value / derivative - 1 / (model.permeability.real[0] - 1));
  };
  double air_moment = 0;
  for (const Turn& turn : turns) air_moment += pi * turn.radius * turn.radius;
  const double moment = core.dipole_moment(bound);
  const double inductance = linkage(bound);
  model.core_inductance = {inductance, demagnetisation(inductance, linkage(slope))};
  model.core_mutual = {moment / (moment + air_moment), demagnetisation(moment, core.dipole_moment(slope))};
  model.flux_density_per_ampere = core.peak_flux_density(bound);
  solution.core_rings = core.rings(bound);
  solution.resolved = solution.resolved && core.resolved();
}

}  // namespace

EddySolution solve_eddy_currents(std::span<const Turn> turns, double conductivity, const std::optional<Core>& core,
                                 const MaterialTable& permeability, std::span<const double> frequencies,
                                 CoreCache& cache) {
  std::optional<CoreField> core_field;
  if (core) core_field.emplace(*core, permeability.real[0], wire_circles(turns), cache);
  const TurnCurrents currents(turns, conductivity, core_field ? &*core_field : nullptr);

  EddySolution solution;
  CoilModel& model = solution.model;
  const std::vector<double> direct = currents.one_ampere();
  const std::vector<double> flux = currents.inductance_times(direct);
  model.dc_resistance = dot(direct, direct);
  model.dc_inductance = dot(direct, flux);
  model.permeability = permeability;

  const Lanczos lanczos = reduce(currents, flux);
  model.ladder = ladder_sections(lanczos);
  for (const double frequency : frequencies) add_turn_losses(currents, lanczos, frequency, solution.turn_resistance);
  const bool slender =
      std::ranges::all_of(turns, [](const Turn& turn) { return turn.wire_radius < most_wire_share * turn.radius; });
  solution.resolved = slender && currents.resolved() && lanczos.error(close_top) < rough_error;
  if (core_field) describe_core(*core_field, currents, turns, solution);
  return solution;
}

// The steps grow as the root of the longest time constant, and so as the wire's radius in skin depths.
std::size_t eddy_bytes(std::span<const Turn> turns, double conductivity, const std::optional<Core>& core) {
  constexpr double steps_for_each_depth = 4.5;
  constexpr std::size_t other_vectors = 5;
  const Footprint currents = TurnCurrents::footprint(turns, conductivity);
  const auto steps = static_cast<std::size_t>(1 + steps_for_each_depth * skin_depths(turns, conductivity));
  return currents.system + currents.vector * (std::min(steps, most_steps(currents.vector)) + other_vectors) +
         (core ? CoreField::bytes_for(*core, wire_circles(turns)) : 0);
}

}  // namespace spurcast
