#include <gtest/gtest.h>

#include <random>

#include "kernels/numerics/conjugate_gradients.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/singles.hpp"
#include "kernels/numerics/small_complex.hpp"

namespace spurcast {
namespace {

TEST(SmallComplex, SolvesSystemsThatNeedPivoting) {
  for (const std::size_t n : {1, 2, 8, 9, 48}) {
    std::mt19937 random(n);
    std::normal_distribution<double> normal;
    std::vector<Complex> matrix(n * n);
    for (Complex& entry : matrix) entry = {normal(random), normal(random)};
    if (n > 1) matrix[0] = 0;
    std::vector<Complex> values(n);
    const auto exact = [](std::size_t j) { return Complex(1, static_cast<double>(j)); };
    for (std::size_t k = 0; k < n * n; ++k) values[k % n] += matrix[k] * exact(k / n);
    solve_small_complex(matrix, values);
    for (std::size_t j = 0; j < n; ++j) EXPECT_LT(std::abs(values[j] - exact(j)), 1e-9) << n;
  }
}

TEST(Shorts, SumsAreThoseOfTheRoundedValues) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const std::size_t n : {1, 32, 77}) {
    std::vector<double> given(n);
    std::vector<double> other(n);
    for (double& value : given) value = normal(random);
    for (double& value : other) value = normal(random);
    std::vector<double> rounded = given;
    const Shorts shorts = round_to_shorts(rounded);
    EXPECT_NEAR(dot(shorts, singles_of(other)), dot(rounded, other), 2e-6);
    EXPECT_NEAR(dots(shorts, singles_of(other), singles_of(given))[1], dot(rounded, given), 2e-5);
    std::vector<double> sum(n);
    add_singles(1, combination(std::vector<const Shorts*>(5, &shorts), std::vector<double>{1, 2, -3, 4, -2}), sum);
    for (std::size_t i = 0; i < n; ++i) {
      EXPECT_LE(std::abs(rounded[i] - given[i]), shorts.unit / 2);
      EXPECT_NEAR(sum[i], 2 * rounded[i], 5e-6);
    }
  }
}

void unchanged(std::span<const double> x, std::span<double> y) { std::ranges::copy(x, y.begin()); }

TEST(ConjugateGradients, AStringUnderEvenLoadIsAParabola) {
  constexpr std::size_t n = 20;
  const auto string = [](std::span<const double> x, std::span<double> y) {
    for (std::size_t i = 0; i < n; ++i) y[i] = 2 * x[i] - (i > 0 ? x[i - 1] : 0) - (i + 1 < n ? x[i + 1] : 0);
  };
  const std::vector<double> load(n, 2);
  const Iterate close = conjugate_gradients(string, unchanged, load, 1e-12);
  EXPECT_TRUE(close.converged);
  for (std::size_t i = 0; i < n; ++i) EXPECT_NEAR(close.solution[i], static_cast<double>((i + 1) * (n - i)), 1e-9);

  const Iterate rough = conjugate_gradients(string, unchanged, load, 0.9);
  std::vector<double> carried(n);
  string(rough.solution, carried);
  for (std::size_t i = 0; i < n; ++i) EXPECT_NEAR(rough.residual[i], load[i] - carried[i], 1e-9);
}

TEST(ConjugateGradients, SaysWhenTheMatrixIsNotPositive) {
  const auto saddle = [](std::span<const double> x, std::span<double> y) {
    y[0] = x[0];
    y[1] = -2 * x[1];
  };
  EXPECT_FALSE(conjugate_gradients(saddle, unchanged, std::vector<double>{1, 1}, 1e-6).converged);
}

}  // namespace
}  // namespace spurcast
