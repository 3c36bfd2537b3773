#include "kernels/chamber/electrostatics.hpp"

#include <petscksp.h>

#include <algorithm>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/eights.hpp"
#include "kernels/numerics/gauss.hpp"
#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

using Element = AntennaCharges::Element;

// With these, the references of docs/validation/chamber.md are met: to 1 % over a plane, and 5 % over a test table.
constexpr int tube_elements = 48;
constexpr double panel_growth = 0.45;  // a panel's extra size, over its distance from the nearest fine place
constexpr std::size_t elements_in_lump = 4;
static_assert(tube_elements % elements_in_lump == 0 && 2 * tube_elements / elements_in_lump % eight == 0);

// Tubes alone stay below this, and are factored. Plates bring thousands of panels, which are iterated.
constexpr std::size_t most_factored_unknowns = 400;
constexpr double iteration_tolerance = 1e-8;

Vector3 middle(const Element& element) { return 0.5 * (element.start + element.end); }

// Each kernel is the mean of 1 / distance over an element.
double tube_kernel(const Element& tube, Vector3 point) {
  const double size = length(tube.end - tube.start);
  const double along = dot(point - tube.start, tube.end - tube.start) / size;
  const double aside_squared = std::max(0.0, dot(point - tube.start, point - tube.start) - along * along);
  // Of a line at this squared distance to the side.
  const auto line = [&](double squared) {
    return (std::asinh(along / std::sqrt(squared)) + std::asinh((size - along) / std::sqrt(squared))) / size;
  };
  const bool on_axis = aside_squared <= 1e-4 * tube.radius * tube.radius;
  if (!on_axis) return line(std::max(aside_squared, tube.radius * tube.radius));
  // A point on the axis stands for the surface around it. The mean squared chord of a circle is twice radius squared.
  const bool is_near = std::abs(along - size / 2) <= size / 2 + 8 * tube.radius;
  if (!is_near) return line(2 * tube.radius * tube.radius);
  // The mean over the chords 2 radius sin(angle / 2), with angle = pi t^3. The cube takes up the logarithm at 0.
  const GaussRule& rule = gauss_legendre(12);
  double sum = 0;
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double t = (1 + rule.nodes[k]) / 2;
    const double chord = 2 * tube.radius * std::sin(pi / 2 * t * t * t);
    sum += 1.5 * rule.weights[k] * t * t * line(std::pow(chord, 2));
  }
  return sum;
}

double panel_kernel(const Element& panel, Vector3 point) {
  constexpr double tiny = 1e-300;  // keeps 0 * asinh(y / 0) at its limit, 0
  const double z = std::abs(point.z - panel.start.z);
  // The antiderivative of 1 / r in x and y.
  const auto corner = [&](double x, double y) {
    const double r = std::sqrt(x * x + y * y + z * z);
    return x * std::asinh(y / (std::hypot(x, z) + tiny)) + y * std::asinh(x / (std::hypot(y, z) + tiny)) -
           z * std::atan2(x * y, z * r);
  };
  const Vector3 low = panel.start - point;
  const Vector3 high = panel.end - point;
  const double integral = corner(high.x, high.y) - corner(low.x, high.y) - corner(high.x, low.y) + corner(low.x, low.y);
  return integral / ((high.x - low.x) * (high.y - low.y));
}

double kernel(const Element& element, Vector3 point) {
  const Vector3 apart = point - middle(element);
  const Vector3 size = element.end - element.start;
  const double squared = dot(apart, apart);
  const bool is_tube = element.radius > 0;
  // Beyond 5 sizes and 100 radii, a point charge with its quadrupole will do.
  if (squared <= 25 * dot(size, size) + 1e4 * element.radius * element.radius)
    return is_tube ? tube_kernel(element, point) : panel_kernel(element, point);
  const double along =
      is_tube ? std::pow(dot(apart, size), 2) : std::pow(apart.x * size.x, 2) + std::pow(apart.y * size.y, 2);
  return (1 + (3 * along / squared - dot(size, size)) / (24 * squared)) / std::sqrt(squared);
}

