#include "kernels/nodal/trace.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {

void Trace::reset(std::size_t signals) {
  signals_ = signals;
  groups_ = (signals + lane_count - 1) / lane_count;
  ends_.clear();
  powers_.clear();
}

void Trace::add(double end, std::span<const Cubic> courses) {
  ends_.push_back(end);
  const std::size_t first = powers_.size();
  powers_.resize(first + groups_);
  for (std::size_t i = 0; i < courses.size(); ++i) {
    Powers& powers = powers_[first + i / lane_count];
    powers[0].v[i % lane_count] = courses[i].start;
    for (int p = 0; p < stage_count; ++p) powers[p + 1].v[i % lane_count] = courses[i].powers[p];
  }
}

double Trace::at(std::size_t signal, double time) const {
  const std::size_t step =
      std::min<std::size_t>(std::ranges::upper_bound(ends_, time) - ends_.begin(), ends_.size() - 1);
  const double start = step > 0 ? ends_[step - 1] : 0;
  const double share = (time - start) / (ends_[step] - start);
  const Powers& powers = powers_[step * groups_ + signal / lane_count];
  double value = 0;
  for (auto power = powers.rbegin(); power != powers.rend(); ++power)
    value = value * share + power->v[signal % lane_count];
  return value;
}

void Trace::means(std::size_t signal, std::span<double> parts) const {
  const auto count = static_cast<double>(parts.size());
  std::ranges::fill(parts, 0);
  std::size_t part = 0;
  double start = 0;
  for (std::size_t step = 0; step < ends_.size(); ++step) {
    const double width = ends_[step] - start;
    const auto power = [&](int p) { return powers_[step * groups_ + signal / lane_count][p].v[signal % lane_count]; };
    double before = 0;
    for (; part < parts.size(); ++part) {
      const double edge = static_cast<double>(part + 1) / count;
      const double s = std::min((edge - start) / width, 1.0);
      const double integral = s * (power(0) + s * (power(1) / 2 + s * (power(2) / 3 + s * power(3) / 4)));
      parts[part] += (integral - before) * width * count;
      before = integral;
      if (edge > ends_[step]) break;
    }
    start = ends_[step];
  }
}

// Four-point Gauss rules on pieces so short that the highest harmonic turns by little: they leave under 1e-8.
SPURCAST_VECTORISED void Trace::transform_group(std::size_t group, std::span<Lanes> real,
                                                std::span<Lanes> imaginary) const {
  constexpr double most_turn = 1.4;  // radians
  constexpr int points = 4;
  constexpr Stages nodes = {{0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262}};
  constexpr std::array<double, points> weights = {0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                                  0.17392742256872692};
  double start = 0;
  for (std::size_t step = 0; step < ends_.size(); ++step) {
    const double width = ends_[step] - start;
    const Powers& p = powers_[step * groups_ + group];
    const int pieces = 1 + static_cast<int>(2 * pi * static_cast<double>(real.size() - 1) * width / most_turn);
    const double per_piece = 1.0 / pieces;
    for (int piece = 0; piece < pieces; ++piece) {
      std::array<Lanes, points> values;
      const Stages shares = {(piece + nodes.v) * per_piece};
      for (int n = 0; n < points; ++n) {
        const double s = shares[n];
        values[n].v = (p[0].v + s * (p[1].v + s * (p[2].v + s * p[3].v))) * (weights[n] * width * per_piece);
      }
      const auto [turn_real, turn_imaginary] = turn_of({-(start + shares.v * width)});
      Stages::Vector c = {1, 1, 1, 1};
      Stages::Vector s = {};
      for (std::size_t k = 0; k < real.size(); ++k) {
        real[k].v += c[0] * values[0].v + c[1] * values[1].v + c[2] * values[2].v + c[3] * values[3].v;
        imaginary[k].v += s[0] * values[0].v + s[1] * values[1].v + s[2] * values[2].v + s[3] * values[3].v;
        const Stages::Vector next = c * turn_real.v - s * turn_imaginary.v;
        s = c * turn_imaginary.v + s * turn_real.v;
        c = next;
      }
    }
    start = ends_[step];
  }
}

void Trace::transform(int highest_harmonic, Phasors& phasors) const {
  phasors.lines = highest_harmonic + 1;
  phasors.values.resize(signals_ * phasors.lines);
  for (std::size_t group = 0; group < groups_; ++group) {
    std::vector<Lanes> real(phasors.lines);
    std::vector<Lanes> imaginary(phasors.lines);
    transform_group(group, real, imaginary);
    for (std::size_t i = group * lane_count; i < std::min(signals_, (group + 1) * lane_count); ++i) {
      for (std::size_t k = 0; k < phasors.lines; ++k) {
        const Complex mean(real[k].v[i % lane_count], imaginary[k].v[i % lane_count]);
        phasors.values[i * phasors.lines + k] = k == 0 ? mean : 2.0 * mean;
      }
    }
  }
}

}  // namespace spurcast::nodal
