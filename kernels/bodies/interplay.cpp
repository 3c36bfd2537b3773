#include "kernels/bodies/interplay.hpp"

#include <algorithm>

#include "kernels/bodies/node_coupling.hpp"

namespace spurcast {
namespace {

// A weaker pattern counts against the strong ones, but not against its like.
constexpr double strong_share = 0.03;
constexpr double tolerance = 1e-3;  // of the charges, on the scale of the coil's first pattern
constexpr int most_steps = 100;

// A value at each of both coils' ferrite nodes.
using Both = NodeValues;

std::span<double> entries(Matrix& matrix) { return {matrix.data(), matrix.rows() * matrix.columns()}; }
std::span<const double> entries(const Matrix& matrix) { return {matrix.data(), matrix.rows() * matrix.columns()}; }

double dot(const Both& a, const Both& b) {
  return spurcast::dot(entries(a[0]), entries(b[0])) + spurcast::dot(entries(a[1]), entries(b[1]));
}

void add(double factor, const Both& x, Both& y) {
  for (const std::size_t side : {0, 1}) add_scaled(factor, entries(x[side]), entries(y[side]));
}

std::size_t ferrite_circles(const InterplaySide& side) {
  return side.scatterer == nullptr ? 0 : side.scatterer->ferrite_circles();
}

// Of the circles `from` to `to`, as a matrix of them is laid out.
std::vector<Vector3> places_of(const InterplaySide& side, std::size_t from, std::size_t to) {
  std::vector<Vector3> places;
  const PosedCircles frame(side.pose);
  places.reserve((to - from) * side.scatterer->angles());
  for (std::size_t k = 0; k < side.scatterer->angles(); ++k) {
    const Vector3 outward = frame.outward(side.scatterer->direction(k));
    for (std::size_t c = from; c < to; ++c)
      places.push_back(frame.centre(side.scatterer->circle(c).imag()) + side.scatterer->circle(c).real() * outward);
  }
  return places;
}

std::vector<Vector3> ferrite_places(const InterplaySide& side) { return places_of(side, 0, ferrite_circles(side)); }

// Of all the source's patterns, on all circles of the other coil.
SPURCAST_VECTORISED void sample_field(const InterplaySide& source, const InterplaySide& target,
                                      Scatterer::Field& found) {
  const Scatterer& nodes = *target.scatterer;
  const PosedCircles frame(target.pose);
  const Vector3 axis = source.pose.axis;
  for (std::size_t k = 0; k < nodes.angles(); ++k) {
    const Vector3 outward = frame.outward(nodes.direction(k));
    const Vector3 forward = cross(target.pose.axis, outward);
    for (std::size_t c = 0; c < nodes.circles(); ++c) {
      const double radius = nodes.circle(c).real();
      const Vector3 point = frame.centre(nodes.circle(c).imag()) + radius * outward - source.pose.centre;
      const double height = spurcast::dot(point, axis);
      const Vector3 aside = point - height * axis;
      const PatternField::FluxDensity field = source.field.flux_density({length(aside), height});
      const Eight radial = lanes(field.radial) * (1 / mu0);
      const Eight axial = lanes(field.axial) * (1 / mu0);
      lanes(found.around, c, k) =
          radius * (radial * spurcast::dot(aside, forward) + axial * spurcast::dot(axis, forward));
      lanes(found.sums, 0, c) += radial * spurcast::dot(aside, outward) + axial * spurcast::dot(axis, outward);
      lanes(found.sums, 0, nodes.circles() + c) +=
          radial * spurcast::dot(aside, target.pose.axis) + axial * spurcast::dot(axis, target.pose.axis);
    }
  }
}

// Its scalar potentials there, as Scatterer::potentials lays them out.
Matrix incident(const InterplaySide& source, const InterplaySide& target) {
  if (target.scatterer == nullptr) return {};
  Scatterer::Field field = target.scatterer->no_field();
  sample_field(source, target, field);
  return target.scatterer->potentials(field);
}

// One pattern's, on the first circles.
Matrix potentials_of(const Matrix& all, std::size_t pattern, std::size_t circles) {
  Matrix part(circles, all.columns());
  for (std::size_t k = 0; k < part.columns(); ++k) {
    for (std::size_t c = 0; c < circles; ++c) part(c, k) = all(c * most_patterns + pattern, k);
  }
  return part;
}

// The product of charges with each pattern's potentials.
SPURCAST_VECTORISED void weigh(const Matrix& charges, const Matrix& all, PatternValues& products) {
  Eight sum = {};
  for (std::size_t k = 0; k < charges.columns(); ++k) {
    for (std::size_t c = 0; c < charges.rows(); ++c) sum += charges(c, k) * lanes(all, c, k);
  }
  lanes(products) = sum;
}

// A strong pattern of either coil, and the ferrite's answer to it.
struct Drive {
  std::size_t index;  // among both coils' patterns
  std::size_t target;
  std::size_t pattern;
  Both driving;  // the potential that the charges so far leave unanswered
  Both charges;
  Both exchanged;  // on each ferrite, the potential of the other's charges; none unless both coils have ferrite
};

Both answer_to(const std::array<InterplaySide, 2>& sides, const Both& potentials) {
  Both charges;
  for (const std::size_t side : {0, 1}) {
    if (potentials[side].rows() > 0) charges[side] = sides[side].scatterer->charges(potentials[side]);
  }
  return charges;
}

// Where conjugate gradients stand for one drive.
struct Descent {
  Drive* drive;
  Both direction;
  Both cause;  // the potential to which `direction` is the answer
  double energy;
  double enough;
};

// `potentials` are those of its direction. It fails where the system is not definite.
bool take_step(const std::array<InterplaySide, 2>& sides, const Both& potentials, Descent& descent) {
  Drive& drive = *descent.drive;
  Both change = potentials;
  add(-1, descent.cause, change);
  const double curvature = dot(descent.direction, change);
  if (!(curvature > 0)) return false;
  const double length = descent.energy / curvature;
  add(length, descent.direction, drive.charges);
  add(length, potentials, drive.exchanged);
  add(length, change, drive.driving);
  Both answer = answer_to(sides, drive.driving);
  const double ratio = -dot(drive.driving, answer) / descent.energy;
  descent.energy *= ratio;
  add(ratio, descent.direction, answer);
  descent.direction = std::move(answer);
  Both cause = drive.driving;
  add(ratio, descent.cause, cause);
  descent.cause = std::move(cause);
  return true;
}

// Two ferrites, each magnetised by the other: conjugate gradients on equation (P2), preconditioned by each ferrite's
// own answer. All drives keep step, so that they share each pass over the pairs of nodes. Returns whether all
// converged.
bool magnetise_both(const std::array<InterplaySide, 2>& sides, std::span<Drive> drives) {
  const NodeCoupling between(ferrite_places(sides[0]), ferrite_places(sides[1]));
  std::vector<Descent> open;
  for (Drive& drive : drives) {
    for (const std::size_t side : {0, 1})
      drive.charges[side].reset(ferrite_circles(sides[side]), sides[side].scatterer->angles());
    drive.exchanged = drive.charges;
    drive.driving[1 - drive.target] = drive.charges[1 - drive.target];
    Both answer = answer_to(sides, drive.driving);
    const double energy = -dot(drive.driving, answer);
    const double allowed = tolerance / std::min(1.0, sides[1 - drive.target].patterns.share(drive.pattern));
    open.push_back({&drive, std::move(answer), drive.driving, energy, allowed * allowed * energy});
  }
  bool converged = true;
  for (int step = 0;; ++step) {
    std::erase_if(open, [](const Descent& descent) { return !(descent.energy > descent.enough); });
    if (open.empty() || step == most_steps) return converged && open.empty();
    std::vector<Both> directions;
    directions.reserve(open.size());
    for (const Descent& descent : open) directions.push_back(descent.direction);
    const std::vector<Both> potentials = between.potentials(directions);
    for (std::size_t k = 0; k < open.size(); ++k) {
      if (take_step(sides, potentials[k], open[k])) continue;
      converged = false;
      open[k].energy = 0;
    }
  }
}

// Adds the potential of the other coil's charges on this one's winding, for each drive.
void add_on_winding(const InterplaySide& mine, const InterplaySide& other, std::size_t other_side,
                    std::span<const Drive> drives, std::span<Matrix> potentials) {
  const Scatterer& nodes = *mine.scatterer;
  const std::size_t first = nodes.ferrite_circles();
  if (ferrite_circles(other) == 0 || !reaches_winding(other.scatterer->ferrite_reach(), nodes.circle(first).real()))
    return;
  std::vector<NodeValues> charges;
  charges.reserve(drives.size());
  for (const Drive& drive : drives) {
    charges.push_back({drive.charges[other_side], Matrix(nodes.circles() - first, nodes.angles())});
  }
  const std::vector<NodeValues> found =
      NodeCoupling(ferrite_places(other), places_of(mine, first, nodes.circles())).potentials(charges);
  for (std::size_t k = 0; k < drives.size(); ++k) {
    for (std::size_t j = 0; j < nodes.angles(); ++j)
      add_scaled(1, column(found[k][1], j), column(potentials[k], j).subspan(first));
  }
}

// `met` has the other coil's potentials on this side.
Matrix wire_products(const std::array<InterplaySide, 2>& sides, std::size_t side, const Matrix& met,
                     std::span<const Drive> drives) {
  const Scatterer& nodes = *sides[side].scatterer;
  std::vector<Matrix> potentials;
  potentials.reserve(drives.size());
  for (const Drive& drive : drives) {
    Matrix& all = potentials.emplace_back(drive.target == side ? potentials_of(met, drive.pattern, nodes.circles())
                                                               : Matrix(nodes.circles(), nodes.angles()));
    const Matrix& exchanged = drive.exchanged[side];
    for (std::size_t j = 0; j < exchanged.columns(); ++j) add_scaled(1, column(exchanged, j), column(all, j));
  }
  add_on_winding(sides[side], sides[1 - side], 1 - side, drives, potentials);
  std::vector<std::vector<double>> fields;
  fields.reserve(potentials.size());
  for (const Matrix& all : potentials) fields.push_back(nodes.wire_field(all));
  const std::size_t count = sides[0].patterns.size() + sides[1].patterns.size();
  Matrix products(count, count);
  for (std::size_t k = 0; k < drives.size(); ++k) {
    for (std::size_t l = 0; l < drives.size(); ++l)
      products(drives[k].index, drives[l].index) = spurcast::dot(fields[k], fields[l]);
  }
  return products;
}

// The same for a wire that lies in the other coil's own field alone.
Matrix bare_wire_products(const std::array<InterplaySide, 2>& sides, std::size_t side) {
  const InterplaySide& source = sides[1 - side];
  const PatternField::Mutuals found =
      sides[side].bare_wire->products(source.field, side == 0 ? sides[1].pose.inverse() : sides[1].pose);
  const std::size_t count = sides[0].patterns.size() + sides[1].patterns.size();
  const std::size_t first = side == 0 ? sides[0].patterns.size() : 0;
  Matrix products(count, count);
  for (std::size_t p = 0; p < source.patterns.size(); ++p) {
    for (std::size_t q = 0; q < source.patterns.size(); ++q) {
      if (std::min(source.patterns.share(p), source.patterns.share(q)) > strong_share)
        products(first + p, first + q) = found[p][q];
    }
  }
  return products;
}

// A coil's patterns hold its own ferrite's answer already. So by reciprocity it gains the flux -mu0 q phi of the
// charges q on the other's ferrite, in the potential phi of its pattern: equation (P3).
Matrix ferrite_inductances(const std::array<InterplaySide, 2>& sides, const std::array<Matrix, 2>& met,
                           std::span<const Drive> drives) {
  const std::size_t count = sides[0].patterns.size() + sides[1].patterns.size();
  Matrix inductance(count, count);
  for (const Drive& drive : drives) {
    for (const std::size_t source : {0, 1}) {
      PatternValues products{};
      weigh(drive.charges[1 - source], met[1 - source], products);
      for (std::size_t p = 0; p < sides[source].patterns.size(); ++p) {
        const std::size_t index = source * sides[0].patterns.size() + p;
        inductance(drive.index, index) = -mu0 * products[p];
        if (sides[source].patterns.share(p) <= strong_share) inductance(index, drive.index) = -mu0 * products[p];
      }
    }
  }
  symmetrise(inductance);
  return inductance;
}

}  // namespace

bool reaches_winding(double ferrite_size, double winding_size) {
  constexpr double small_share = 0.25;
  return ferrite_size >= small_share * winding_size;
}

Interplay solve_interplay(const std::array<InterplaySide, 2>& sides) {
  const std::array<Matrix, 2> met = {incident(sides[1], sides[0]), incident(sides[0], sides[1])};
  std::vector<Drive> drives;
  drives.reserve(2 * most_patterns);
  for (const std::size_t source : {0, 1}) {
    const std::size_t target = 1 - source;
    for (std::size_t p = 0; p < sides[source].patterns.size() && sides[target].scatterer != nullptr; ++p) {
      if (sides[source].patterns.share(p) <= strong_share) continue;
      Drive& drive = drives.emplace_back(Drive{source * sides[0].patterns.size() + p, target, p});
      drive.driving[target] = potentials_of(met[target], p, ferrite_circles(sides[target]));
    }
  }
  Interplay found;
  if (ferrite_circles(sides[0]) > 0 && ferrite_circles(sides[1]) > 0) {
    found.converged = magnetise_both(sides, drives);
  } else {
    for (Drive& drive : drives) drive.charges = answer_to(sides, drive.driving);
  }
  found.inductance = ferrite_inductances(sides, met, drives);
  for (const std::size_t side : {0, 1}) {
    const Scatterer* nodes = sides[side].scatterer;
    if (nodes != nullptr && nodes->circles() > nodes->ferrite_circles())
      found.wire_field[side] = wire_products(sides, side, met[side], drives);
    if (sides[side].bare_wire != nullptr) found.wire_field[side] = bare_wire_products(sides, side);
  }
  return found;
}

}  // namespace spurcast
