#include "kernels/chamber/electrostatics.hpp"

#include <petscksp.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"
#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

using Element = RodCharges::Element;
constexpr double coulomb = 1 / (4 * pi * epsilon0);
constexpr int tube_elements = 48;

Vector3 middle(const Element& e) { return 0.5 * (e.start + e.end); }

// The mean of 1 / distance over an element.
double tube_kernel(const Element& e, Vector3 point) {
  const double size = length(e.end - e.start);
  const double along = dot(point - e.start, e.end - e.start) / size;
  const double aside = std::max(0.0, dot(point - e.start, point - e.start) - along * along);
  const auto line = [&](double squared) {
    return (std::asinh(along / std::sqrt(squared)) + std::asinh((size - along) / std::sqrt(squared))) / size;
  };
  if (aside > 1e-4 * e.radius * e.radius) return line(std::max(aside, e.radius * e.radius));
  if (std::abs(along - size / 2) > size / 2 + 8 * e.radius) return line(2 * e.radius * e.radius);
  // From surface to surface of one tube. The cube takes up the logarithm where the two meet.
  const GaussRule& rule = gauss_legendre(12);
  double sum = 0;
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double t = (1 + rule.nodes[k]) / 2;
    sum += 1.5 * rule.weights[k] * t * t * line(std::pow(2 * e.radius * std::sin(pi / 2 * t * t * t), 2));
  }
  return sum;
}

double panel_kernel(const Element& e, Vector3 point) {
  const double z = std::abs(point.z - e.start.z);
  const auto corner = [&](double x, double y) {
    const double r = std::sqrt(x * x + y * y + z * z);
    return x * std::asinh(y / (std::hypot(x, z) + 1e-300)) + y * std::asinh(x / (std::hypot(y, z) + 1e-300)) -
           z * std::atan2(x * y, z * r);
  };
  const Vector3 a = e.start - point;
  const Vector3 b = e.end - point;
  return (corner(b.x, b.y) - corner(a.x, b.y) - corner(b.x, a.y) + corner(a.x, a.y)) / ((b.x - a.x) * (b.y - a.y));
}

double kernel(const Element& e, Vector3 point) {
  const Vector3 apart = point - middle(e);
  const Vector3 size = e.end - e.start;
  const double squared = dot(apart, apart);
  if (squared <= 25 * dot(size, size) + 1e4 * e.radius * e.radius)
    return e.radius > 0 ? tube_kernel(e, point) : panel_kernel(e, point);
  const double along =
      e.radius > 0 ? std::pow(dot(apart, size), 2) : std::pow(apart.x * size.x, 2) + std::pow(apart.y * size.y, 2);
  return (1 + (3 * along / squared - dot(size, size)) / (24 * squared)) / std::sqrt(squared);
}

double with_image(const Element& e, Vector3 point, const std::optional<double>& plane) {
  return kernel(e, point) - (plane ? kernel(e, {point.x, point.y, 2 * *plane - point.z}) : 0);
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

// Panels grow with their distance from the ends and the fine places.
std::vector<double> panel_edges(double from, double to, const std::vector<double>& fine, double finest) {
  constexpr int steps = 4000;
  const double step = (to - from) / steps;
  std::vector<double> count = {0};
  for (int k = 0; k < steps; ++k) {
    const double x = from + (k + 0.5) * step;
    double nearest = std::min(x - from, to - x);
    for (const double place : fine) nearest = std::min(nearest, std::abs(x - place));
    count.push_back(count.back() + step / (finest + 0.45 * nearest));
  }
  const int panels = static_cast<int>(count.back()) + 1;
  std::vector<double> edges;
  edges.reserve(panels + 1);
  for (int k = 0; k < panels; ++k)
    edges.push_back(
        from + step * static_cast<double>(std::ranges::lower_bound(count, count.back() * k / panels) - count.begin()));
  edges.push_back(to);
  return edges;
}

// Near the ground a tube's charge gathers underneath. A lower and thinner tube with an even charge has the same field:
// that of the line charge which solves a cylinder over a plane.
void lower_charges(std::span<Element> elements) {
  for (Element& e : elements) {
    const double radius = e.radius, height = middle(e).z;
    const auto lowered = [&](double z) { return std::sqrt(z * z - radius * radius); };
    const double upright = std::abs(e.end.z - e.start.z) / length(e.end - e.start);
    e.radius *= upright + (1 - upright) * 2 * lowered(height) / (height + lowered(height));
    e.start.z = lowered(e.start.z), e.end.z = lowered(e.end.z);
  }
}

void solve(const Matrix& matrix, std::vector<double>& values) {
  if (values.size() <= 400) {
    Lu factors;
    factors.factor(matrix);
    return factors.solve(values);
  }
  const std::vector<double> potentials = values;
  const auto jacobi = [&](std::span<const double> x, std::span<double> y) {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] = x[i] / matrix(i, i);
  };
  if (!petsc::solve_linear(
          KSPGMRES, [&](auto x, auto y) { matrix.multiply(x.data(), y.data()); }, jacobi, potentials, values, 1e-8)) {
    throw std::runtime_error("the chamber's capacitances did not converge");
  }
}

}  // namespace

