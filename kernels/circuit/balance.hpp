// Harmonic balance of one nonlinear port. Phasors are peak values: u(t) = Re sum U_k exp(j k omega t).
// See "Harmonic balance" in docs/methods/link.md.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "kernels/circuit/load.hpp"
#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

// The solver raises its count of harmonics by levels. This is each level's highest harmonic.
inline constexpr std::array<int, 12> level_harmonics = {3, 7, 11, 15, 23, 31, 47, 63, 95, 127, 191, 255};

// All that is linear, the load's own linear part included, as a Thevenin source for each harmonic that is solved.
struct Port {
  double omega = 0;
  std::vector<Complex> impedance;
  std::vector<Complex> voltage;
};

// Fills a port for harmonics first, first + step, ..., as many as it has room for.
using Network = std::function<void(int first, int step, Port&)>;

// The unknowns are the real and imaginary parts of each solved harmonic: 1, 3, 5, ... where `odd`, else 0, 1, 2, ...
inline std::span<Complex> phasors(std::span<double> x) { return {reinterpret_cast<Complex*>(x.data()), x.size() / 2}; }
inline std::span<const Complex> phasors(std::span<const double> x) {
  return {reinterpret_cast<const Complex*>(x.data()), x.size() / 2};
}

// F(U) = U + Z I(U) - V. It keeps its memory from one use to the next.
class Balance {
 public:
  // The load must outlive every use before the next `set`.
  void set(const Load& load, bool odd, int level);
  void connect(const Network& network) { network(odd_ ? 1 : 0, odd_ ? 2 : 1, port_); }

  std::size_t size() const { return 2 * port_.voltage.size(); }
  int harmonic(std::size_t index) const { return static_cast<int>(odd_ ? 2 * index + 1 : index); }
  std::size_t fundamental() const { return odd_ ? 0 : 1; }  // its index among the solved harmonics
  const Port& port() const { return port_; }
  const Load& load() const { return *load_; }
  bool is_odd() const { return odd_; }

  // Takes the load to these voltages. Without slopes it is quicker, and no Jacobian may follow.
  void evaluate(std::span<const double> x, bool with_slopes = true);
  // Evaluates, and gives F.
  void residual(std::span<const double> x, std::span<double> f, bool with_slopes = true);

  // These are at the voltages last evaluated.
  void residual_again(std::span<const double> x, std::span<double> f) const;  // the port may have changed
  Complex load_current(std::size_t index) const;                              // of its nonlinear part
  const Matrix& jacobian();
  const Lu& factor();  // the Jacobian's
  double peak_voltage() const;
  const LoadSamples& samples() const { return samples_; }  // evenly over the period, or its first half where odd

  // Damped Newton, until a correction is below this share of the solution.
  bool solve(std::vector<double>& x, double tolerance = 1e-7);
  // Those last made; after `solve`, they are close to the solution's.
  const Lu& factors() const { return factors_; }

 private:
  struct Transforms;
  static const Transforms& transforms(bool odd, int level);

  const Load* load_ = nullptr;
  const Transforms* transforms_ = nullptr;
  bool odd_ = true;
  Port port_;
  std::vector<double> wave_;  // the voltage over time
  LoadSamples samples_;
  std::vector<double> current_, charge_, slope_, capacitance_;  // the samples' harmonics
  Matrix jacobian_;
  Lu factors_;
  std::vector<double> step_, trial_, next_step_;  // of Newton's method
};

}  // namespace spurcast