double with_image(const Element& element, Vector3 point, const std::optional<double>& plane) {
  return kernel(element, point) - (plane ? kernel(element, {point.x, point.y, 2 * *plane - point.z}) : 0);
}

// Cosine grading, for the charge that gathers at ends and bends.
void add_tube(const Tube& tube, std::vector<Element>& elements) {
  double total = 0;
  for (std::size_t i = 1; i < tube.path.size(); ++i) total += length(tube.path[i] - tube.path[i - 1]);
  for (std::size_t i = 1; i < tube.path.size(); ++i) {
    const Vector3 run = tube.path[i] - tube.path[i - 1];
    const bool straight = tube.path.size() == 2;
    // Elements shorter than the radius would make a bend's equations singular.
    const double most = straight ? tube_elements : std::max(1.0, std::sqrt(length(run) / tube.radius));
    const int count = static_cast<int>(std::min(most, std::ceil(tube_elements * std::sqrt(length(run) / total))));
    const auto at = [&](int k) { return tube.path[i - 1] + (1 - std::cos(pi * k / count)) / 2 * run; };
    for (int k = 0; k < count; ++k) elements.push_back({at(k), at(k + 1), tube.radius});
  }
}

// Integrates the wanted density of panels, and cuts wherever it has gained one.
std::vector<double> panel_edges(const PlateSide& side) {
  constexpr int steps = 4000;
  const double step = (side.to - side.from) / steps;
  std::vector<double> count = {0};
  for (int k = 0; k < steps; ++k) {
    const double x = side.from + (k + 0.5) * step;
    double nearest = std::min(x - side.from, side.to - x);
    for (const double place : side.fine_places) nearest = std::min(nearest, std::abs(x - place));
    count.push_back(count.back() + step / (side.finest + panel_growth * nearest));
  }
  const int panels = static_cast<int>(count.back()) + 1;
  std::vector<double> edges;
  edges.reserve(panels + 1);
  for (int k = 0; k < panels; ++k) {
    const auto steps_taken = std::ranges::lower_bound(count, count.back() * k / panels) - count.begin();
    edges.push_back(side.from + step * static_cast<double>(steps_taken));
  }
  edges.push_back(side.to);
  return edges;
}

void add_plate(const Plate& plate, std::vector<Element>& elements) {
  const std::vector<double> x = panel_edges(plate.x);
  const std::vector<double> y = panel_edges(plate.y);
  for (std::size_t i = 1; i < x.size(); ++i) {
    for (std::size_t j = 1; j < y.size(); ++j) elements.push_back({{x[i - 1], y[j - 1], 0}, {x[i], y[j], 0}, 0});
  }
}

// Near the ground a tube's charge gathers underneath. A lower and thinner tube with an even charge has the same field:
// that of the line charge which solves a cylinder over a plane.
void lower_charges(std::span<Element> tubes) {
  for (Element& tube : tubes) {
    const double radius = tube.radius;
    const double height = middle(tube).z;
    const auto lowered = [&](double z) { return std::sqrt(z * z - radius * radius); };
    const double upright = std::abs(tube.end.z - tube.start.z) / length(tube.end - tube.start);
    tube.radius *= upright + (1 - upright) * 2 * lowered(height) / (height + lowered(height));
    tube.start.z = lowered(tube.start.z);
    tube.end.z = lowered(tube.end.z);
  }
}

// Turns potentials into charges, times Coulomb's constant. False where the iteration fails.
bool solve(const Matrix& matrix, std::vector<double>& values) {
  if (values.size() <= most_factored_unknowns) {
    Lu factors;
    factors.factor(matrix);
    factors.solve(values);
    return true;
  }
  const std::vector<double> potentials = values;
  const auto multiply = [&](std::span<const double> x, std::span<double> y) { matrix.multiply(x.data(), y.data()); };
  const auto jacobi = [&](std::span<const double> x, std::span<double> y) {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] = x[i] / matrix(i, i);
  };
  return petsc::solve_linear(KSPGMRES, multiply, jacobi, potentials, values, iteration_tolerance);
}

