#include "kernels/chamber/chamber.hpp"

#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// A coil whose radius is below this share of its distance to the antenna has a dipole's mutual, to within 0.15 %.
constexpr double dipole_size = 0.03;
// It has a point's capacitance below these shares of its height, and of its distance to the antenna.
constexpr double point_size_over_height = 0.2;
constexpr double point_size_over_distance = 0.1;

constexpr double rounding_share = 1e-12;  // of the magnitudes of a sum's terms
constexpr double loops_tolerance = 1e-3;  // of the far field that the few loops give

constexpr int nodes_on_stretch = 48;  // of Gauss's rule along the harness

// Of the trapezoidal rule around a coil, whose error falls by its radius over its distance with each node.
int nodes_on_loop(double radius, double distance) {
  constexpr double most_nodes = 64;
  constexpr double tolerance = 1e-13;
  if (distance <= radius) return static_cast<int>(most_nodes);
  // The flux is the potential's first harmonic, and the rule confuses that with the harmonic nodes - 1.
  return static_cast<int>(std::min(most_nodes, 2 + std::ceil(std::log(tolerance) / std::log(radius / distance))));
}

// The feed gap is one radius.
Tube antenna_tube(const ChamberLayout& layout) {
  const Vector3 foot = (layout.antenna_radius / length(layout.antenna_top)) * layout.antenna_top;
  return {{foot, layout.antenna_top}, layout.antenna_radius};
}

// The panels are finest under the harness and its ends, and under the antenna, where the induced charge gathers.
Ground make_ground(const ChamberLayout& layout) {
  if (!layout.test_table) return {};
  const TestTable& test_table = *layout.test_table;
  const std::vector<Vector3>& path = layout.harness.path;
  const double harness_y = std::ranges::min(path, {}, &Vector3::y).y;
  const double harness_height = std::ranges::max(path, {}, &Vector3::z).z;
  const double front = harness_y - test_table.setback;
  const Plate top{.x = {.from = -test_table.length / 2,
                        .to = test_table.length / 2,
                        .fine_places = {path.front().x, path.back().x},
                        .finest = 0.012 * test_table.length},
                  .y = {.from = front,
                        .to = front + test_table.width,
                        .fine_places = {harness_y},
                        .finest = std::min(0.01 * test_table.width, harness_height / 5)}};
  Ground ground{.plane = test_table.height ? std::optional(-*test_table.height) : std::nullopt, .plates = {top}};
  if (test_table.counterpoise == Counterpoise::none) return ground;
  const double half = test_table.counterpoise_width / 2;
  const double back = test_table.counterpoise == Counterpoise::bridged ? front : std::min(half, front);
  ground.plates.push_back({.x = {.from = -half, .to = half, .fine_places = {0}, .finest = half / 50},
                           .y = {.from = -half, .to = back, .fine_places = {0}, .finest = half / 50}});
  return ground;
}

}  // namespace

Radiator::Radiator(const CoilSources& coil) : body(coil), beads(body.parts[0]) {
  SourceTree tree(coil.rings(), SourceTree::Demand::flux_density(loops_tolerance));
  const Filaments& few = tree.coarse();
  for (std::size_t i = 0; i < few.radius.size(); ++i) {
    loops.push_back({.radius = few.radius[i], .axial = few.axial[i], .turns = few.current[i]});
    const double moment = few.current[i] * pi * few.radius[i] * few.radius[i];
    area += moment;
    centre += moment * few.axial[i];
  }
  // Behind a shield the moment may all but vanish, which must not carry its centre out of the coil.
  centre = std::clamp(centre / area, -body.radius, body.radius);
}

AntennaCharges calibrated_antenna(const ChamberLayout& layout) { return {antenna_tube(layout), {}, {}}; }

// The current at any height is that which charges the rest of the antenna above it.
std::vector<Chamber::Strand> Chamber::strands_of(const ChamberLayout& layout) {
  if (!layout.has_tapered_current) return {{layout.antenna_top, 1}};
  const AntennaCharges charges = calibrated_antenna(layout);
  std::vector<Strand> strands;
  for (const auto& lump : charges.lumps()) strands.push_back({lump.place, lump.charge / charges.antenna_capacitance()});
  return strands;
}

