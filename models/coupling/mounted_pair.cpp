#include "models/coupling/mounted_pair.hpp"

#include <algorithm>

#include "kernels/bodies/pattern_sum.hpp"
#include "kernels/coil/eddy.hpp"
#include "kernels/coil/winding.hpp"

namespace spurcast {
namespace {

// A pose is flagged where what is left out could change a coil's L, or its R, by these shares.
constexpr double tolerable_inductance_change = 5e-3;
constexpr double tolerable_resistance_change = 0.02;
// The products of two patterns that make less of M than this are left out, and the others are held to it.
constexpr double weakest_product = 2e-4;

// For estimates only: that of one turn of the winding's section, by the ring's logarithm.
double rough_inductance(const PairedCoil& coil) {
  if (coil.solved) return coil.solved->impedance.inductance_at(0, 0, reference_frequency).real();
  const Ring winding = Body(coil.sources).parts[0];
  const double size = std::max(winding.height + winding.length, winding.radius / 100);
  return mu0 * winding.radius * std::pow(winding.turns, 2) * coil.sources.ferrite_factor *
         std::log(1 + pi * winding.radius / size);
}

bool is_coaxial(const Pose& pose, double size) {
  constexpr double rounding = 1e-9;
  return meridian(pose.axis).real() < rounding && meridian(pose.centre).real() < rounding * size;
}

}  // namespace

MountedPair::Side::Side(PairedCoil given)
    : coil(std::move(given)),
      body(coil.sources),
      patterns(coil.sources, coil.solved.get()),
      fields(patterns),
      neighbour(coil.sources, coil.bodies, wire(), rough_inductance(coil)) {
  std::ranges::copy_if(coil.bodies, std::back_inserter(ferrites),
                       [&](const RingBody& one) { return coil.solved && is_ferrite(one) && one.permeability > 1; });
}

const WoundWire* MountedPair::Side::wire() const {
  return coil.solved && !coil.sources.section ? coil.solved->assembly.windings.data() : nullptr;
}

MountedPair::MountedPair(PairedCoil primary, PairedCoil secondary, const PairMethod& method)
    : method_(method),
      sides_{Side(std::move(primary)), Side(std::move(secondary))},
      weights_(std::make_shared<PatternWeights>(std::array{sides_[0].patterns, sides_[1].patterns},
                                                std::array{sides_[0].wire(), sides_[1].wire()})) {
  const FieldPatterns& first = sides_[0].patterns;
  const FieldPatterns& second = sides_[1].patterns;
  for (std::size_t p = 0; p < first.size(); ++p) {
    for (std::size_t q = 0; q < second.size(); ++q) {
      const double share = first.share(p) * second.share(q);
      if (share < weakest_product) continue;
      constexpr double loosest = 1e-3;
      const double accuracy = p + q == 0 ? method.accuracy : std::min(loosest, weakest_product / (10 * share));
      pairs_.push_back({p, q, MutualSolver({.core_rings = first.rings(p)}, {.core_rings = second.rings(q)}, accuracy)});
    }
  }
}

Outcome<Windings> MountedPair::inductances(const Pose& pose) {
  if (collide(sides_[0].body, sides_[1].body, pose)) return no_answer(Status::collision, "coils overlap");
  const Pose inverse = pose.inverse();
  const std::array<Influence, 2> influences = {sides_[0].neighbour.on(sides_[1].neighbour, pose, inverse),
                                               sides_[1].neighbour.on(sides_[0].neighbour, inverse, pose)};
  const bool interacts = std::max(influences[0].total(), influences[1].total()) > method_.negligible;
  if (interacts && sides_[0].coil.solved && sides_[1].coil.solved && is_coaxial(pose, sides_[0].body.radius))
    return solve_coaxial(pose);

  Flags flags = 0;
  PatternSum sum(weights_);
  for (PatternPair& pair : pairs_) {
    const Mutual found = pair.solver(pose);
    if (!std::isfinite(found.henries)) return no_answer(Status::not_converged, "the integral for M is not finite");
    if (!found.accurate) flags |= flag::accuracy_missed;
    sum.add_mutual(pair.primary, pair.secondary, found.henries);
  }
  for (const std::size_t side : {0, 1}) {
    const double left_out = sides_[side].coil.solved ? influences[side].metal : influences[side].total();
    if (left_out > tolerable_inductance_change) flags |= flag::cores_interact;
  }
  const Scatterer* fixed = interacts ? scatterer_for(0, influences[0], pose, flags) : nullptr;
  const Scatterer* posed = interacts ? scatterer_for(1, influences[1], inverse, flags) : nullptr;
  if (fixed != nullptr || posed != nullptr) {
    const Interplay interplay = solve_interplay({{{sides_[0].fields, fixed, {}}, {sides_[1].fields, posed, pose}}});
    if (!interplay.converged) flags |= flag::accuracy_missed;
    if (leaves_wire_in_doubt(interplay)) flags |= flag::cores_interact;
    sum.add(interplay);
  }
  return {Windings(std::move(sum)), flags};
}

// Both windings and all bodies as one assembly, less each coil alone.
Outcome<Windings> MountedPair::solve_coaxial(const Pose& pose) const {
  const double sign = pose.axis.z > 0 ? 1 : -1;
  const auto placed = [&](double axial) { return pose.centre.z + sign * axial; };
  CoilAssembly assembly = sides_[0].coil.solved->assembly;
  const CoilAssembly& other = sides_[1].coil.solved->assembly;
  assembly.windings.push_back(other.windings[0]);
  for (Turn& turn : assembly.windings.back().turns) turn.axial = placed(turn.axial);
  for (RingBody body : other.bodies) {
    const std::array ends = {placed(body.axial_from), placed(body.axial_to)};
    body.axial_from = std::ranges::min(ends);
    body.axial_to = std::ranges::max(ends);
    assembly.bodies.push_back(body);
  }
  const EddySystem system(assembly);
  const EddyReduction reduction(system, 2 * most_ladder_sections);
  const Windings changes = [together = reduction.impedance(), primary = sides_[0].coil.solved,
                            secondary = sides_[1].coil.solved, sign](double frequency) {
    return TwoPort{together.inductance_at(0, 0, frequency) - primary->impedance.inductance_at(0, 0, frequency),
                   together.inductance_at(1, 1, frequency) - secondary->impedance.inductance_at(0, 0, frequency),
                   sign * together.inductance_at(0, 1, frequency)};
  };
  return {changes, system.resolved() && reduction.converged() ? 0 : flag::accuracy_missed};
}

// Fineness comes in steps, so that a map needs few scatterers. `other` is the other coil's pose in this one's frame.
const Scatterer* MountedPair::scatterer_for(std::size_t side, const Influence& influence, const Pose& other,
                                            Flags& flags) {
  constexpr std::size_t most_nodes = 2500;
  constexpr int finest_level = 16;
  constexpr double tolerable_coarseness = 2.5;  // the nodes' distance over the true one, where their count is limited
  Side& mine = sides_[side];
  const bool of_ferrite = !mine.ferrites.empty() && influence.ferrite > method_.negligible / 2;
  const bool of_wire = mine.wire() != nullptr && influence.wire > method_.negligible / 2;
  if (!of_ferrite && !of_wire) return nullptr;
  const auto ferrites = of_ferrite ? std::span<const RingBody>(mine.ferrites) : std::span<const RingBody>();
  const std::vector<Ring>& sources = sides_[1 - side].body.parts;
  double gap = of_ferrite ? HUGE_VAL : sampled_gap(mine.body.parts[0], sources, other);
  for (const RingBody& ferrite : ferrites) gap = std::min(gap, sampled_gap(ferrite.shape(), sources, other));
  const auto distance = [&](int level) { return mine.body.radius * std::exp2(-0.5 * level); };
  int level = 0;
  while (level < finest_level && distance(level) > gap &&
         Scatterer::nodes_for(ferrites, distance(level + 1)) <= most_nodes)
    ++level;
  if (of_ferrite && distance(level) > tolerable_coarseness * gap) flags |= flag::accuracy_missed;
  const auto turns = of_wire ? std::span<const Turn>(mine.wire()->turns) : std::span<const Turn>();
  return &mine.scatterers.try_emplace({level, of_ferrite, of_wire}, ferrites, turns, distance(level)).first->second;
}

// A solid turn's loss in the other coil's field is taken as a lone wire's, but its neighbours bend that field.
bool MountedPair::leaves_wire_in_doubt(const Interplay& interplay) const {
  constexpr double doubtful_share = 0.5;
  const double omega = 2 * pi * reference_frequency;
  for (const std::size_t side : {0, 1}) {
    const MountedCoil* other = sides_[1 - side].coil.solved.get();
    if (interplay.wire_field[side].rows() == 0 || other == nullptr || sides_[side].wire()->litz) continue;
    const std::size_t pattern = side == 0 ? sides_[0].patterns.size() : 0;
    const double added = omega * mu0 * std::abs(wire_polarisability(*sides_[side].wire(), reference_frequency).imag()) *
                         interplay.wire_field[side](pattern, pattern);
    const double own =
        other->impedance.resistance[0] - omega * other->impedance.inductance_at(0, 0, reference_frequency).imag();
    if (doubtful_share * added > tolerable_resistance_change * own) return true;
  }
  return false;
}

}  // namespace spurcast
