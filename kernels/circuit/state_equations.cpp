#include "kernels/circuit/state_equations.hpp"

#include <algorithm>

#include "kernels/coil/ladder_fit.hpp"

namespace spurcast {
namespace {

Ladder coil_ladder(const CoilModel& coil, double fundamental, int harmonics) {
  std::vector<double> frequencies = {fundamental / 100, fundamental / 10};
  for (int k = 1; k <= std::max(harmonics, 15); ++k)
    frequencies.insert(frequencies.end(), k == 1 ? 25 : 1, k * fundamental);
  std::vector<Complex> impedances(frequencies.size());
  std::ranges::transform(frequencies, impedances.begin(), [&](double f) { return coil.series_impedance(f); });
  return fit_ladder(frequencies, impedances);
}

// The secondary's ladder comes first.
StateEquations with_ladders(const LinkParts& parts, double mutual, const std::array<Ladder, 2>& ladders) {
  const double f = parts.source.frequency;
  // After the recorded states: the source's current, the series capacitor's voltage, and each tank's voltage and
  // current.
  const std::size_t n = 6 + 2 * (ladders[0].tanks.size() + ladders[1].tanks.size());
  StateEquations e{{n, n}, {n, n}, 4, 4, std::max(ladders[0].misfit, ladders[1].misfit)};
  Matrix &m = e.mass, &s = e.stiffness;
  std::size_t next = 6;
  for (const std::size_t side : {0, 1}) {
    const std::size_t u = 2 * side, i = u + 1;
    const Complex shunt = (side == 0 ? parts.secondary : parts.primary).shunt_admittance(f);
    m(u, u) = shunt.imag() / (2 * pi * f), s(u, u) = shunt.real(), s(u, i) = 1;
    m(i, i) = ladders[side].inductance, s(i, i) = ladders[side].resistance, s(i, u) = -1;
    for (const Tank& tank : ladders[side].tanks) {
      const std::size_t v = next++, inner = next++;
      m(v, v) = tank.capacitance, s(v, v) = 1 / tank.resistance, s(v, inner) = 1, s(v, i) = -1;
      m(inner, inner) = tank.inductance, s(inner, v) = -1, s(i, v) = 1;
    }
  }
  m(0, 0) += parts.tuning_capacitance;
  m(1, 3) = m(3, 1) = mutual * (parts.primary.mutual_gain(f) * parts.secondary.mutual_gain(f)).real();
  s(2, 4) = -1, s(4, 4) = parts.source.resistance, s(4, 5) = s(4, 2) = 1;
  m(5, 5) = 1, s(5, 4) = -1 / parts.series_capacitance;
  return e;
}

}  // namespace

StateEquations bench_equations(const Source& source) {
  StateEquations e{{2, 2}, {2, 2}, 1, 2};
  e.stiffness(0, 1) = -1, e.stiffness(1, 0) = 1, e.stiffness(1, 1) = source.resistance;
  return e;
}

StateEquations link_equations(const LinkParts& parts, double mutual, int harmonics) {
  const double f = parts.source.frequency;
  return with_ladders(parts, mutual,
                      {coil_ladder(parts.secondary, f, harmonics), coil_ladder(parts.primary, f, harmonics)});
}

StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load) {
  const auto plain = [f = parts.source.frequency](const CoilModel& coil) {
    const Complex z = coil.series_impedance(f);
    return Ladder{z.real(), z.imag() / (2 * pi * f), {}};
  };
  StateEquations e = with_ladders(parts, mutual, {plain(parts.secondary), plain(parts.primary)});
  e.mass(0, 0) += load.capacitance, e.stiffness(0, 0) += load.conductance;
  return e;
}

}  // namespace spurcast
