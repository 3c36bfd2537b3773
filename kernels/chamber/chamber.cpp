#include "kernels/chamber/chamber.hpp"

#include <stdexcept>

#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// The feed gap is one radius.
Tube rod_tube(const ChamberLayout& layout) {
  return {{(layout.rod_radius / length(layout.rod_top)) * layout.rod_top, layout.rod_top}, layout.rod_radius};
}

Ground make_ground(const ChamberLayout& layout) {
  if (!layout.table) return {};
  const TestTable& t = *layout.table;
  const std::vector<Vector3>& path = layout.harness.path;
  const double line = std::ranges::min(path, {}, &Vector3::y).y;
  const double front = line - t.setback;
  const double half = t.counterpoise_width / 2;
  Ground ground{t.height ? std::optional(-*t.height) : std::nullopt,
                {{-t.length / 2,
                  t.length / 2,
                  front,
                  front + t.width,
                  {path.front().x, path.back().x},
                  {line},
                  0.012 * t.length,
                  std::min(0.01 * t.width, std::ranges::max(path, {}, &Vector3::z).z / 5)}}};
  if (t.counterpoise != Counterpoise::none) {
    ground.plates.push_back({-half,
                             half,
                             -half,
                             t.counterpoise == Counterpoise::bridged ? front : std::min(half, front),
                             {0},
                             {0},
                             half / 50,
                             half / 50});
  }
  return ground;
}

double distance_to_segment(Vector3 point, Vector3 start, Vector3 end) {
  const Vector3 run = end - start;
  return length(point - start - std::clamp(dot(point - start, run) / dot(run, run), 0.0, 1.0) * run);
}

// Walks along a wire in steps of its clearance, which cannot step over anything.
template <class Clearance>
bool touches(Vector3 start, Vector3 end, double radius, Clearance clearance) {
  const double size = length(end - start);
  for (double along = 0;;) {
    const double gap = clearance(start + (along / size) * (end - start)) - radius;
    if (gap <= 0 || along == size) return gap <= 0;
    along = std::min(size, along + std::max(gap, radius / 20));
  }
}

}  // namespace

void ChamberLayout::check() const {
  if (length(rod_top) < 20 * rod_radius)
    throw std::invalid_argument("the rod must be at least 20 times as long as its radius");
  for (std::size_t i = 0; i < harness.path.size(); ++i) {
    if (harness.path[i].z <= harness.radius)
      throw std::invalid_argument(table ? "the harness touches the table's plane, or lies below it; it must stay above "
                                          "that plane, also beyond the table's edge"
                                        : "the harness touches the ground plane, or lies below it");
    if (i == 0) continue;
    if (length(harness.path[i] - harness.path[i - 1]) < 2 * harness.radius)
      throw std::invalid_argument("a stretch of the harness is shorter than its diameter");
    const auto meets = [&](Vector3 start, Vector3 end, double radius) {
      return touches(harness.path[i - 1], harness.path[i], harness.radius + radius,
                     [&](Vector3 p) { return distance_to_segment(p, start, end); });
    };
    if (meets({}, rod_top, rod_radius)) throw std::invalid_argument("the harness touches the rod");
    for (std::size_t j = 1; j + 1 < i; ++j) {
      if (meets(harness.path[j - 1], harness.path[j], 0.99 * harness.radius))
        throw std::invalid_argument("the harness touches itself");
    }
  }
  if (table && std::ranges::min(harness.path, {}, &Vector3::y).y - table->setback <= 10 * rod_radius) {
    throw std::invalid_argument(
        "the table reaches the rod: the harness must lie at a greater y than the table's setback");
  }
}

const char* ChamberLayout::obstacle(const Body& body, const Pose& pose) const {
  for (const Ring& part : body.parts) {
    if (pose.centre.z > body.radius) break;
    const double depth =
        std::abs(pose.axis.z) * part.length / 2 + meridian(pose.axis).real() * (part.radius + part.height / 2);
    if (pose.centre.z + part.axial * pose.axis.z <= depth) return "the ground plane, or lies below it";
  }
  const auto clearance = [&](Vector3 point) {
    const double axial = dot(point - pose.centre, pose.axis);
    const Complex at(length(point - pose.centre - axial * pose.axis), axial);
    double least = HUGE_VAL;
    for (const Ring& part : body.parts) least = std::min(least, signed_distance(part, at));
    return least;
  };
  const auto meets = [&](Vector3 start, Vector3 end, double radius) {
    return distance_to_segment(pose.centre, start, end) <= body.radius + radius &&
           touches(start, end, radius, clearance);
  };
  if (meets({}, rod_top, rod_radius)) return "the rod";
  for (std::size_t i = 1; i < harness.path.size(); ++i) {
    if (meets(harness.path[i - 1], harness.path[i], harness.radius)) return "the harness";
  }
  return nullptr;
}

