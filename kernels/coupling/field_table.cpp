#include "kernels/coupling/field_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

constexpr int n = patch_order;
constexpr std::size_t recent_cells = 1024;
constexpr std::size_t most_cells = 100'000;
using Square = std::array<double, std::size_t{n} * n>;

double node(int k) { return std::cos(pi * (k + 0.5) / n); }

// Chebyshev coefficients from values at the nodes, and powers from those coefficients.
struct Transforms {
  Square analysis{}, powers{};

  Transforms() {
    for (int k = 0; k < n * n; ++k) {
      const int degree = k / n;
      analysis[k] = (degree == 0 ? 1.0 : 2.0) / n * std::cos(pi * degree * (k % n + 0.5) / n);
    }
    powers[0] = powers[n + 1] = 1;
    for (int degree = 2; degree < n; ++degree) {
      for (int p = 0; p <= degree; ++p)
        powers[p * n + degree] = (p > 0 ? 2 * powers[(p - 1) * n + degree - 1] : 0) - powers[p * n + degree - 2];
    }
  }
};

// m x m'
Square both_ways(const Square& m, Square x) {
  for (int pass = 0; pass < 2; ++pass) {
    Square y{};
    for (int i = 0; i < n * n; ++i) {
      for (int k = 0; k < n; ++k) y[i] += m[i / n * n + k] * x[i % n * n + k];
    }
    x = y;
  }
  return x;
}

double power_of_two(int exponent) { return std::bit_cast<double>(static_cast<std::uint64_t>(1023 + exponent) << 52); }

double squared_distance(const Ring& box, double rho, double z) {
  const double radial = std::max(0.0, std::abs(rho - box.radius) - box.height / 2);
  const double axial = std::max(0.0, std::abs(z - box.axial) - box.length / 2);
  return radial * radial + axial * axial;
}

}  // namespace

FieldTable::FieldTable(std::vector<Ring> rings, Of quantity, double tolerance)
    : quantity_(quantity),
      tree_(std::move(rings), {tolerance, quantity == Of::potential ? -1 : 1, 2}),
      tolerance_(std::max(tolerance, 1e-14)),
      recent_(recent_cells) {}

bool FieldTable::add_field(SourceTree& tree, std::size_t count, const double* rho, const double* z, double* radial,
                           double* axial, int depth) const {
  double nearest = HUGE_VAL;
  for (std::size_t k = 0; k < count; ++k) nearest = std::min(nearest, squared_distance(tree.box(), rho[k], z[k]));
  const Filaments* rings = tree.filaments(std::sqrt(nearest));
  if (rings == nullptr)
    return depth < 12 && add_field(tree.child(0), count, rho, z, radial, axial, depth + 1) &&
           add_field(tree.child(1), count, rho, z, radial, axial, depth + 1);
  std::array<Square, 2> part{};
  quantity_ == Of::potential ? filament_potential(*rings, count, rho, z, part[0].data())
                             : filament_field(*rings, count, rho, z, part[0].data(), part[1].data());
  for (std::size_t k = 0; k < count; ++k) radial[k] += part[0][k], axial[k] += part[1][k];
  return true;
}

bool FieldTable::add_directly(std::size_t count, const double* rho, const double* z, double* radial, double* axial) {
  return add_field(tree_, count, rho, z, radial, axial, 0);
}

std::unique_ptr<Patch> FieldTable::fit(const Cell& cell) {
  static const Transforms transforms;
  const double half = power_of_two(cell.level - 1);
  const Complex centre(static_cast<double>(2 * cell.across + 1) * half, static_cast<double>(2 * cell.along + 1) * half);
  Square rho, z;
  for (int k = 0; k < n * n; ++k)
    rho[k] = centre.real() + half * node(k / n), z[k] = centre.imag() + half * node(k % n);
  std::array<Square, 2> field{};
  if (!add_directly(rho.size(), rho.data(), z.data(), field[0].data(), field[1].data())) return {};
  for (Square& values : field) values = both_ways(transforms.analysis, values);

  // The next degree's size, from how the last ones fall.
  std::array<double, n> sizes{};
  for (int k = 0; k < n * n; ++k)
    sizes[std::max(k / n, k % n)] += std::abs(field[0][k]) * (centre.real() + half) + std::abs(field[1][k]);
  const double last = sizes[n - 1], before = sizes[n - 2];
  if (!(std::max(last * last / (before + 1e-300), before * before / (sizes[n - 4] + 1e-300)) <= tolerance_ * sizes[0] ||
        last < 1e-14 * sizes[0]))
    return {};
  return std::make_unique<Patch>(Patch{both_ways(transforms.powers, field[0]), both_ways(transforms.powers, field[1])});
}

const Patch* FieldTable::patch(const Cell& cell) {
  const auto entry = cells_.try_emplace(cell);
  if (entry.second) entry.first->second = fit(cell);
  return entry.first->second.get();
}

bool FieldTable::locate(std::size_t count, const double* rho, const double* z, PatchPoint* found) {
  if (cells_.size() > most_cells) cells_.clear(), recent_.assign(recent_cells, {});
  const Ring outline = box();
  const double nearest = 1e-8 * outline.radius * outline.radius;
  for (std::size_t k = 0; k < count; ++k) {
    const double squared = squared_distance(outline, rho[k], z[k]);
    if (!(squared > nearest)) return false;
    // At most a quarter of the distance.
    const int first = ((static_cast<int>(std::bit_cast<std::uint64_t>(squared) >> 52) - 1023) >> 1) - 2;
    for (int level = first;; --level) {
      if (level < first - 6) return false;
      const double across = rho[k] * power_of_two(-level), along = z[k] * power_of_two(-level);
      Cell cell{level, static_cast<std::int64_t>(across), static_cast<std::int64_t>(along)};
      cell.along -= along < static_cast<double>(cell.along) ? 1 : 0;
      Recent& recent = recent_[Hash()(cell) % recent_cells];
      if (!(recent.cell == cell)) recent = {cell, patch(cell)};
      if (recent.patch == nullptr) continue;
      found[k] = {recent.patch, 2 * (across - static_cast<double>(cell.across)) - 1,
                  2 * (along - static_cast<double>(cell.along)) - 1};
      break;
    }
  }
  return true;
}

}  // namespace spurcast
