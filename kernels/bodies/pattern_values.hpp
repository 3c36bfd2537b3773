// Numbers for all of a coil's patterns at once, which fill one vector register.
#pragma once

#include <array>
#include <vector>

#include "kernels/bodies/field_patterns.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {

// One number for each pattern; those of absent ones are 0.
using PatternValues = std::array<double, most_patterns>;
static_assert(sizeof(PatternValues) == sizeof(Eight));

inline const Eight& lanes(const PatternValues& values) { return *reinterpret_cast<const Eight*>(values.data()); }
inline Eight& lanes(PatternValues& values) { return *reinterpret_cast<Eight*>(values.data()); }

// In a matrix whose columns hold one place's patterns after another's.
inline const Eight& lanes(const Matrix& matrix, std::size_t place, std::size_t j) {
  return *reinterpret_cast<const Eight*>(&column(matrix, j)[place * most_patterns]);
}
inline Eight& lanes(Matrix& matrix, std::size_t place, std::size_t j) {
  return *reinterpret_cast<Eight*>(&column(matrix, j)[place * most_patterns]);
}

// A filament's flux goes with its area, so each has its currents times its radius squared.
struct PatternFilaments {
  std::vector<double> radius;
  std::vector<double> axial;
  std::vector<PatternValues> moments;

  std::size_t size() const { return radius.size(); }
  void add(double r, double z, const PatternValues& values) {
    radius.push_back(r);
    axial.push_back(z);
    moments.push_back(values);
  }
};

}  // namespace spurcast
