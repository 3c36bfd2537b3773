#include "kernels/coupling/section_flux.hpp"

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"
#include "kernels/numerics/vector3.hpp"

namespace spurcast {
namespace {

// Of Gauss's rule, each way on a cell.
constexpr int most_cell_nodes = 10;
// With the logarithm at its corner, a cell gets so many. They miss by the first share where its sides are alike, within
// the given ratio, and by the second where it is a line.
constexpr int corner_nodes = 5;
constexpr double square_corner_error = 1e-3;
constexpr double line_corner_error = 0.05;
constexpr double alike_sides = 4;

// Gauss's error falls as the Bernstein parameter of the singularity, at `place` and `aside`, to twice the nodes. One
// more node is for the polynomial factors.
double nodes_for(Interval side, double place, double aside, double decay) {
  if (side.width() == 0) return 1;
  const double focal_sum = length({side.from - place, aside, 0}) + length({side.to - place, aside, 0});
  if (focal_sum <= side.width()) return HUGE_VAL;
  return 1 + std::ceil(decay / (2 * std::acosh(focal_sum / side.width())));
}

}  // namespace

std::vector<Interval> divided(Interval whole, std::vector<double> cuts) {
  std::ranges::sort(cuts);
  std::vector<Interval> parts;
  // A cut that differs from an end by rounding would leave a sliver.
  const double sliver = 1e-14 * whole.width();
  for (const double cut : cuts) {
    if (cut <= whole.from + sliver || cut >= whole.to - sliver) continue;
    parts.push_back({whole.from, cut});
    whole.from = cut;
  }
  parts.push_back(whole);
  return parts;
}

SectionFlux::SectionFlux(const Ring& ring, double length, double tolerance)
    : ring_(ring),
      shorter_(std::min(ring.length, length)),
      longer_(std::max(ring.length, length)),
      tolerance_(tolerance) {}

double SectionFlux::share_across(Interval across) const { return ring_.height > 0 ? across.width() / ring_.height : 1; }

// The distances between the points of two intervals have a trapezium for their density.
double SectionFlux::share_along(Interval along, double distance) const {
  if (longer_ == 0) return 1;
  const double from_end = (longer_ + shorter_) / 2 - std::abs(distance - centre_);
  return along.width() / longer_ * (shorter_ > 0 ? std::clamp(from_end / shorter_, 0.0, 1.0) : 1);
}

void SectionFlux::add_cell(Interval across, Interval along) {
  const double rho = circle_.radius[0];
  const double share = share_across(across) * share_along(along, along.middle());
  const double decay = std::log(std::max(share / tolerance_, 2.0));
  const double across_nodes = nodes_for(across, rho, along.distance(0), decay);
  const double along_nodes = nodes_for(along, 0, across.distance(rho), decay);
  if (std::max(across_nodes, along_nodes) <= most_cell_nodes) {
    add_nodes(across, static_cast<int>(across_nodes), along, static_cast<int>(along_nodes));
    return;
  }
  const bool is_wide = across.width() > along.width();
  const Interval longer = is_wide ? across : along;
  const bool is_square = longer.width() <= alike_sides * std::min(across.width(), along.width());
  // Nodes must stay apart from the singularity in spite of rounding.
  const bool is_tiny = longer.width() < 1e-13 * rho;
  if (is_tiny || share * (is_square ? square_corner_error : line_corner_error) < tolerance_) {
    add_nodes(across, corner_nodes, along, corner_nodes);
    return;
  }
  for (const int side : {0, 1}) add_cell(is_wide ? across.half(side) : across, is_wide ? along : along.half(side));
}

void SectionFlux::add_nodes(Interval across, int across_nodes, Interval along, int along_nodes) {
  const GaussRule& radial = gauss_legendre(across_nodes);
  const GaussRule& axial = gauss_legendre(along_nodes);
  std::size_t next = radii_.size();
  for (std::vector<double>* values : {&radii_, &distances_, &weights_})
    values->resize(next + radial.nodes.size() * axial.nodes.size());
  for (int j = 0; j < along_nodes; ++j) {
    const double distance = along.middle() + along.width() / 2 * axial.nodes[j];
    const double weight = axial.weights[j] / 4 * share_along(along, distance) * share_across(across);
    for (int i = 0; i < across_nodes; ++i) {
      const double radius = across.middle() + across.width() / 2 * radial.nodes[i];
      radii_[next] = radius;
      distances_[next] = distance;
      weights_[next] = weight * radial.weights[i] * radius * radius;
      ++next;
    }
  }
}

double SectionFlux::operator()(double rho, double z) {
  centre_ = z - ring_.axial;
  const double base = (longer_ + shorter_) / 2;
  const double top = (longer_ - shorter_) / 2;
  // On each stretch the density is linear, and the singularity is at an end at worst.
  const std::vector<Interval> stretches = divided({centre_ - base, centre_ + base}, {centre_ - top, centre_ + top, 0});
  circle_.radius[0] = rho;
  radii_.clear();
  distances_.clear();
  weights_.clear();
  for (const Interval across : divided(build_of(ring_), {rho})) {
    for (const Interval along : stretches) add_cell(across, along);
  }
  // The flux is reciprocal, so the circle may be the source, and the kernel's lanes the nodes.
  const std::size_t size = padded(radii_.size());
  radii_.resize(size, radii_.back());
  distances_.resize(size, distances_.back());
  weights_.resize(size, 0);
  potentials_.resize(size);
  filament_potential(circle_, size, radii_.data(), distances_.data(), potentials_.data());
  return 2 * pi * ring_.turns * dot(weights_, potentials_);
}

}  // namespace spurcast
