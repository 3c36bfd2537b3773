// Discrete Fourier transforms of any length. Eigen does the work, behind this header because it is slow to compile.
#pragma once

#include <memory>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// The least length from this one up whose only factors are 2, 3 and 5. Those are the quick ones.
std::size_t smooth_length(std::size_t least);

// It keeps the tables of each length that it has met. Neither direction is scaled.
class Fourier {
 public:
  Fourier();
  Fourier(Fourier&&) noexcept;
  ~Fourier();

  void forward(std::vector<Complex>& values);  // with exp(-2 pi j k n / length)
  void inverse(std::vector<Complex>& values);

 private:
  struct Tables;
  void by_convolution(std::vector<Complex>& values);

  std::unique_ptr<Tables> tables_;
  std::vector<Complex> work_;
};

}  // namespace spurcast
