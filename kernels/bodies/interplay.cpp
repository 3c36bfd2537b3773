#include "kernels/bodies/interplay.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// A weaker pattern counts against the strong ones, but not against its like.
constexpr double strong_share = 0.03;
constexpr double tolerance = 1e-3;  // of the charges
constexpr int most_steps = 100;

// A value at each of both coils' ferrite nodes.
using Both = std::array<Matrix, 2>;

std::span<double> entries(Matrix& matrix) { return {matrix.data(), matrix.rows() * matrix.columns()}; }
std::span<const double> entries(const Matrix& matrix) { return {matrix.data(), matrix.rows() * matrix.columns()}; }

double dot(const Both& a, const Both& b) {
  return spurcast::dot(entries(a[0]), entries(b[0])) + spurcast::dot(entries(a[1]), entries(b[1]));
}

void add(double factor, const Both& x, Both& y) {
  for (const std::size_t side : {0, 1}) add_scaled(factor, entries(x[side]), entries(y[side]));
}

Matrix rows_of(const Matrix& matrix, std::size_t from, std::size_t to) {
  Matrix part(to - from, matrix.columns());
  for (std::size_t j = 0; j < matrix.columns(); ++j)
    std::ranges::copy(column(matrix, j).subspan(from, to - from), column(part, j).begin());
  return part;
}

struct Places {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
};

// Of the circles `from` to `to`, as a matrix of them is laid out.
Places places_of(const InterplaySide& side, std::size_t from, std::size_t to) {
  Places places;
  const PosedCircles frame(side.pose);
  for (std::size_t k = 0; from < to && k < side.scatterer->angles(); ++k) {
    const Vector3 outward = frame.outward(side.scatterer->direction(k));
    for (std::size_t c = from; c < to; ++c) {
      const Vector3 point = frame.centre(side.scatterer->circle(c).imag()) + side.scatterer->circle(c).real() * outward;
      places.x.push_back(point.x);
      places.y.push_back(point.y);
      places.z.push_back(point.z);
    }
  }
  return places;
}

// The potential of a unit charge. Single precision is ample, and its roots are several times as quick.
SPURCAST_VECTORISED void fill_potentials(const Places& at, Vector3 source, double* __restrict out) {
  const double* x = at.x.data();
  const double* y = at.y.data();
  const double* z = at.z.data();
  const std::size_t count = at.x.size();
  for (std::size_t i = 0; i < count; ++i) {
    const double square = (x[i] - source.x) * (x[i] - source.x) + (y[i] - source.y) * (y[i] - source.y) +
                          (z[i] - source.z) * (z[i] - source.z);
    out[i] = static_cast<float>(1 / (4 * pi)) / std::sqrt(static_cast<float>(square));
  }
}

// The scalar potential of each of the source's patterns, on all circles of the other coil.
std::vector<Matrix> incident(const InterplaySide& source, const InterplaySide& target) {
  const std::size_t patterns = source.patterns.size();
  if (target.scatterer == nullptr) return std::vector<Matrix>(patterns);
  const Scatterer& nodes = *target.scatterer;
  const PosedCircles frame(target.pose);
  std::vector<Matrix> radial(patterns, Matrix(nodes.circles(), nodes.angles()));
  std::vector<Matrix> around = radial;
  std::vector<Matrix> axial = radial;
  for (std::size_t k = 0; k < nodes.angles(); ++k) {
    const Vector3 outward = frame.outward(nodes.direction(k));
    const Vector3 forward = cross(target.pose.axis, outward);
    for (std::size_t c = 0; c < nodes.circles(); ++c) {
      const Vector3 point =
          frame.centre(nodes.circle(c).imag()) + nodes.circle(c).real() * outward - source.pose.centre;
      const double height = spurcast::dot(point, source.pose.axis);
      const Vector3 aside = point - height * source.pose.axis;
      const PatternField::FluxDensity field = source.field.flux_density({length(aside), height});
      for (std::size_t p = 0; p < patterns; ++p) {
        const Vector3 h = (1 / mu0) * (field.radial[p] * aside + field.axial[p] * source.pose.axis);
        radial[p](c, k) = spurcast::dot(h, outward);
        around[p](c, k) = spurcast::dot(h, forward);
        axial[p](c, k) = spurcast::dot(h, target.pose.axis);
      }
    }
  }
  std::vector<Matrix> potentials;
  for (std::size_t p = 0; p < patterns; ++p) potentials.push_back(nodes.potentials(radial[p], around[p], axial[p]));
  return potentials;
}

