// Signals over one period, as a cubic in each step, and their harmonics. Times are shares of the period, and phasors
// are those of cosines, peak.
#pragma once

#include <span>
#include <vector>

#include "kernels/nodal/stages.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast::nodal {

// The phasors of several signals, each from harmonic 0.
struct Phasors {
  std::size_t lines = 0;
  std::vector<Complex> values;

  std::size_t signals() const { return values.size() / lines; }
  std::span<const Complex> of(std::size_t signal) const { return std::span(values).subspan(signal * lines, lines); }
};

class Trace {
 public:
  void reset(std::size_t signals);
  void add(double end, std::span<const Cubic> courses);

  const std::vector<double>& ends() const { return ends_; }
  double at(std::size_t signal, double time) const;
  // Over equal parts of the period.
  void means(std::size_t signal, std::span<double> parts) const;
  void transform(int highest_harmonic, Phasors& phasors) const;

 private:
  using Powers = std::array<Lanes, 4>;  // of eight signals, from the constant term

  void transform_group(std::size_t group, std::span<Lanes> real, std::span<Lanes> imaginary) const;

  std::size_t signals_ = 0;
  std::size_t groups_ = 0;
  std::vector<double> ends_;
  std::vector<Powers> powers_;  // for each step, its groups
};

}  // namespace spurcast::nodal
