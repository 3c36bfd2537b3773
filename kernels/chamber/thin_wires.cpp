#include "kernels/chamber/thin_wires.hpp"

#include <algorithm>
#include <array>

#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

using Segment = ThinWires::Segment;

// With these, the references of docs/validation/chamber.md are met to 0.1 dB.
constexpr double segments_on_wire = 32;
constexpr double longest_segment = 0.2;  // a fiftieth of the wavelength at 30 MHz
constexpr double most_segments_on_wire = 400;
constexpr double grading = 0.7;  // a stretch's end segments are this much shorter than its mean one
// The reduced kernel needs segments that are longer than the wire is thick.
constexpr double least_radii_in_segment = 6;

// The means of 1 / R over two segments, weighted by the shapes that are 1 at the start [0] or the end [1] of each.
using ShapeMeans = std::array<std::array<double, 2>, 2>;

// The inner integral is in closed form, and the outer one by Gauss's rule.
ShapeMeans static_means(const Segment& observer, const Segment& source) {
  const Vector3 run = source.end - source.start;
  const double size = length(run);
  const double apart = length(observer.middle() - source.middle()) / (size + length(observer.end - observer.start));
  const GaussRule& rule = gauss_legendre(apart < 1.5 ? 16 : 2);
  ShapeMeans means{};
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double t = (1 + rule.nodes[k]) / 2;
    const Vector3 from_start = observer.start + t * (observer.end - observer.start) - source.start;
    const double along = dot(from_start, run) / size;
    const double aside =
        std::sqrt(std::max(0.0, dot(from_start, from_start) - along * along) + source.radius * source.radius);
    const double whole = (std::asinh(along / aside) + std::asinh((size - along) / aside)) / size;
    const double rising = (along * whole + (std::hypot(size - along, aside) - std::hypot(along, aside)) / size) / size;
    for (const int a : {0, 1}) {
      const double weight = rule.weights[k] / 2 * (a == 0 ? 1 - t : t);
      means[a][0] += weight * (whole - rising);
      means[a][1] += weight * rising;
    }
  }
  return means;
}

double sum_of(const ShapeMeans& means) { return means[0][0] + means[0][1] + means[1][0] + means[1][1]; }

// It carries the opposite current along itself, and so the opposite charge.
Segment image_of(const Segment& segment) { return {mirrored(segment.start), mirrored(segment.end), segment.radius}; }

double alignment(const Segment& first, const Segment& second) {
  return dot(first.end - first.start, second.end - second.start);
}

// Calls visit(row, column, a, b) for the unknowns at end a of one segment and end b of the other.
template <class Visit>
void each_pair_of_ends(const Segment& first, const Segment& second, Visit visit) {
  for (const int a : {0, 1}) {
    for (const int b : {0, 1}) {
      const std::optional<std::size_t>& row = a == 0 ? first.at_start : first.at_end;
      const std::optional<std::size_t>& column = b == 0 ? second.at_start : second.at_end;
      if (row && column) visit(*row, *column, a, b);
    }
  }
}

// What the delay adds to 1 / R. It is smooth, so the segments' middles stand for them.
Complex delayed_part(const Segment& first, const Segment& second, double wavenumber) {
  const Vector3 apart = first.middle() - second.middle();
  const double distance = std::sqrt(dot(apart, apart) + first.radius * second.radius);
  return (std::polar(1.0, -wavenumber * distance) - 1.0) / distance;
}

}  // namespace

ThinWires::ThinWires(const std::vector<Tube>& wires) {
  for (const Tube& wire : wires) add_wire(wire);
  of_currents_.reset(size_, size_);
  of_charges_.reset(size_, size_);
  for (std::size_t i = 0; i < segments_.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) add_static_terms(segments_[i], segments_[j], i == j);
  }
}

// Segments shrink towards ends and bends, where the charge gathers.
void ThinWires::add_wire(const Tube& wire) {
  double total = 0;
  for (std::size_t i = 1; i < wire.path.size(); ++i) total += length(wire.path[i] - wire.path[i - 1]);
  const double usual = std::max(std::min(total / segments_on_wire, longest_segment), total / most_segments_on_wire);
  first_unknowns_.push_back(size_);
  ++size_;
  for (std::size_t i = 1; i < wire.path.size(); ++i) {
    const Vector3 run = wire.path[i] - wire.path[i - 1];
    const double wanted = std::max(2.0, std::ceil(length(run) / usual));
    const double room = length(run) / (least_radii_in_segment * wire.radius);
    const int count = static_cast<int>(std::max(1.0, std::min(wanted, room)));
    const auto at = [&](int k) {
      const double t = 1.0 * k / count;
      return wire.path[i - 1] + (t - grading * std::sin(2 * pi * t) / (2 * pi)) * run;
    };
    for (int k = 0; k < count; ++k) {
      segments_.push_back({at(k), at(k + 1), wire.radius, size_ - 1, size_});
      ++size_;
    }
  }
  if (wire.path.back().z == 0) return;
  segments_.back().at_end.reset();
  --size_;
}

void ThinWires::add_static_terms(const Segment& first, const Segment& second, bool is_same) {
  const Segment image = image_of(second);
  const ShapeMeans direct = static_means(first, second);
  const ShapeMeans reflected = static_means(first, image);
  const double charges = sum_of(direct) - sum_of(reflected);
  each_pair_of_ends(first, second, [&](std::size_t row, std::size_t column, int a, int b) {
    const double currents = alignment(first, second) * direct[a][b] - alignment(first, image) * reflected[a][b];
    const double signed_charges = a == b ? charges : -charges;
    of_currents_(row, column) += currents;
    of_charges_(row, column) += signed_charges;
    if (is_same) return;
    of_currents_(column, row) += currents;
    of_charges_(column, row) += signed_charges;
  });
}

std::vector<Complex> ThinWires::impedances(double frequency) const {
  const double wavenumber = 2 * pi * frequency / speed_of_light;
  const double scale = mu0 * speed_of_light / (4 * pi);
  const Complex by_currents(0, scale * wavenumber);
  const Complex by_charges(0, -scale / wavenumber);
  std::vector<Complex> matrix(size_ * size_);
  for (std::size_t k = 0; k < matrix.size(); ++k)
    matrix[k] = by_currents * of_currents_.data()[k] + by_charges * of_charges_.data()[k];
  for (std::size_t i = 0; i < segments_.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const Segment& first = segments_[i];
      const Segment& second = segments_[j];
      const Segment image = image_of(second);
      const Complex direct = delayed_part(first, second, wavenumber);
      const Complex reflected = delayed_part(first, image, wavenumber);
      // Each shape's mean is a half.
      const Complex currents =
          by_currents * (alignment(first, second) * direct - alignment(first, image) * reflected) / 4.0;
      const Complex charges = by_charges * (direct - reflected);
      each_pair_of_ends(first, second, [&](std::size_t row, std::size_t column, int a, int b) {
        const Complex term = a == b ? currents + charges : currents - charges;
        matrix[column * size_ + row] += term;
        if (i != j) matrix[row * size_ + column] += term;
      });
    }
  }
  return matrix;
}

}  // namespace spurcast
