#include "kernels/coil/turn_network.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/eights.hpp"
#include "kernels/numerics/pencils.hpp"
#include "kernels/numerics/small_complex.hpp"

namespace spurcast {
namespace {

constexpr std::size_t counts_in_front = 2;  // of a packed network: its patterns and its poles

std::span<const double> column_of(const Matrix& matrix, std::size_t k) {
  return {matrix.data() + k * matrix.rows(), matrix.rows()};
}

Matrix corner_of(const Matrix& matrix, std::size_t rows, std::size_t columns) {
  Matrix corner(rows, columns);
  for (std::size_t j = 0; j < columns; ++j) std::copy_n(column_of(matrix, j).data(), rows, corner.data() + j * rows);
  return corner;
}

// For each pattern from the first, the sum over the poles of weight drive / (1 + s tau), with that pattern's drives.
// `lags` holds the real parts of those fractions and then the imaginary ones, and so will the scratch.
SPURCAST_VECTORISED void sum_poles(const Matrix& drives, const double* __restrict lags,
                                   const double* __restrict weights, std::size_t first, double* __restrict scratch,
                                   Complex* __restrict sums) {
  const std::size_t poles = drives.rows();
  for (std::size_t p = 0; p < poles; ++p) {
    scratch[p] = weights[p] * lags[p];
    scratch[poles + p] = weights[p] * lags[poles + p];
  }
  for (std::size_t k = first; k < drives.columns(); ++k) {
    const double* drive = drives.data() + k * poles;
    if (poles >= eight) {
      sums[k] = {row_product(scratch, drive, poles), row_product(scratch + poles, drive, poles)};
    } else {
      sums[k] = {dot({scratch, poles}, {drive, poles}), dot({scratch + poles, poles}, {drive, poles})};
    }
  }
}

class PoleSums {
 public:
  PoleSums(const EddyPoles& poles, double omega)
      : drives_(poles.drives), lags_(2 * drives_.rows()), scratch_(lags_.size()), sums_(drives_.columns()) {
    for (std::size_t p = 0; p < drives_.rows(); ++p) {
      const double x = omega * poles.time_constants[p];
      lags_[p] = 1 / (1 + x * x);
      lags_[drives_.rows() + p] = -x * lags_[p];
    }
  }

  // By pattern, from the first.
  const std::vector<Complex>& with(std::span<const double> weights, std::size_t first) {
    sum_poles(drives_, lags_.data(), weights.data(), first, scratch_.data(), sums_.data());
    return sums_;
  }

 private:
  const Matrix& drives_;
  std::vector<double> lags_;
  std::vector<double> scratch_;
  std::vector<Complex> sums_;
};

template <class Entry>
std::vector<Complex> times(const Entry* matrix, std::span<const Complex> x) {
  std::vector<Complex> y(x.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] += matrix[j * x.size() + i] * x[j];
  }
  return y;
}

template <class Weights>
Complex weighted_sum(const Weights& weights, std::span<const Complex> x) {
  Complex sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) sum += weights[k] * x[k];
  return sum;
}

// It solves elastance x = omega^2 L(f) x, with the complex L at its own real frequency. The lossless mode of this
// rank starts it, and Rayleigh's quotient iteration finishes it.
NaturalMode natural_mode(const TurnNetwork& network, const Matrix& elastance, std::size_t rank, double guess) {
  constexpr int lossless_steps = 2;
  constexpr int lossy_steps = 4;
  constexpr double beside_root = 1 + 1e-9;  // keeps the equations regular
  const std::size_t n = network.size();
  const auto inductances = [&](double frequency) {
    std::vector<Complex> matrix = network.impedances(frequency);
    for (Complex& entry : matrix) entry *= Complex(0, -1 / (2 * pi * frequency));
    return matrix;
  };
  NaturalMode mode{guess, 0};
  std::vector<Complex> shape;
  for (int step = 0; step < lossless_steps; ++step) {
    Matrix lossless(n, n);
    std::ranges::transform(inductances(mode.frequency), lossless.data(), [](Complex entry) { return entry.real(); });
    const Modes modes = symmetric_modes(elastance, lossless);
    mode.frequency = std::sqrt(modes.values[rank]) / (2 * pi);
    shape.assign(column_of(modes.shapes, rank).begin(), column_of(modes.shapes, rank).end());
  }
  for (int step = 0; step < lossy_steps; ++step) {
    std::vector<Complex> matrix = inductances(mode.frequency);
    std::vector<Complex> flux = times(matrix.data(), shape);
    const Complex square = weighted_sum(times(elastance.data(), shape), shape) / weighted_sum(flux, shape);
    const Complex omega = std::sqrt(square);
    mode = {omega.real() / (2 * pi), omega.real() / (2 * omega.imag())};
    for (std::size_t k = 0; k < n * n; ++k) matrix[k] = elastance.data()[k] / (beside_root * square) - matrix[k];
    solve_small_complex(matrix, flux);
    shape = std::move(flux);
  }
  return mode;
}

// The numbers of a network, in their stored order.
template <class Network, class Visit>
void each_list(Network& network, Visit visit) {
  for (auto* number : {&network.holds_to, &network.free_capacitance, &network.inductance}) visit(std::span(number, 1));
  for (auto* matrix : {&network.resistance, &network.capacitance, &network.core_shares, &network.eddies.drives})
    visit(std::span(matrix->data(), matrix->rows() * matrix->columns()));
  for (auto* list : {&network.moments, &network.core_moment_shares, &network.mean_potentials, &network.dipoles,
                     &network.eddies.time_constants, &network.eddies.moments})
    visit(std::span(*list));
}

}  // namespace

void TurnNetwork::set_capacitance(Matrix matrix) {
  capacitance = std::move(matrix);
  Lu factors;
  factors.factor(capacitance);
  elastance = factors.inverse();
}

