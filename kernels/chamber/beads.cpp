#include "kernels/chamber/beads.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "kernels/chamber/electrostatics.hpp"
#include "kernels/coil/winding.hpp"
#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

constexpr int most_beads = 16;
constexpr int softness_bisections = 20;  // which settles it to a millionth of its range
constexpr int strips_on_longer_side = 24;

// A long coil is a line of beads, about one radius apart, and a short one a ring.
std::vector<Vector3> bead_places(const Ring& outline) {
  const bool is_long = outline.length > 3 * outline.radius;
  const int count =
      is_long ? static_cast<int>(std::min<double>(most_beads, outline.length / outline.radius)) : most_beads;
  std::vector<Vector3> places;
  for (int k = 0; k < count; ++k) {
    const Complex across = is_long ? 0 : std::polar(outline.radius, 2 * pi * k / count);
    const double along = is_long ? outline.length * ((k + 0.5) / count - 0.5) : 0;
    places.push_back({across.real(), across.imag(), outline.axial + along});
  }
  return places;
}

// A band of an outline's surface, around the axis.
struct Strip {
  Complex place;  // radial + j axial
  double width;
};

std::vector<Strip> strips_around(const Ring& outline) {
  const double size = std::max(outline.height, outline.length);
  const double radial = outline.height / 2;
  const double axial = outline.length / 2;
  const std::array<Complex, 5> corners = {
      {{radial, -axial}, {radial, axial}, {-radial, axial}, {-radial, -axial}, {radial, -axial}}};
  // Two faces that all but coincide would make the equations singular, so a thin outline has only one.
  const bool is_sheet = std::min(radial, axial) < size / 200;
  std::vector<Strip> strips;
  for (int side = 0; side < (is_sheet ? 2 : 4); ++side) {
    const Complex run = corners[side + 1] - corners[side];
    if (is_sheet && std::abs(run) < size) continue;
    const int count = static_cast<int>(std::ceil(strips_on_longer_side * std::abs(run) / size));
    for (int k = 0; k < count; ++k) {
      Complex place = outline.radius + corners[side] + run * ((k + 0.5) / count);
      place.real(std::max(place.real(), 1e-3 * size));  // a ring on the axis has no finite potential
      strips.push_back({place, std::abs(run) / count});
    }
  }
  return strips;
}

// A ring of charge q and radius a has, at radius b and a distance d away in the meridian plane, the potential
// q Q_{-1/2}(1 + d^2 / (2 a b)) / (4 pi^2 epsilon0 sqrt(a b)). A strip acts on itself as from width / (2 pi) away.
Matrix strip_potentials(const std::vector<Strip>& strips) {
  const std::size_t count = strips.size();
  Matrix matrix(count, count);
  std::vector<double> excess(count);  // of Q's argument over 1
  std::vector<double> unused(count);
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = 0; i < count; ++i) {
      const double squared =
          i == j ? std::pow(strips[i].width / (2 * pi), 2) : std::norm(strips[i].place - strips[j].place);
      excess[i] = squared / (2 * strips[i].place.real() * strips[j].place.real());
    }
    toroidal_functions(count, excess.data(), &matrix(0, j), unused.data());
    for (std::size_t i = 0; i < count; ++i)
      matrix(i, j) /= pi * std::sqrt(strips[i].place.real() * strips[j].place.real());
  }
  return matrix;
}

double total_charge(const Matrix& coefficients, std::vector<double> potentials) {
  Lu factors;
  factors.factor(coefficients);
  factors.solve(potentials);
  return std::accumulate(potentials.begin(), potentials.end(), 0.0);
}

}  // namespace

Beads::Beads(const Ring& outline) : capacitance_(outline_capacitance(outline)) {
  if (capacitance_ == 0) return;
  places_ = bead_places(outline);
  // Softer beads hold more charge. One alone would have the whole capacitance at the upper bound.
  double low = 0;
  double high = capacitance_ / (4 * pi * epsilon0);
  for (int step = 0; step < softness_bisections; ++step) {
    softness_ = (low + high) / 2;
    if (charge(places_, std::vector<double>(places_.size(), 1), Surroundings::free_space) < capacitance_) {
      low = softness_;
    } else {
      high = softness_;
    }
  }
}

double Beads::charge(const std::vector<Vector3>& places, std::vector<double> potentials,
                     Surroundings surroundings) const {
  const auto kernel = [&](Vector3 apart) { return 1 / std::sqrt(dot(apart, apart) + softness_ * softness_); };
  Matrix matrix(places.size(), places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const double image = surroundings == Surroundings::ground_plane ? kernel(places[i] - mirrored(places[j])) : 0;
      matrix(i, j) = kernel(places[i] - places[j]) - image;
      matrix(j, i) = matrix(i, j);
    }
  }
  return 4 * pi * epsilon0 * total_charge(matrix, std::move(potentials));
}

double Beads::induced_charge(const Pose& pose, const std::function<double(Vector3)>& potential) const {
  if (places_.empty()) return 0;
  const PosedCircles circles(pose);
  std::vector<Vector3> places;
  std::vector<double> potentials;
  for (const Vector3& own : places_) {
    places.push_back(circles.centre(own.z) + circles.outward({own.x, own.y}));
    potentials.push_back(potential(places.back()));
  }
  return charge(places, std::move(potentials), Surroundings::ground_plane);
}

double outline_capacitance(const Ring& outline) {
  if (std::max(outline.height, outline.length) == 0) return 0;
  const std::vector<Strip> strips = strips_around(outline);
  return total_charge(strip_potentials(strips), std::vector<double>(strips.size(), 1)) / coulomb_constant;
}

OutlineCharges outline_charges(std::span<const Turn> turns) {
  const std::vector<Strip> strips = strips_around(outline(turns));
  Lu factors;
  factors.factor(strip_potentials(strips));
  std::vector<double> held(strips.size(), 1);
  factors.solve(held);
  std::vector<double> rising;
  for (const Strip& strip : strips) {
    const auto nearest = std::ranges::min_element(turns, {}, [&](const Turn& turn) {
      return std::pow(turn.radius - strip.place.real(), 2) + std::pow(turn.axial - strip.place.imag(), 2);
    });
    rising.push_back((static_cast<double>(nearest - turns.begin()) + 0.5) / static_cast<double>(turns.size()));
  }
  const double total = std::accumulate(held.begin(), held.end(), 0.0);
  OutlineCharges found{.capacitance = total / coulomb_constant, .mean_potential = dot(held, rising) / total};
  for (double& potential : rising) potential -= found.mean_potential;
  factors.solve(rising);
  for (std::size_t k = 0; k < strips.size(); ++k) found.dipole += rising[k] * strips[k].place.imag() / coulomb_constant;
  return found;
}

}  // namespace spurcast