Placement::Placement(Vector3 position, double rotation, double elevation, double roll)
    : origin(position), z(direction(90 - elevation, rotation + 90)) {
  const Vector3 up = direction(-elevation, rotation + 90);
  const Complex turn = unit_phasor(roll);
  y = turn.real() * up - turn.imag() * cross(up, z);
  x = cross(y, z);
}

Pose Placement::place(const Pose& pose) const {
  const auto turned = [&](Vector3 v) { return v.x * x + v.y * y + v.z * z; };
  return {origin + turned(pose.centre), turned(pose.axis)};
}

Radiator::Radiator(const CoilSources& coil) : body(coil), beads(body.parts[0]) {
  SourceTree tree(coil.rings(), {1e-3, 1, 2});
  const Filaments& few = tree.coarse();
  for (std::size_t i = 0; i < few.radius.size(); ++i) {
    loops.push_back({few.radius[i], few.axial[i], 0, 0, few.current[i]});
    const double moment = few.current[i] * pi * few.radius[i] * few.radius[i];
    area += moment, centre += moment * few.axial[i];
  }
  centre /= area;
}

Chamber::Chamber(ChamberLayout layout)
    : layout_(std::move(layout)), rod_alone_(rod_tube(layout_), {}, make_ground(layout_)) {
  // An antenna is calibrated on a plane, whatever it later stands on.
  effective_height_ =
      layout_.table ? RodCharges(rod_tube(layout_), {}, {}).charge_height() : rod_alone_.charge_height();
  const RodCharges both(rod_tube(layout_), layout_.harness, make_ground(layout_));
  harness_.capacitance = both.harness_capacitance();
  field_per_volt_ = harness_.capacitance / (both.rod_capacitance() * effective_height_);
  const GaussRule& rule = gauss_legendre(48);
  const std::vector<Vector3>& path = layout_.harness.path;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Vector3 half = 0.5 * (path[i] - path[i - 1]);
    for (std::size_t k = 0; k < rule.nodes.size(); ++k)
      harness_.mutual += rule.weights[k] * dot(half, vector_potential(path[i - 1] + (1 + rule.nodes[k]) * half));
  }
}

// Of one ampere up the rod and its image.
Vector3 Chamber::vector_potential(Vector3 point) const {
  const double size = length(layout_.rod_top);
  const auto from = [&](Vector3 tip) {
    return (mu0 / (2 * pi * size) * std::atanh(size / (length(point) + length(point - tip)))) * tip;
  };
  return from(layout_.rod_top) - from(mirrored(layout_.rod_top));
}

double Chamber::mutual(const Radiator& coil, const Pose& pose) const {
  const Vector3 centre = pose.centre + coil.centre * pose.axis;
  // As a dipole it is within 0.15 %.
  if (coil.body.radius < 0.03 * distance_to_segment(centre, {}, layout_.rod_top)) {
    const double a = length(centre);
    const auto from = [&](Vector3 tip) {
      const double b = length(centre - tip);
      return dot(cross(tip, centre), pose.axis) * (a + b) / (a * b * (a * b + dot(centre, centre - tip)));
    };
    return coil.area * mu0 / (4 * pi) * (from(layout_.rod_top) - from(mirrored(layout_.rod_top)));
  }
  constexpr int angles = 64;
  const PosedCircles circles(pose);
  double sum = 0;
  for (int k = 0; k < angles; ++k) {
    const Vector3 tangent = circles.outward(std::polar(1.0, 2 * pi * k / angles + pi / 2));
    for (const Ring& loop : coil.loops)
      sum += loop.turns * loop.radius * dot(tangent, vector_potential(circles.at(loop, 2 * pi * k / angles)));
  }
  return sum * 2 * pi / angles;
}

RodCoupling Chamber::coil(const Radiator& coil, const Pose& pose) const {
  const Vector3 centre = pose.centre + coil.body.parts[0].axial * pose.axis;
  if (coil.body.radius > std::min(0.2 * centre.z, 0.1 * distance_to_segment(centre, {}, layout_.rod_top))) {
    return {coil.beads.induced_charge(pose, [&](Vector3 place) { return rod_alone_.potential(place); }),
            mutual(coil, pose)};
  }
  // A small coil is a point, whose image raises its capacitance to ground.
  const double free = coil.beads.capacitance();
  return {free / (1 - free / (8 * pi * epsilon0 * centre.z)) * rod_alone_.potential(centre), mutual(coil, pose)};
}

}  // namespace spurcast