// Of each charge over its distance from the point. Their count is a multiple of eight.
SPURCAST_VECTORISED double sum_over_distances(const AntennaCharges::ChargeColumns& charges, Vector3 point) {
  Eight sums = {};
  for (std::size_t first = 0; first < charges.charge.size(); first += eight) {
    const Eight x = eight_at(&charges.x[first]) - point.x;
    const Eight y = eight_at(&charges.y[first]) - point.y;
    const Eight z = eight_at(&charges.z[first]) - point.z;
    Eight distances = x * x + y * y + z * z;
    for (std::size_t k = 0; k < eight; ++k) distances[k] = std::sqrt(distances[k]);
    sums += eight_at(&charges.charge[first]) / distances;
  }
  return sum_of(sums);
}

}  // namespace

void AntennaCharges::ChargeColumns::add(const PointCharge& added) {
  x.push_back(added.place.x);
  y.push_back(added.place.y);
  z.push_back(added.place.z);
  charge.push_back(added.charge);
}

AntennaCharges::AntennaCharges(const Tube& antenna, const std::optional<Tube>& harness, const Ground& ground)
    : plane_(ground.plane), antenna_length_(length(antenna.path.back() - antenna.path.front())) {
  add_tube(antenna, elements_);
  const std::size_t antenna_end = elements_.size();
  if (harness) add_tube(*harness, elements_);
  const std::size_t harness_end = elements_.size();
  lower_charges(std::span(elements_).subspan(antenna_end));
  for (const Plate& plate : ground.plates) add_plate(plate, elements_);

  const std::size_t count = elements_.size();
  Matrix matrix(count, count);
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = 0; i < count; ++i) matrix(i, j) = with_image(elements_[j], middle(elements_[i]), plane_);
  }
  std::vector<double> values(count);
  std::fill_n(values.begin(), antenna_end, 1);
  converged_ = solve(matrix, values);

  for (std::size_t i = 0; i < count; ++i) elements_[i].charge = values[i] / coulomb_constant;
  for (std::size_t i = 0; i < antenna_end; ++i) {
    antenna_charge_ += elements_[i].charge;
    charge_height_ += elements_[i].charge * middle(elements_[i]).z;
  }
  charge_height_ /= antenna_charge_;
  for (std::size_t i = antenna_end; i < harness_end; ++i) harness_charge_ += elements_[i].charge;
  if (count == antenna_end) gather_lumps();
}

// Each lump stands at its elements' centre of charge.
void AntennaCharges::gather_lumps() {
  for (std::size_t first = 0; first < elements_.size(); first += elements_in_lump) {
    Vector3 moment;
    double charge = 0;
    for (const Element& element : std::span(elements_).subspan(first, elements_in_lump)) {
      moment = moment + element.charge * middle(element);
      charge += element.charge;
    }
    lumps_.push_back({(1 / charge) * moment, charge});
  }
  for (const PointCharge& lump : lumps_) {
    lumps_and_images_.add(lump);
    lumps_and_images_.add({mirrored(lump.place), -lump.charge});
  }
}

double AntennaCharges::potential(Vector3 point) const {
  const bool is_far = point.x * point.x + point.y * point.y > 0.5 * antenna_length_ * antenna_length_;
  double sum = 0;
  if (is_far && !lumps_.empty() && plane_ == 0.0) {
    sum = sum_over_distances(lumps_and_images_, point);
  } else {
    for (const Element& element : elements_) sum += element.charge * with_image(element, point, plane_);
  }
  return coulomb_constant * sum;
}

}  // namespace spurcast
