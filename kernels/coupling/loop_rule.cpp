#include "kernels/coupling/loop_rule.hpp"

#include "kernels/coupling/section_table.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// Each part's tolerance is the accuracy over its margin. Near a null the error must be 100 times smaller than
// elsewhere.
constexpr double rule_margin = 30;
constexpr double table_margin = 200;
constexpr double angle_margin = 30;

// The potential has a few harmonics around a circle however far its singularities are.
constexpr double smooth_harmonics = 3;
// Beyond these, around one circle and in all, it pays to crowd the points where the coils are closest.
constexpr double most_circle_points = 8000;
constexpr double most_points = 3e5;
// A piece is halved where its half size is more than so many times its distance, as its far end needs fewer points.
constexpr double widest_piece = 4;
// No table comes nearer to a coil than about this share of its radius.
constexpr double least_gap = 3e-4;

// Within this share of a section's longer side, near coupling has a better table for another section.
constexpr double section_skin = 0.05;

double least_gap_of(const std::vector<Ring>& fixed, const std::vector<Ring>& posed) {
  const Ring box = bounding_ring(fixed);
  const double skin = has_section_table(fixed, posed) ? section_skin * std::max(box.height, box.length) : 0;
  return std::max(least_gap * box.radius, skin);
}

// Points are placed and looked up so many at a time.
constexpr std::size_t batch = 128;

// In the fixed coil's meridian plane, with the weights of A / rho.
struct Points {
  double rho[batch];
  double z[batch];
  double weight[batch];
};

// The circle is centre + first cos + second sin, and A . dl = (A_phi / rho) (x dy - y dx).
SPURCAST_VECTORISED void place(const Vector3 centre, const Vector3 first, const Vector3 second, std::size_t count,
                               const double* cosines, const double* sines, Points& __restrict out) {
  for (std::size_t start = 0; start < count; start += lane_padding) {
#pragma GCC unroll 1
    for (std::size_t k = start; k < start + lane_padding; ++k) {
      const Vector3 point = centre + cosines[k] * first + sines[k] * second;
      const Vector3 tangent = cosines[k] * second - sines[k] * first;
      out.rho[k] = std::sqrt(point.x * point.x + point.y * point.y);
      out.z[k] = point.z;
      out.weight[k] = point.x * tangent.y - point.y * tangent.x;
    }
  }
}

}  // namespace

LoopRule::LoopRule(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy)
    : posed_(posed, SourceTree::Demand::loop_integral(accuracy / rule_margin)),
      table_(fixed, FieldTable::Of::potential, accuracy / table_margin),
      decay_(std::log(angle_margin / accuracy)),
      least_gap_(least_gap_of(fixed, posed)) {}

// The trapezoidal rule's error falls as exp(-n eta), where eta is the imaginary angle of the nearest singularity.
// With eta = ln(1 + x), 1 / eta is a little less than 1 / x + 1 / 2.
double LoopRule::points_around(double distance, double speed) const {
  return smooth_harmonics + decay_ * (speed / distance + 0.5);
}

bool LoopRule::plan(SourceTree& posed, const Pose& pose) {
  if (posed.weight() == 0) return true;
  const double speed = PosedCircles(pose).speed(posed.box());
  const double narrowest = std::max(speed * decay_ / most_circle_points, least_gap_);
  const double least = std::max(narrowest, posed.half_size() / widest_piece);
  const double distance = clearance(fixed_box(), posed.box(), pose, least, angles_);
  if (const Filaments* filaments = distance > least ? posed.filaments(distance) : nullptr) {
    pieces_.push_back({filaments, distance});
    const double share = is_mirrored(pose) ? 0.5 : 1;
    planned_points_ += share * static_cast<double>(filaments->radius.size()) * points_around(distance, speed);
    return planned_points_ <= most_points;
  }
  if (posed.half_size() <= narrowest) return false;
  // The nearer half goes first, so that a pose that is too close is given up early.
  const auto gap = [&](int side) { return gaps_between(fixed_box(), posed.child(side).box(), pose).distance(); };
  const int nearer = gap(1) < gap(0) ? 1 : 0;
  return plan(posed.child(nearer), pose) && plan(posed.child(1 - nearer), pose);
}

bool LoopRule::add_circle(const Ring& circle, double distance, const PosedCircles& circles, bool half,
                          PotentialSum& sum) {
  const Angles& angles = angles_.at_least(points_around(distance, circles.speed(circle)), half);
  const std::size_t total = angles.cosines.size();
  const double weight = circle.turns * 2 * pi / static_cast<double>(total);
  for (std::size_t start = 0; start < total; start += batch) {
    const std::size_t count = std::min(batch, total - start);
    Points points;
    place(circles.centre(circle.axial), circles.outward(circle.radius), circles.outward({0, circle.radius}), count,
          &angles.cosines[start], &angles.sines[start], points);
    PatchPoint found[batch];
    if (!table_.locate(count, points.rho, points.z, found)) return false;
    const PotentialSum part = weighted_potential(count, found, points.weight);
    sum.value += weight * part.value;
    sum.size += std::abs(weight) * part.size;
  }
  return true;
}

// The potential is the same all round each circle, so no cell of the table would be used twice.
bool LoopRule::add_coaxial(const Filaments& filaments, const Pose& pose, PotentialSum& sum) {
  const std::size_t total = filaments.radius.size();
  PatchValues rho{};
  PatchValues z{};
  for (std::size_t start = 0; start < total; start += rho.size()) {
    const std::size_t count = std::min(rho.size(), total - start);
    for (std::size_t k = 0; k < padded(count); ++k) {
      const std::size_t i = std::min(start + k, total - 1);
      rho[k] = filaments.radius[i];
      z[k] = pose.centre.z + pose.axis.z * filaments.axial[i];
    }
    PatchValues potential{};
    PatchValues unused{};
    if (!table_.add_directly(padded(count), rho.data(), z.data(), potential.data(), unused.data())) return false;
    for (std::size_t k = 0; k < count; ++k) {
      const double flux = 2 * pi * rho[k] * rho[k] * potential[k] * pose.axis.z * filaments.current[start + k];
      sum.value += flux;
      sum.size += std::abs(flux);
    }
  }
  return true;
}

std::optional<PotentialSum> LoopRule::operator()(const Pose& pose) {
  pieces_.clear();
  planned_points_ = 0;
  if (!plan(posed_, pose)) return {};
  const PosedCircles circles(pose);
  PotentialSum sum;
  for (const Piece& piece : pieces_) {
    const Filaments& filaments = *piece.filaments;
    if (circles.speed(posed_box()) == 0) {
      if (!add_coaxial(filaments, pose, sum)) return {};
      continue;
    }
    for (std::size_t i = 0; i < filaments.radius.size(); ++i) {
      const Ring circle{.radius = filaments.radius[i], .axial = filaments.axial[i], .turns = filaments.current[i]};
      // Most circles are further away than the piece's nearest point.
      const double distance = std::max(piece.distance, gaps_between(fixed_box(), circle, pose).distance());
      if (!add_circle(circle, distance, circles, is_mirrored(pose), sum)) return {};
    }
  }
  return sum;
}

}  // namespace spurcast
