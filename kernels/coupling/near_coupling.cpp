#include "kernels/coupling/near_coupling.hpp"

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// Each part's tolerance is the accuracy over its margin. These can be small: the error may be the accuracy times
// `null_share` of the integral of |A|, and A has only a logarithm's singularity.
constexpr double rule_margin = 30;
constexpr double table_margin = 200;
constexpr double null_share = 0.01;

// Of one pass, in filaments' potentials: some seconds. This close to a coil, many lookups must first make their cell.
constexpr double most_work = 1e9;
constexpr double work_per_lookup = 50;

// The least share of the first pass, and the one at which rounding ends the passes.
constexpr double first_share = 1e-3;
constexpr double last_share = 1e-15;

// Pieces get a rule where their distance is so many times their half sizes, and an arc needs no more nodes than this.
constexpr double separation = 1.5;
constexpr int most_arc_nodes = 24;
// The table serves from this share of the fixed coil's radius outwards.
constexpr double least_table_gap = 1e-3;

// For a piece that is cut short: its nodes each way, and how far below the least share an uneven pair is still divided.
constexpr int cut_posed_nodes = 4;
constexpr int cut_fixed_nodes = 3;
constexpr double uneven_share = 1e-6;

// Of a point in the meridian plane.
double corner_distance(const Ring& ring, Complex point) {
  return length({std::abs(point.real() - ring.radius) - ring.height / 2,
                 std::abs(point.imag() - ring.axial) - ring.length / 2, 0});
}

}  // namespace

NearCoupling::NearCoupling(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy)
    : fixed_(fixed, SourceTree::Demand::potential(accuracy / rule_margin)),
      posed_(posed, SourceTree::Demand::loop_integral(accuracy / rule_margin)),
      table_(fixed, FieldTable::Of::potential, accuracy / table_margin),
      accuracy_(accuracy) {
  if (has_section_table(fixed, posed)) section_.emplace(fixed[0], accuracy / table_margin);
}

// Where the coils touch, no subdivision ends by itself. But A is smooth up to a face, so cutting it short converges
// fast: cut ever later, until the sum stays.
Mutual NearCoupling::operator()(const Pose& pose) {
  const PosedCircles circles(pose);
  double before = NAN;
  double least_share = first_share;
  while (true) {
    // Without an earlier sum to fall back on, a pass is never given up.
    pass_ = {.least_share = least_share, .work = std::isnan(before) ? -HUGE_VAL : 0};
    for (const double middle : {pi / 2, -pi / 2}) visit(fixed_, posed_, {middle, pi / 2}, circles);
    if (pass_.work > most_work) return {before, false};
    const double allowed = accuracy_ / 2 * std::max(std::abs(pass_.sum), null_share * pass_.size);
    if (pass_.least_cut == 1 || std::abs(pass_.sum - before) <= allowed) return {pass_.sum};
    if (least_share < last_share) return {pass_.sum, false};
    before = pass_.sum;
    least_share = pass_.least_cut / 3;  // so that the next pass divides every piece that this one cut short
  }
}

// Around the ring, the distance to a singularity is an imaginary angle. It sets the Bernstein ellipse, and Gauss's
// error falls with that ellipse's parameter to the power of twice the nodes.
double NearCoupling::arc_nodes(Arc arc, double distance, double sweep) const {
  constexpr double furthest = 20;  // in radians of travel; it keeps a few nodes for a ring that hardly moves
  constexpr double tiny = 1e-300;  // a coaxial ring does not move at all
  const double speed = sweep / arc.half + tiny;
  const double semi_minor = std::log1p(std::min((distance + sweep / 2) / speed, furthest)) / arc.half;
  return std::ceil(std::log(rule_margin / accuracy_) / (2 * std::asinh(semi_minor)));
}