Chamber::Chamber(ChamberLayout layout)
    : layout_(std::move(layout)),
      strands_(strands_of(layout_)),
      antenna_alone_(antenna_tube(layout_), {}, make_ground(layout_)) {
  effective_height_ = layout_.test_table ? calibrated_antenna(layout_).charge_height() : antenna_alone_.charge_height();
  const AntennaCharges with_harness(antenna_tube(layout_), layout_.harness, make_ground(layout_));
  converged_ = antenna_alone_.converged() && with_harness.converged();
  harness_ = {.capacitance = with_harness.harness_capacitance(), .mutual = harness_mutual()};
  field_per_volt_ = harness_.capacitance / (with_harness.antenna_capacitance() * effective_height_);
}

// Of one ampere up the antenna and its image. A segment of length s gives mu0 / (2 pi) atanh(s / (r1 + r2)) along
// itself, at the distances r1 and r2 from its ends.
Vector3 Chamber::vector_potential(Vector3 point) const {
  Vector3 sum;
  for (const Strand& strand : strands_) {
    const double size = length(strand.tip);
    const auto from = [&](Vector3 tip) {
      return (mu0 / (2 * pi * size) * std::atanh(size / (length(point) + length(point - tip)))) * tip;
    };
    sum = sum + strand.share * (from(strand.tip) - from(mirrored(strand.tip)));
  }
  return sum;
}

double Chamber::harness_mutual() const {
  const GaussRule& rule = gauss_legendre(nodes_on_stretch);
  const std::vector<Vector3>& path = layout_.harness.path;
  double sum = 0;
  double magnitudes = 0;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Vector3 half = 0.5 * (path[i] - path[i - 1]);
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      const double term = rule.weights[k] * dot(half, vector_potential(path[i - 1] + (1 + rule.nodes[k]) * half));
      sum += term;
      magnitudes += std::abs(term);
    }
  }
  // A symmetric harness's risers cancel. What rounding leaves of them would pass a limit by hundreds of decibels.
  return std::abs(sum) < rounding_share * magnitudes ? 0 : sum;
}

double Chamber::coil_mutual(const Radiator& coil, const Pose& pose) const {
  const Vector3 centre = pose.centre + coil.centre * pose.axis;
  if (coil.body.radius < dipole_size * distance_to_segment(centre, {}, layout_.antenna_top)) {
    // Biot and Savart's law for a segment from the origin, along the coil's axis.
    const double to_foot = length(centre);
    const auto from = [&](Vector3 tip) {
      const double to_tip = length(centre - tip);
      return dot(cross(tip, centre), pose.axis) * (to_foot + to_tip) /
             (to_foot * to_tip * (to_foot * to_tip + dot(centre, centre - tip)));
    };
    double field = 0;
    for (const Strand& strand : strands_) field += strand.share * (from(strand.tip) - from(mirrored(strand.tip)));
    return coil.area * mu0 / (4 * pi) * field;
  }
  const PosedCircles circles(pose);
  const int nodes = nodes_on_loop(coil.body.radius, distance_to_segment(pose.centre, {}, layout_.antenna_top));
  double sum = 0;
  for (int k = 0; k < nodes; ++k) {
    const double angle = 2 * pi * k / nodes;
    const Vector3 tangent = circles.outward(std::polar(1.0, angle + pi / 2));
    for (const Ring& loop : coil.loops)
      sum += loop.turns * loop.radius * dot(tangent, vector_potential(circles.at(loop, angle)));
  }
  return sum * 2 * pi / nodes;
}

double Chamber::coil_capacitance(const Radiator& coil, const Pose& pose) const {
  const Vector3 centre = pose.centre + coil.body.parts[0].axial * pose.axis;
  const double distance = distance_to_segment(centre, {}, layout_.antenna_top);
  if (coil.body.radius > std::min(point_size_over_height * centre.z, point_size_over_distance * distance))
    return coil.beads.induced_charge(pose, [&](Vector3 place) { return antenna_alone_.potential(place); });
  // A small coil is a point, whose image raises its capacitance to ground.
  const double in_free_space = coil.beads.capacitance();
  const double to_ground = in_free_space / (1 - in_free_space / (8 * pi * epsilon0 * centre.z));
  return to_ground * antenna_alone_.potential(centre);
}

AntennaCoupling Chamber::coil(const Radiator& coil, const Pose& pose) const {
  return {.capacitance = coil_capacitance(coil, pose), .mutual = coil_mutual(coil, pose)};
}

}  // namespace spurcast
