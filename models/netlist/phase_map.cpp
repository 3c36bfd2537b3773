#include "models/netlist/phase_map.hpp"

#include <algorithm>

#include "kernels/nodal/accuracy.hpp"
#include "models/keyed/pose_classes.hpp"
#include "models/link/link.hpp"

namespace spurcast {
namespace {

// Over two steps the key's 15th harmonic turns by 0.3 rad, which a straight line follows to 1 %.
constexpr double phase_step = 0.01;
// For a phasor that turns by an angle a in each step, the line misses by a^2 / 2 and the parabola by a^3 / 16. Up to
// harmonic 240 that is a third or less, so the line may miss by so many allowances.
constexpr double most_line_miss = 3;
// A larger phase is that of a few poses near a null of M, and they would not repay a map.
constexpr double greatest_phase = 0.12;

// Of M or of -M, whichever is nearer to 0.
double phase_of(Complex transfer) { return std::atan(transfer.imag() / transfer.real()); }

// The sum of the three, each times its weight.
void combine(const std::array<nodal::Harmonics, 3>& parts, const std::array<double, 3>& weights,
             nodal::Harmonics& sum) {
  sum.phasors.lines = parts[0].phasors.lines;
  sum.phasors.values.assign(parts[0].phasors.values.size(), 0);
  sum.powers = {};
  for (std::size_t n = 0; n < parts.size(); ++n) {
    for (std::size_t i = 0; i < sum.phasors.values.size(); ++i)
      sum.phasors.values[i] += weights[n] * parts[n].phasors.values[i];
    for (std::size_t p = 0; p < sum.powers.size(); ++p) sum.powers[p] += weights[n] * parts[n].powers[p];
  }
}

}  // namespace

PhaseMap::PhaseMap(NetlistSolver& solver, const LinkParts& parts, int harmonics, std::vector<Windings> examples)
    : solver_(solver),
      cores_(parts),
      carrier_(parts.source.frequency),
      greatest_mutual_(greatest_possible_mutual(parts.primary, parts.secondary)),
      alone_(windings_alone(parts, carrier_)),
      harmonics_(harmonics) {
  std::erase_if(examples,
                [&](const Windings& posed) { return !posed || !std::isnormal(posed(carrier_).transfer.real()); });
  if (examples.empty()) return;
  std::ranges::stable_sort(examples, {}, [&](const Windings& posed) { return phase_of(posed(carrier_).transfer); });
  example_ = examples[examples.size() / 2];
  example_transfer_ = example_(carrier_).transfer;
}

// Over the size of M at the carrier. What the wires' own eddy currents do to it is alike in all poses.
Complex PhaseMap::transfer_at(double phase, double harmonic) const {
  const double own = phase_of(example_transfer_);
  return example_(harmonic * carrier_).transfer / example_transfer_ * std::polar(1.0, own) *
         skin_transfer(phase - own, harmonic);
}

// Each bound is about a third of what the link's own error may be.
bool PhaseMap::follows_skin_law(const Windings& posed, double size, double phase) const {
  constexpr double most_change = 3e-3;  // of a coil's R
  constexpr double most_low_miss = 4e-3;
  constexpr double most_high_miss = 0.03;
  const TwoPort change = posed(carrier_);
  const auto meets = [&](double harmonic, double most) {
    return std::abs(posed(harmonic * carrier_).transfer / size - transfer_at(phase, harmonic)) <= most;
  };
  return std::abs(change.primary) <= most_change * alone_.primary.real() &&
         std::abs(change.secondary) <= most_change * alone_.secondary.real() && meets(3, most_low_miss) &&
         meets(15, most_low_miss) && meets(harmonics_, most_high_miss);
}

nodal::OrbitMap& PhaseMap::map_at(int step) {
  const auto solve_node = [this, phase = step * phase_step](double coupling, nodal::MapNode& node) {
    const Windings posed = [&](double frequency) { return TwoPort{0, 0, transfer_at(phase, frequency / carrier_)}; };
    NetlistSolution solution;
    const Standing standing = solver_.solve(coupling * greatest_mutual_, posed, solution);
    node.harmonics = std::move(solution.harmonics);
    node.label = standing.flags;
    node.is_plain = standing.ok() && (standing.flags & (flag::bistable | flag::accuracy_missed)) == 0;
  };
  return maps_.try_emplace(step, solve_node).first->second;
}

// A parabola through three phases, where the line through the outer two meets the middle one.
std::optional<Flags> PhaseMap::interpolate(double mutual, double phase, nodal::Harmonics& found) {
  const int middle = 2 * static_cast<int>(std::lround(phase / (2 * phase_step)));
  std::optional<Flags> flags;
  for (int n = 0; n < std::ssize(around_); ++n) {
    const nodal::OrbitMap::Found mapped = map_at(middle - 1 + n).interpolate(mutual / greatest_mutual_, around_[n]);
    if (!mapped.is_interpolated || (flags && *flags != mapped.node->label)) return std::nullopt;
    flags = mapped.node->label;
  }
  combine(around_, {0.5, 0, 0.5}, found);
  if (!(nodal::disagreement(around_[1].phasors, found.phasors) <= most_line_miss)) return std::nullopt;
  const double x = phase / phase_step - middle;
  combine(around_, {x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2}, found);
  return flags;
}

Standing PhaseMap::solve(double mutual, const Windings& posed, NetlistSolution& solution) {
  const Complex transfer = posed ? posed(carrier_).transfer : 0;
  const double size = std::copysign(std::abs(transfer), transfer.real());
  const double phase = phase_of(transfer);
  const bool suits =
      example_ && std::isnormal(size) && std::abs(phase) <= greatest_phase && follows_skin_law(posed, size, phase);
  const std::optional<Flags> flags = suits ? interpolate(mutual * size, phase, solution.harmonics) : std::nullopt;
  if (!flags) return solver_.solve(mutual, posed, solution);
  const auto fundamental = [&](int signal) { return solution.harmonics.phasors.of(signal)[1]; };
  const Complex primary = fundamental(netlist_signal::primary_current);
  const Complex secondary = fundamental(netlist_signal::secondary_current);
  solution.core_flux_density = cores_.any() ? cores_.drive(mutual, primary, secondary).flux_density : 0;
  return {.flags = *flags};
}

}  // namespace spurcast
