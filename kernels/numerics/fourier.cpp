#include "kernels/numerics/fourier.hpp"

#include <algorithm>
#include <unsupported/Eigen/FFT>

namespace spurcast {
namespace {

// A prime factor p costs p operations a value, so beyond this a convolution of thrice the length is quicker.
constexpr std::size_t greatest_direct_factor = 37;

bool has_factors_up_to(std::size_t length, std::size_t greatest) {
  for (std::size_t factor = 2; factor <= greatest; ++factor) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

}  // namespace

std::size_t smooth_length(std::size_t least) {
  std::size_t length = std::max<std::size_t>(least, 1);
  while (!has_factors_up_to(length, 5)) ++length;
  return length;
}

struct Fourier::Tables {
  Eigen::FFT<double> fft;
};

Fourier::Fourier() : tables_(std::make_unique<Tables>()) {}
Fourier::Fourier(Fourier&&) noexcept = default;
Fourier::~Fourier() = default;

void Fourier::forward(std::vector<Complex>& values) {
  if (values.size() < 2) return;
  if (!has_factors_up_to(values.size(), greatest_direct_factor)) return by_convolution(values);
  work_.resize(values.size());
  tables_->fft.fwd(work_.data(), values.data(), std::ssize(values));
  values.swap(work_);
}

void Fourier::inverse(std::vector<Complex>& values) {
  if (values.size() < 2) return;
  forward(values);
  std::reverse(values.begin() + 1, values.end());
}

// Bluestein's method: k n = (k^2 + n^2 - (k - n)^2) / 2 makes the transform a convolution with a chirp.
void Fourier::by_convolution(std::vector<Complex>& values) {
  const std::size_t count = values.size();
  const std::size_t padded = smooth_length(2 * count - 1);
  const auto chirp = [count](std::size_t n) {
    return std::polar(1.0, pi * static_cast<double>(n * n % (2 * count)) / static_cast<double>(count));
  };
  std::vector<Complex> signal(padded);
  std::vector<Complex> kernel(padded);
  for (std::size_t n = 0; n < count; ++n) {
    kernel[n] = chirp(n);
    kernel[(padded - n) % padded] = kernel[n];
    signal[n] = values[n] * std::conj(kernel[n]);
  }
  forward(signal);
  forward(kernel);
  for (std::size_t n = 0; n < padded; ++n) signal[n] *= kernel[n] / static_cast<double>(padded);
  inverse(signal);
  for (std::size_t n = 0; n < count; ++n) values[n] = signal[n] * std::conj(chirp(n));
}

}  // namespace spurcast