// The two coils' ferrite, each magnetised by the other.
class Exchange {
 public:
  explicit Exchange(const std::array<InterplaySide, 2>& sides) : sides_(sides) {
    for (const std::size_t side : {0, 1}) places_[side] = places_of(sides[side], 0, ferrite_circles(side));
    between_.reset(places_[0].x.size(), places_[1].x.size());
    for (std::size_t j = 0; j < between_.columns() && between_.rows() > 0; ++j)
      fill_potentials(places_[0], place(1, j), column(between_, j).data());
  }

  std::size_t ferrite_circles(std::size_t side) const {
    return sides_[side].scatterer == nullptr ? 0 : sides_[side].scatterer->ferrite_circles();
  }

  Both zero() const {
    Both values;
    for (const std::size_t side : {0, 1}) {
      if (sides_[side].scatterer != nullptr)
        values[side].reset(ferrite_circles(side), sides_[side].scatterer->angles());
    }
    return values;
  }

  // On each ferrite, of the other's charges.
  Both potentials(const Both& charges) const {
    Both found = zero();
    if (between_.rows() * between_.columns() == 0) return found;
    between_.multiply(charges[1].data(), found[0].data());
    between_.multiply_transposed(charges[0].data(), found[1].data());
    return found;
  }

  // Conjugate gradients on equation (P2), preconditioned by each ferrite's own answer. `driving` is the potential that
  // the charges so far leave unanswered, and `cause` the one to which `direction` is the answer.
  Both charges(Both driving, bool& converged) const {
    Both sum = zero();
    Both answer = answer_to(driving);
    Both direction = answer;
    Both cause = driving;
    double energy = -dot(driving, answer);
    const double enough = tolerance * tolerance * energy;
    for (int step = 0; energy > enough; ++step) {
      Both change = potentials(direction);
      add(-1, cause, change);
      const double curvature = dot(direction, change);
      if (step == most_steps || !(curvature > 0)) {
        converged = false;
        break;
      }
      add(energy / curvature, direction, sum);
      add(energy / curvature, change, driving);
      answer = answer_to(driving);
      const double ratio = -dot(driving, answer) / energy;
      energy *= ratio;
      add(ratio, std::exchange(direction, answer), direction);
      add(ratio, std::exchange(cause, driving), cause);
    }
    return sum;
  }

  // Adds the potential of the other coil's charges on this one's winding, for each of some solutions.
  void add_on_winding(std::size_t side, std::span<const Both> charges, std::span<Matrix> potentials) const {
    const Scatterer& nodes = *sides_[side].scatterer;
    const std::size_t first = nodes.ferrite_circles();
    // A small ferrite's field on a large winding is too weak for its square to count.
    constexpr double small_share = 0.25;
    if (ferrite_circles(1 - side) == 0) return;
    const Scatterer& other = *sides_[1 - side].scatterer;
    double size = 0;
    for (std::size_t c = 0; c < other.ferrite_circles(); ++c) size = std::max(size, std::norm(other.circle(c)));
    if (std::sqrt(size) < small_share * nodes.circle(first).real()) return;
    const Places winding = places_of(sides_[side], first, nodes.circles());
    std::vector<double> unit(places_[1 - side].x.size());
    for (std::size_t i = 0; i < winding.x.size(); ++i) {
      fill_potentials(places_[1 - side], {winding.x[i], winding.y[i], winding.z[i]}, unit.data());
      const std::size_t each = nodes.circles() - first;
      for (std::size_t k = 0; k < charges.size(); ++k)
        potentials[k](first + i % each, i / each) += spurcast::dot(unit, entries(charges[k][1 - side]));
    }
  }

