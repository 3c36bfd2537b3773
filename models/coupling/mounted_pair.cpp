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
// Products of two patterns that make less of M than this are left out.
constexpr double weakest_product = 1e-4;

// For estimates only: that of one turn of the winding's section, by the ring's logarithm.
double rough_inductance(const PairedCoil& coil) {
  if (coil.solved) return coil.solved->impedance.inductance_at(0, 0, reference_frequency).real();
  const Ring winding = Body(coil.sources).parts[0];
  const double size = std::max(winding.height + winding.length, winding.radius / 100);
  return mu0 * winding.radius * std::pow(winding.turns, 2) * coil.sources.ferrite_factor *
         std::log(1 + pi * winding.radius / size);
}

// Its impedance over j omega.
Complex own_inductance(const MountedCoil& coil, double frequency) {
  return coil.impedance.inductance_at(0, 0, frequency) -
         Complex(0, coil.impedance.resistance[0] / (2 * pi * frequency));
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
      field(patterns, body),
      neighbour(coil.sources, coil.bodies, wire(), rough_inductance(coil)) {
  std::ranges::copy_if(coil.bodies, std::back_inserter(ferrites),
                       [&](const RingBody& one) { return coil.solved && is_ferrite(one) && one.permeability > 1; });
  if (wire() != nullptr) exposure.emplace(wire()->turns);
}

const WoundWire* MountedPair::Side::wire() const {
  return coil.solved && !coil.sources.section ? coil.solved->assembly.windings.data() : nullptr;
}

MountedPair::MountedPair(PairedCoil primary, PairedCoil secondary, double negligible, std::uint64_t positions)
    : negligible_(negligible),
      positions_(positions),
      sides_{Side(std::move(primary)), Side(std::move(secondary))},
      weights_(std::make_shared<PatternWeights>(std::array{sides_[0].patterns, sides_[1].patterns},
                                                std::array{sides_[0].wire(), sides_[1].wire()})) {}

Outcome<Windings> MountedPair::inductances(const Pose& pose) {
  if (std::optional<Outcome<Windings>> known = dear_poses_.find(pose)) return std::move(*known);
  const auto evaluations = [this] { return sides_[0].field.evaluations() + sides_[1].field.evaluations(); };
  const std::uint64_t before = evaluations();
  if (collide(sides_[0].body, sides_[1].body, pose)) return no_answer(Status::collision, "coils overlap");
  const Pose inverse = pose.inverse();
  const std::array<Influence, 2> influences = {
      sides_[0].neighbour.on(sides_[1].neighbour, sides_[1].field, pose, inverse, negligible_),
      sides_[1].neighbour.on(sides_[0].neighbour, sides_[0].field, inverse, pose, negligible_)};
  const bool interacts = std::max(influences[0].total(), influences[1].total()) > negligible_;
  if (interacts && is_coaxial(pose, sides_[0].body.radius) && needs_eddy_currents(influences, pose))
    return on_axis(pose);

  Flags flags = 0;
  PatternSum sum(weights_);
  const bool is_swapped = sides_[0].body.radius < sides_[1].body.radius;
  const PatternField::Mutuals mutuals =
      is_swapped ? sides_[1].field.mutuals(sides_[0].field, inverse) : sides_[0].field.mutuals(sides_[1].field, pose);
  if (!std::isfinite(mutuals[0][0])) return no_answer(Status::not_converged, "the integral for M is not finite");
  for (std::size_t p = 0; p < sides_[0].patterns.size(); ++p) {
    for (std::size_t q = 0; q < sides_[1].patterns.size(); ++q) {
      if (sides_[0].patterns.share(p) * sides_[1].patterns.share(q) > weakest_product)
        sum.add_mutual(p, q, is_swapped ? mutuals[p][q] : mutuals[q][p]);
    }
  }
  for (const std::size_t side : {0, 1}) {
    const double left_out = sides_[side].coil.solved ? influences[side].metal : influences[side].total();
    if (left_out > tolerable_inductance_change) flags |= flag::cores_interact;
  }
  const std::array sides = {interplay_side(0, influences, pose, flags), interplay_side(1, influences, pose, flags)};
  const auto counts = [](const InterplaySide& side) { return side.scatterer != nullptr || side.bare_wire != nullptr; };
  if (std::ranges::any_of(sides, counts)) {
    const Interplay interplay = solve_interplay(sides);
    if (!interplay.converged) flags |= flag::accuracy_missed;
    if (leaves_wire_in_doubt(interplay)) flags |= flag::cores_interact;
    sum.add(interplay);
  }
  dear_poses_.offer(pose, sum, flags, evaluations() - before);
  return {Windings(std::move(sum)), flags};
}

// The method for any pose is quicker, and as good for ferrite and litz unless the coils all but touch.
bool MountedPair::needs_eddy_currents(const std::array<Influence, 2>& influences, const Pose& pose) const {
  constexpr double close = 0.1;  // of a ferrite's radius or length
  if (!sides_[0].coil.solved || !sides_[1].coil.solved) return false;
  for (const std::size_t side : {0, 1}) {
    const Side& mine = sides_[side];
    if (influences[side].metal > negligible_) return true;
    if (mine.wire() != nullptr && !mine.wire()->litz) return true;
    for (const RingBody& ferrite : mine.ferrites) {
      const double gap = sampled_gap(ferrite.shape(), sides_[1 - side].body.parts, side == 0 ? pose : pose.inverse());
      if (gap < close * std::max(ferrite.outer_radius, ferrite.length())) return true;
    }
  }
  return false;
}

Outcome<Windings> MountedPair::on_axis(const Pose& pose) {
  const double sign = pose.axis.z > 0 ? 1 : -1;
  if (positions_ < CoaxialTable::fewest_positions) return kept_coaxial(pose.centre.z, sign);
  std::vector<Ring> turned = sides_[1].body.parts;
  for (Ring& part : turned) part.axial *= sign;
  const auto alone = [this](double frequency) {
    return TwoPort{own_inductance(*sides_[0].coil.solved, frequency), own_inductance(*sides_[1].coil.solved, frequency),
                   0};
  };
  const auto solver = [this, sign](double z) { return kept_coaxial(z, sign); };
  const auto table = coaxial_tables_.try_emplace(sign, sides_[0].body.parts, turned, alone, positions_, solver).first;
  return table->second.at(pose.centre.z);
}

Outcome<Windings> MountedPair::kept_coaxial(double z, double sign) {
  constexpr std::size_t most_kept = 1000;  // of some kilobytes each
  if (const auto known = coaxial_solutions_.find({z, sign}); known != coaxial_solutions_.end()) return known->second;
  Outcome<Windings> found = solve_coaxial(z, sign);
  if (coaxial_solutions_.size() < most_kept) coaxial_solutions_.emplace(std::pair(z, sign), found);
  return found;
}

// Both windings and all bodies as one assembly, less each coil alone.
Outcome<Windings> MountedPair::solve_coaxial(double z, double sign) const {
  const auto placed = [&](double axial) { return z + sign * axial; };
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

bool MountedPair::ferrite_counts(std::size_t side, const std::array<Influence, 2>& influences) const {
  return !sides_[side].ferrites.empty() && influences[side].ferrite > negligible_;
}

// A wire needs a scatterer's nodes only where some ferrite bends the field that it lies in.
InterplaySide MountedPair::interplay_side(std::size_t side, const std::array<Influence, 2>& influences,
                                          const Pose& pose, Flags& flags) {
  Side& mine = sides_[side];
  InterplaySide made{mine.patterns, mine.field, nullptr, nullptr, side == 0 ? Pose() : pose};
  const bool of_ferrite = ferrite_counts(side, influences);
  const bool of_wire = mine.wire() != nullptr && influences[side].wire > negligible_;
  if (!of_ferrite && !of_wire) return made;
  const auto reaches = [&](const RingBody& ferrite) {
    return reaches_winding(reach(ferrite.shape()), mine.body.parts[0].radius - mine.body.parts[0].height / 2);
  };
  if (of_ferrite || (ferrite_counts(1 - side, influences) && std::ranges::any_of(sides_[1 - side].ferrites, reaches))) {
    made.scatterer = scatterer_for(side, of_ferrite, of_wire, side == 0 ? pose : pose.inverse(), flags);
  } else {
    made.bare_wire = &*mine.exposure;
  }
  return made;
}

// Fineness comes in steps, so that a map needs few scatterers. `other` is the other coil's pose in this one's frame.
const Scatterer* MountedPair::scatterer_for(std::size_t side, bool of_ferrite, bool of_wire, const Pose& other,
                                            Flags& flags) {
  constexpr std::size_t most_nodes = 2500;
  constexpr int finest_level = 16;
  constexpr double tolerable_coarseness = 2.5;  // the nodes' distance over the true one, where their count is limited
  Side& mine = sides_[side];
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
  constexpr double frequency = 500e3;  // among the first harmonics, where the wire's eddy currents are strong
  const double omega = 2 * pi * frequency;
  for (const std::size_t side : {0, 1}) {
    const MountedCoil* other = sides_[1 - side].coil.solved.get();
    if (interplay.wire_field[side].rows() == 0 || other == nullptr || sides_[side].wire()->litz) continue;
    const std::size_t pattern = side == 0 ? sides_[0].patterns.size() : 0;
    const double added = omega * mu0 * std::abs(wire_polarisability(*sides_[side].wire(), frequency).imag()) *
                         interplay.wire_field[side](pattern, pattern);
    const double own = other->impedance.resistance[0] - omega * other->impedance.inductance_at(0, 0, frequency).imag();
    if (doubtful_share * added > tolerable_resistance_change * own) return true;
  }
  return false;
}

}  // namespace spurcast
