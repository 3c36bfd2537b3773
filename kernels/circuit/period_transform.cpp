// Sample 8 m + r stands in lane r of row m. A line's phase there is its phase at the row's start times that along the
// row, so each lane is one short Fourier transform over the rows, and all eight run in one vector.
#include "kernels/circuit/period_transform.hpp"

#include <algorithm>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

struct Rows {
  Eight* real;
  Eight* imaginary;
  std::size_t count;  // a power of two
};

Rows rows_of(std::span<double> real, std::span<double> imaginary) {
  return {reinterpret_cast<Eight*>(real.data()), reinterpret_cast<Eight*>(imaginary.data()), real.size() / eight};
}

std::size_t bits_reversed(std::size_t index, std::size_t count) {
  std::size_t reversed = 0;
  for (std::size_t bit = 1; bit < count; bit *= 2) reversed = 2 * reversed + (index / bit) % 2;
  return reversed;
}

// Lines beyond the count of rows fold onto the first ones.
SPURCAST_VECTORISED void spread(std::span<const Complex> lines, const Eight* turns, Rows rows) {
  for (std::size_t m = 0; m < rows.count; ++m) {
    rows.real[m] = Eight{};
    rows.imaginary[m] = Eight{};
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::size_t m = i & (rows.count - 1);
    rows.real[m] += lines[i].real() * turns[2 * i] - lines[i].imag() * turns[2 * i + 1];
    rows.imaginary[m] += lines[i].real() * turns[2 * i + 1] + lines[i].imag() * turns[2 * i];
  }
}

// The inverse transform by decimation in frequency, which leaves the rows in the order of their reversed bits.
SPURCAST_VECTORISED void scramble(Rows rows, const Complex* roots) {
  for (std::size_t half = rows.count / 2, stride = 1; half > 0; half /= 2, stride *= 2) {
    for (std::size_t k = 0; k < half; ++k) {
      const Complex root = roots[k * stride];
      for (std::size_t m = k; m < rows.count; m += 2 * half) {
        const Eight real = rows.real[m] - rows.real[m + half];
        const Eight imaginary = rows.imaginary[m] - rows.imaginary[m + half];
        rows.real[m] += rows.real[m + half];
        rows.imaginary[m] += rows.imaginary[m + half];
        rows.real[m + half] = root.real() * real - root.imag() * imaginary;
        rows.imaginary[m + half] = root.real() * imaginary + root.imag() * real;
      }
    }
  }
}

// The forward transform by decimation in time, which takes the rows in that order.
SPURCAST_VECTORISED void unscramble(Rows rows, const Complex* roots) {
  for (std::size_t half = 1, stride = rows.count / 2; half < rows.count; half *= 2, stride /= 2) {
    for (std::size_t k = 0; k < half; ++k) {
      const Complex root = roots[k * stride];
      for (std::size_t m = k; m < rows.count; m += 2 * half) {
        const Eight real = root.real() * rows.real[m + half] + root.imag() * rows.imaginary[m + half];
        const Eight imaginary = root.real() * rows.imaginary[m + half] - root.imag() * rows.real[m + half];
        rows.real[m + half] = rows.real[m] - real;
        rows.imaginary[m + half] = rows.imaginary[m] - imaginary;
        rows.real[m] += real;
        rows.imaginary[m] += imaginary;
      }
    }
  }
}

SPURCAST_VECTORISED void take_wave(Rows rows, const Complex* turns, Eight* wave) {
  for (std::size_t m = 0; m < rows.count; ++m)
    wave[m] = turns[m].real() * rows.real[m] - turns[m].imag() * rows.imaginary[m];
}

// One transform serves current + j omega charge. Their sizes are alike, so neither hides the other.
SPURCAST_VECTORISED void put_load(const Eight* current, const Eight* charge, double omega, const Complex* turns,
                                  Rows rows) {
  for (std::size_t m = 0; m < rows.count; ++m) {
    const Eight flow = charge != nullptr ? omega * charge[m] : Eight{};
    rows.real[m] = turns[m].real() * current[m] + turns[m].imag() * flow;
    rows.imaginary[m] = turns[m].real() * flow - turns[m].imag() * current[m];
  }
}

// With F that transform at the harmonic k and G the conjugate of that at -k, the current's line is F + G and that of
// j omega charge is F - G. The derivative is k times the latter.
SPURCAST_VECTORISED void gather(Rows rows, const Eight* turns, bool odd, std::span<Complex> lines) {
  const double scale = 1 / static_cast<double>(eight * rows.count);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const auto k = static_cast<double>(odd ? 2 * i + 1 : i);
    const std::size_t m = i & (rows.count - 1);
    const std::size_t mirror = (rows.count - m - (odd ? 1 : 0)) & (rows.count - 1);
    const Eight real = (1 + k) * rows.real[m] + (1 - k) * rows.real[mirror];
    const Eight imaginary = (1 + k) * rows.imaginary[m] - (1 - k) * rows.imaginary[mirror];
    lines[i] = {scale * sum_of(real * turns[2 * i] + imaginary * turns[2 * i + 1]),
                scale * sum_of(imaginary * turns[2 * i] - real * turns[2 * i + 1])};
  }
  if (!odd) lines[0] /= 2;  // the mean has no mirror image
}

const Eight* as_rows(std::span<const double> values) {
  return values.empty() ? nullptr : reinterpret_cast<const Eight*>(values.data());
}

}  // namespace

void PeriodTransform::lay_out(std::size_t in_period, std::size_t lines, bool odd) {
  const std::size_t count = odd ? in_period / 2 : in_period;
  if (odd == odd_ && count == samples() && lane_turns_.size() == 2 * eight * lines) return;
  odd_ = odd;
  real_.resize(count);
  imaginary_.resize(count);
  const auto turn = [](std::size_t part, std::size_t whole) {
    return std::polar(1.0, 2 * pi * static_cast<double>(part) / static_cast<double>(whole));
  };
  const std::size_t rows = count / eight;
  roots_.resize(rows / 2);
  for (std::size_t k = 0; k < roots_.size(); ++k) roots_[k] = turn(k, rows);
  row_turns_.resize(rows);
  for (std::size_t m = 0; m < rows; ++m) row_turns_[m] = odd ? turn(bits_reversed(m, rows), 2 * rows) : 1;
  lane_turns_.resize(2 * eight * lines);
  for (std::size_t i = 0; i < lines; ++i) {
    for (std::size_t lane = 0; lane < eight; ++lane) {
      const Complex along = turn((odd ? 2 * i + 1 : i) * lane, in_period);
      lane_turns_[2 * i * eight + lane] = along.real();
      lane_turns_[(2 * i + 1) * eight + lane] = along.imag();
    }
  }
}

void PeriodTransform::to_samples(std::span<const Complex> lines, std::span<double> wave) {
  const Rows rows = rows_of(real_, imaginary_);
  spread(lines, as_rows(lane_turns_), rows);
  scramble(rows, roots_.data());
  take_wave(rows, row_turns_.data(), reinterpret_cast<Eight*>(wave.data()));
}

void PeriodTransform::to_lines(std::span<const double> current, std::span<const double> charge, double omega,
                               std::span<Complex> lines) {
  const Rows rows = rows_of(real_, imaginary_);
  put_load(as_rows(current), as_rows(charge), omega, row_turns_.data(), rows);
  unscramble(rows, roots_.data());
  gather(rows, as_rows(lane_turns_), odd_, lines);
}

}  // namespace spurcast