 private:
  Vector3 place(std::size_t side, std::size_t i) const {
    return {places_[side].x[i], places_[side].y[i], places_[side].z[i]};
  }

  Both answer_to(Both potentials) const {
    for (const std::size_t side : {0, 1}) {
      if (ferrite_circles(side) > 0) potentials[side] = sides_[side].scatterer->charges(potentials[side]);
    }
    return potentials;
  }

  const std::array<InterplaySide, 2>& sides_;
  std::array<Places, 2> places_;
  Matrix between_;
};

// One pattern of either coil, as the other coil meets it.
struct Drive {
  std::size_t target;
  bool is_strong;
  Matrix potentials;  // on all of the target's circles
  Both on_ferrite;
};

// `strong` lists the drives that `charges` answer.
Matrix wire_products(const Exchange& exchange, const Scatterer& nodes, std::size_t side, std::span<const Drive> drives,
                     std::span<const std::size_t> strong, std::span<const Both> charges,
                     std::span<const Both> exchanged) {
  std::vector<Matrix> potentials;
  for (std::size_t k = 0; k < strong.size(); ++k) {
    const Drive& drive = drives[strong[k]];
    Matrix& all =
        potentials.emplace_back(drive.target == side ? drive.potentials : Matrix(nodes.circles(), nodes.angles()));
    for (std::size_t j = 0; j < nodes.angles(); ++j) add_scaled(1, column(exchanged[k][side], j), column(all, j));
  }
  exchange.add_on_winding(side, charges, potentials);
  std::vector<std::vector<double>> fields;
  fields.reserve(potentials.size());
  for (const Matrix& all : potentials) fields.push_back(nodes.wire_field(all));
  Matrix products(drives.size(), drives.size());
  for (std::size_t k = 0; k < strong.size(); ++k) {
    for (std::size_t l = 0; l < strong.size(); ++l)
      products(strong[k], strong[l]) = spurcast::dot(fields[k], fields[l]);
  }
  return products;
}

}  // namespace

// A coil's patterns hold its own ferrite's answer already. So by reciprocity it gains the flux -mu0 q phi of the
// charges q on the other's ferrite, in the potential phi of its pattern: equation (P3).
Interplay solve_interplay(const std::array<InterplaySide, 2>& sides) {
  const Exchange exchange(sides);
  std::vector<Drive> drives;
  for (const std::size_t source : {0, 1}) {
    const std::size_t target = 1 - source;
    std::vector<Matrix> potentials = incident(sides[source], sides[target]);
    for (std::size_t p = 0; p < potentials.size(); ++p) {
      Drive drive{target, sides[source].patterns.share(p) > strong_share, std::move(potentials[p]), exchange.zero()};
      drive.on_ferrite[target] = rows_of(drive.potentials, 0, exchange.ferrite_circles(target));
      drives.push_back(std::move(drive));
    }
  }
  Interplay found{Matrix(drives.size(), drives.size()), {}};
  std::vector<std::size_t> strong;
  std::vector<Both> charges;
  std::vector<Both> exchanged;
  for (std::size_t u = 0; u < drives.size(); ++u) {
    if (!drives[u].is_strong) continue;
    strong.push_back(u);
    charges.push_back(exchange.charges(drives[u].on_ferrite, found.converged));
    exchanged.push_back(exchange.potentials(charges.back()));
    for (std::size_t v = 0; v < drives.size(); ++v) {
      found.inductance(u, v) = -mu0 * dot(charges.back(), drives[v].on_ferrite);
      if (!drives[v].is_strong) found.inductance(v, u) = found.inductance(u, v);
    }
  }
  symmetrise(found.inductance);
  for (const std::size_t side : {0, 1}) {
    const Scatterer* nodes = sides[side].scatterer;
    if (nodes != nullptr && nodes->circles() > nodes->ferrite_circles())
      found.wire_field[side] = wire_products(exchange, *nodes, side, drives, strong, charges, exchanged);
  }
  return found;
}

}  // namespace spurcast