std::vector<Complex> TurnNetwork::impedances(double frequency, const MaterialChanges& changes) const {
  const double omega = 2 * pi * frequency;
  const Complex of_core = Complex(0, omega) * changes.core_inductance;
  const std::size_t n = size();
  std::vector<Complex> matrix(n * n);
  PoleSums sums(eddies, omega);
  for (std::size_t j = 0; j < n; ++j) {
    const std::vector<Complex>& eddy = sums.with(column_of(eddies.drives, j), j);
    for (std::size_t i = j; i < n; ++i) {
      matrix[j * n + i] = resistance(i, j) + of_core * core_shares(i, j) + omega * omega * eddy[i];
      matrix[i * n + j] = matrix[j * n + i];
    }
    matrix[j * n + j] += Complex(0, omega * inductance);
  }
  return matrix;
}

// Equation (N2), for one ampere at the terminals.
NetworkResponse TurnNetwork::response(double frequency, const MaterialChanges& changes) const {
  const Complex s(0, 2 * pi * frequency);
  const std::size_t n = size();
  const std::vector<Complex> z = impedances(frequency, changes);
  std::vector<Complex> matrix(n * n);
  const Complex factor = s * changes.capacitance_gain;
  for (std::size_t k = 0; k < n * n; ++k) matrix[k] = elastance.data()[k] + factor * z[k];
  std::vector<Complex> currents(elastance.data(), elastance.data() + n);
  solve_small_complex(matrix, currents);
  const std::vector<Complex> voltages = times(z.data(), currents);
  const Complex admittance = 1.0 / voltages[0];

  PoleSums sums(eddies, s.imag());
  const std::vector<Complex>& eddy = sums.with(eddies.moments, 0);
  std::vector<Complex> areas(n);
  for (std::size_t k = 0; k < n; ++k)
    areas[k] = moments[k] + moments[0] * changes.core_moment * core_moment_shares[k] - s * eddy[k];
  return {.series = z[0],
          .shunt = admittance - 1.0 / z[0],
          .resonant_gain = weighted_sum(areas, currents) * admittance * z[0] / areas[0],
          .eddy_gain = areas[0] / (moments[0] * (1.0 + changes.core_moment)),
          .mean_potential = weighted_sum(mean_potentials, voltages) * admittance,
          .dipole = weighted_sum(dipoles, voltages) * admittance};
}

std::vector<NaturalMode> TurnNetwork::modes(Terminals terminals, std::size_t most, double highest) const {
  // A short holds the first pattern's voltage at 0. It also adds a mode of direct current, which is passed over.
  const bool is_shorted = terminals == Terminals::shorted;
  Matrix held = elastance;
  for (std::size_t j = 0; is_shorted && j < size(); ++j) {
    for (std::size_t i = 0; i < size(); ++i) held(i, j) -= elastance(i, 0) * elastance(0, j) / elastance(0, 0);
  }
  std::vector<NaturalMode> found;
  double guess = 1 / (2 * pi * std::sqrt(inductance * capacitance(0, 0)));
  for (std::size_t rank = is_shorted ? 1 : 0; rank < size() && found.size() < most; ++rank) {
    const NaturalMode mode = natural_mode(*this, held, rank, guess);
    if (!(mode.frequency <= highest)) break;
    found.push_back(mode);
    guess = mode.frequency;
  }
  std::ranges::sort(found, {}, &NaturalMode::frequency);
  return found;
}

TurnNetwork TurnNetwork::leading(std::size_t count) const {
  TurnNetwork part = *this;
  part.resistance = corner_of(resistance, count, count);
  part.core_shares = corner_of(core_shares, count, count);
  part.set_capacitance(corner_of(capacitance, count, count));
  part.eddies.drives = corner_of(eddies.drives, eddies.drives.rows(), count);
  for (auto* list : {&part.moments, &part.core_moment_shares, &part.mean_potentials, &part.dipoles})
    list->resize(count);
  return part;
}

// As each_list has them.
std::size_t TurnNetwork::packed_size(std::size_t patterns, std::size_t poles) {
  return counts_in_front + 3 + (3 * patterns + poles) * patterns + 4 * patterns + 2 * poles;
}

std::vector<double> TurnNetwork::packed() const {
  std::vector<double> numbers = {static_cast<double>(size()), static_cast<double>(eddies.moments.size())};
  each_list(*this, [&](std::span<const double> list) { numbers.insert(numbers.end(), list.begin(), list.end()); });
  return numbers;
}

std::optional<TurnNetwork> TurnNetwork::unpacked(std::span<const double> numbers) {
  if (numbers.size() < counts_in_front) return std::nullopt;
  if (!(numbers[0] >= 1 && numbers[0] <= most_patterns && numbers[1] >= 0 && numbers[1] <= most_network_poles))
    return std::nullopt;
  const auto n = static_cast<std::size_t>(numbers[0]);
  const auto poles = static_cast<std::size_t>(numbers[1]);
  if (numbers.size() < packed_size(n, poles)) return std::nullopt;
  TurnNetwork network;
  for (Matrix* matrix : {&network.resistance, &network.capacitance, &network.core_shares}) matrix->reset(n, n);
  for (auto* list : {&network.moments, &network.core_moment_shares, &network.mean_potentials, &network.dipoles})
    list->resize(n);
  network.eddies = {std::vector<double>(poles), std::vector<double>(poles), Matrix(poles, n)};
  std::size_t next = counts_in_front;
  each_list(network, [&](std::span<double> list) {
    std::ranges::copy(numbers.subspan(next, list.size()), list.begin());
    next += list.size();
  });
  network.set_capacitance(network.capacitance);
  return network;
}

}  // namespace spurcast