void NearCoupling::visit(SourceTree& fixed, SourceTree& posed, Arc arc, const PosedCircles& circles) {
  if (fixed.weight() == 0 || posed.weight() == 0 || pass_.work > most_work) return;
  // In the fixed coil's meridian plane: how far the arc carries the posed piece, and how near that may bring it.
  const double sweep = circles.speed(posed.box()) * arc.half;
  const Complex centre = meridian(circles.at(posed.box(), arc.middle));
  // Outside a section, A continues smoothly through its faces and is singular at its corners alone.
  const double centre_distance = section_ ? corner_distance(fixed.box(), centre) : signed_distance(fixed.box(), centre);
  const double distance = centre_distance - half_diagonal(posed.box()) - sweep;
  const double posed_size = posed.is_exact() && distance > 0 ? 0 : posed.half_size();
  // Outside its rectangle the whole fixed coil is in the table, so its own size does not count.
  const bool is_clear =
      &fixed == &fixed_ && !fixed.is_exact() && centre_distance > least_table_gap * fixed.box().radius;
  bool tabulated = is_clear || section_.has_value();
  const double fixed_size = tabulated || (fixed.is_exact() && distance > 0) ? 0 : fixed.half_size();

  if (distance > separation * std::max({fixed_size, posed_size, sweep})) {
    const Filaments* targets = posed.filaments(distance);
    const double nodes = arc_nodes(arc, distance, sweep);
    if (targets != nullptr && nodes <= most_arc_nodes) {
      place(*targets, arc, static_cast<int>(nodes), circles);
      if (tabulated && add_from_table()) return;
      tabulated = false;
      if (const Filaments* sources = fixed.filaments(distance)) {
        add_from(*sources);
        return;
      }
    }
  }

  const double share = fixed.weight() / fixed_.weight() * posed.weight() / posed_.weight() * arc.half / pi;
  if (share < pass_.least_share) {
    place(posed.coarse(cut_posed_nodes), arc, cut_posed_nodes, circles);
    if (tabulated) tabulated = add_from_table();
    // A few filaments stand for a piece of the fixed coil only if it is as small as the rest.
    const bool even = fixed.half_size() <= 2 * std::max(posed.half_size(), sweep);
    if (tabulated || even || share < uneven_share * pass_.least_share) {
      pass_.least_cut = std::min(pass_.least_cut, share);
      if (!tabulated) add_from(fixed.coarse(cut_fixed_nodes));
      return;
    }
  }

  // Halve the largest of the three.
  const double largest = std::max(tabulated ? 0 : fixed.half_size(), posed.half_size());
  for (const int side : {0, 1}) {
    if (sweep >= largest) {
      visit(fixed, posed, {arc.middle + (side - 0.5) * arc.half, arc.half / 2}, circles);
    } else if (posed.half_size() == largest) {
      visit(fixed, posed.child(side), arc, circles);
    } else {
      visit(fixed.child(side), posed, arc, circles);
    }
  }
}

// A . dl = (A_phi / rho) (x dy - y dx)
void NearCoupling::place(const Filaments& posed, Arc arc, int nodes, const PosedCircles& circles) {
  const GaussRule& rule = gauss_legendre(nodes);
  rho_.clear();
  z_.clear();
  weights_.clear();
  for (int k = 0; k < nodes; ++k) {
    const Complex phasor = std::polar(1.0, arc.middle + arc.half * rule.nodes[k]);
    const Vector3 outward = circles.outward(phasor);
    const Vector3 tangent = circles.outward(phasor * Complex(0, 1));
    for (std::size_t i = 0; i < posed.radius.size(); ++i) {
      const Vector3 point = circles.centre(posed.axial[i]) + posed.radius[i] * outward;
      rho_.push_back(meridian(point).real());
      z_.push_back(point.z);
      weights_.push_back(rule.weights[k] * arc.half * posed.current[i] * posed.radius[i] *
                         (point.x * tangent.y - point.y * tangent.x));
    }
  }
}

bool NearCoupling::add_from_table() {
  pass_.work += work_per_lookup * static_cast<double>(rho_.size());
  if (section_) {
    potential_.resize(rho_.size());
    for (std::size_t k = 0; k < rho_.size(); ++k) potential_[k] = (*section_)(rho_[k], z_[k]);
    add(dot(weights_, potential_));
    return true;
  }
  patches_.resize(rho_.size());
  if (!table_.locate(patches_.size(), rho_.data(), z_.data(), patches_.data())) return false;
  add(weighted_potential(patches_.size(), patches_.data(), weights_.data()).value);
  return true;
}

void NearCoupling::add_from(const Filaments& fixed) {
  const std::size_t size = padded(rho_.size());
  rho_.resize(size, rho_.back());
  z_.resize(size, z_.back());
  potential_.resize(size);
  pass_.work += static_cast<double>(size * fixed.radius.size());
  filament_potential(fixed, size, rho_.data(), z_.data(), potential_.data());
  add(dot(weights_, potential_));
}

void NearCoupling::add(double piece) {
  pass_.sum += piece;
  pass_.size += std::abs(piece);
}

}  // namespace spurcast