RodCharges::RodCharges(const Tube& rod, const std::optional<Tube>& harness, const Ground& ground)
    : plane_(ground.plane), rod_length_(length(rod.path.back() - rod.path.front())) {
  add_tube(rod, elements_);
  const std::size_t rod_end = elements_.size();
  if (harness) add_tube(*harness, elements_);
  const std::size_t harness_end = elements_.size();
  lower_charges(std::span(elements_).subspan(rod_end));
  for (const Plate& plate : ground.plates) {
    const std::vector<double> x = panel_edges(plate.x0, plate.x1, plate.fine_x, plate.finest_x);
    const std::vector<double> y = panel_edges(plate.y0, plate.y1, plate.fine_y, plate.finest_y);
    for (std::size_t i = 1; i < x.size(); ++i) {
      for (std::size_t j = 1; j < y.size(); ++j) elements_.push_back({{x[i - 1], y[j - 1], 0}, {x[i], y[j], 0}, 0});
    }
  }
  const std::size_t n = elements_.size();
  Matrix matrix(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) matrix(i, j) = with_image(elements_[j], middle(elements_[i]), plane_);
  }
  std::vector<double> charges(n);
  std::fill_n(charges.begin(), rod_end, 1);
  solve(matrix, charges);
  for (std::size_t i = 0; i < n; ++i) {
    const double charge = elements_[i].charge = charges[i] / coulomb;
    if (i < harness_end) (i < rod_end ? rod_charge_ : harness_charge_) += charge;
    if (i < rod_end) charge_height_ += charge * middle(elements_[i]).z;
  }
  charge_height_ /= rod_charge_;
  for (std::size_t first = 0; n == rod_end && first < n; first += 4) {
    Element& lump = lumps_.emplace_back();
    for (const Element& e : std::span(elements_).subspan(first, 4))
      lump.start = lump.start + e.charge * middle(e), lump.charge += e.charge;
    lump.start = (1 / lump.charge) * lump.start;
  }
}

double RodCharges::potential(Vector3 point) const {
  double sum = 0;
  if (!lumps_.empty() && plane_ == 0.0 && point.x * point.x + point.y * point.y > 0.5 * rod_length_ * rod_length_) {
    for (const Element& lump : lumps_)
      sum += lump.charge * (1 / length(point - lump.start) - 1 / length(mirrored(point) - lump.start));
  } else {
    for (const Element& e : elements_) sum += e.charge * with_image(e, point, plane_);
  }
  return coulomb * sum;
}

double outline_capacitance(const Ring& outline) {
  const double size = std::max(outline.height, outline.length);
  if (size == 0) return 0;
  // Rings of charge around the rectangle. Each stands for a strip, which acts on itself like a wire of width / (2 pi).
  std::vector<Complex> places;
  std::vector<double> widths;
  const double h = outline.height / 2, l = outline.length / 2;
  const std::array<Complex, 5> corners = {{{h, -l}, {h, l}, {-h, l}, {-h, -l}, {h, -l}}};
  const bool sheet = std::min(h, l) < size / 200;
  for (int side = 0; side < (sheet ? 2 : 4); ++side) {
    const Complex run = corners[side + 1] - corners[side];
    const int count = sheet && std::abs(run) < size ? 0 : static_cast<int>(std::ceil(24 * std::abs(run) / size));
    for (int k = 0; k < count; ++k)
      places.push_back(outline.radius + corners[side] + run * ((k + 0.5) / count)),
          widths.push_back(std::abs(run) / count);
  }
  const std::size_t n = places.size();
  for (Complex& place : places) place.real(std::max(place.real(), 1e-3 * size));
  Matrix matrix(n, n);
  std::vector<double> excess(n), unused(n), charges(n, 1);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i)
      excess[i] = (i == j ? std::pow(widths[i] / (2 * pi), 2) : std::norm(places[i] - places[j])) /
                  (2 * places[i].real() * places[j].real());
    toroidal_functions(n, excess.data(), &matrix(0, j), unused.data());
    for (std::size_t i = 0; i < n; ++i) matrix(i, j) /= pi * std::sqrt(places[i].real() * places[j].real());
  }
  solve(matrix, charges);
  return std::accumulate(charges.begin(), charges.end(), 0.0) / coulomb;
}

}  // namespace spurcast
