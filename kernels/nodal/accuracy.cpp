#include "kernels/nodal/accuracy.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast::nodal {
namespace {

// A line may be off by a share of itself, or of a floor beneath the signal's largest line.
struct Allowance {
  double share;
  double floor;
};
constexpr std::size_t highest_low_harmonic = 15;
constexpr Allowance low{0.03, 3e-4};  // 0.26 dB, down to -70 dBc
constexpr Allowance high{0.1, 1e-5};  // 0.8 dB, down to -100 dBc
constexpr double most_of_largest = 1e-3;
constexpr double least_signal = 1e-6;  // of the largest, below which a signal is mere rounding

double size_of(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }

}  // namespace

std::vector<double> allowances(const Phasors& phasors) {
  std::vector<double> allowed(phasors.values.size());
  std::ranges::transform(phasors.values, allowed.begin(), size_of);
  const double least = least_signal * std::ranges::max(allowed) + 1e-30;
  for (std::size_t first = 0; first < allowed.size(); first += phasors.lines) {
    const std::span<double> lines = std::span(allowed).subspan(first, phasors.lines);
    const double largest = std::max(std::ranges::max(lines), least);
    for (std::size_t k = 0; k < lines.size(); ++k) {
      const Allowance rule = k <= highest_low_harmonic ? low : high;
      lines[k] = std::min(rule.share * std::max(lines[k], rule.floor * largest), most_of_largest * largest);
    }
  }
  return allowed;
}

double disagreement(const Phasors& better, const Phasors& other, std::size_t highest) {
  const std::vector<double> allowed = allowances(better);
  double worst = 0;
  for (std::size_t i = 0; i < allowed.size(); ++i) {
    if (i % better.lines <= highest) worst = std::max(worst, size_of(better.values[i] - other.values[i]) / allowed[i]);
  }
  return worst;
}

}  // namespace spurcast::nodal
