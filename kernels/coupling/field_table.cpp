#include "kernels/coupling/field_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr int n = patch_order;
constexpr int recent_bits = 12;
constexpr std::size_t recent_cells = 1 << recent_bits;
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

double squared_distance(const Ring& box, double rho, double z) {
  const double radial = std::max(0.0, std::abs(rho - box.radius) - box.height / 2);
  const double axial = std::max(0.0, std::abs(z - box.axial) - box.length / 2);
  return radial * radial + axial * axial;
}

// A cell in one word: the exponent of one over its side, then its place across, and along from the middle of the range.
constexpr int place_bits = 26;
constexpr std::uint64_t place_mask = (std::uint64_t{1} << place_bits) - 1;
constexpr double middle_place = 1 << (place_bits - 1);
constexpr std::uint64_t no_cell = 0;

std::size_t recent_slot(std::uint64_t cell) { return (cell * 0x9E3779B97F4A7C15U) >> (64 - recent_bits); }

struct Places {
  std::uint64_t cell[lane_padding];
  double across[lane_padding], along[lane_padding];
};

// Cells whose side is a power of two, and at most a quarter of the distance from the box, halved `finer` times.
SPURCAST_VECTORISED void place_lanes(const Ring& box, const double* rho, const double* z, std::uint64_t finer,
                                     Places& out) {
  const auto size = [](const Eight& x, Eight& result) { result = x < 0 ? -x : x; };
  const Eight r = *reinterpret_cast<const Eight*>(rho), h = *reinterpret_cast<const Eight*>(z);
  Eight radial, axial, height;
  size(r - box.radius, radial), size(h - box.axial, axial), size(h, height);
  radial -= box.height / 2, axial -= box.length / 2;
  radial = radial > 0 ? radial : 0, axial = axial > 0 ? axial : 0;
  const Eight squared = radial * radial + axial * axial;
  const EightWords exponent = (1023 + 512 + 2 + finer) - (((reinterpret_cast<EightWords>(squared) >> 52) + 1) >> 1);
  const auto scale = reinterpret_cast<Eight>(exponent << 52);
  // Adding this rounds to a whole number, which is then the sum's lowest bits.
  constexpr double whole = 0x1.8p52;
  const Eight x = r * scale - 0.5, y = h * scale - 0.5;
  const Eight i = x + whole, j = y + (whole + middle_place);
  const EightWords cell = exponent << 2 * place_bits | (reinterpret_cast<EightWords>(i) & place_mask) << place_bits |
                          (reinterpret_cast<EightWords>(j) & place_mask);
  const EightWords near = squared > 1e-8 * box.radius * box.radius ? cell : no_cell;
  *reinterpret_cast<EightWords*>(out.cell) = (r + height) * scale < middle_place - 1 ? near : no_cell;
  *reinterpret_cast<Eight*>(out.across) = 2 * (x - (i - whole));
  *reinterpret_cast<Eight*>(out.along) = 2 * (y - (j - (whole + middle_place)));
}

}  // namespace

FieldTable::FieldTable(std::vector<Ring> rings, Of quantity, double tolerance)
    : quantity_(quantity),
      tree_(std::move(rings), {tolerance, quantity == Of::potential ? -1 : 1, 2}),
      tolerance_(std::max(tolerance, 1e-14)) {}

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

std::unique_ptr<Patch> FieldTable::fit(std::uint64_t cell) {
  static const Transforms transforms;
  const double half = 0.5 / std::bit_cast<double>(cell >> 2 * place_bits << 52);
  const Complex centre((2 * static_cast<double>(cell >> place_bits & place_mask) + 1) * half,
                       (2 * (static_cast<double>(cell & place_mask) - middle_place) + 1) * half);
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

bool FieldTable::locate_slowly(double rho, double z, PatchPoint& found) {
  std::array<double, lane_padding> rhos{}, zs{};
  rhos.fill(rho), zs.fill(z);
  for (std::uint64_t finer = 0; finer <= 6; ++finer) {
    Places places;
    place_lanes(box(), rhos.data(), zs.data(), finer, places);
    if (places.cell[0] == no_cell) return false;
    Recent& recent = recent_[recent_slot(places.cell[0])];
    if (recent.cell != places.cell[0]) {
      const auto entry = cells_.try_emplace(places.cell[0]);
      if (entry.second) entry.first->second = fit(places.cell[0]);
      recent = {places.cell[0], entry.first->second.get()};
    }
    found = {recent.patch, places.across[0], places.along[0]};
    if (recent.patch != nullptr) return true;
  }
  return false;
}

bool FieldTable::locate(std::size_t count, const double* rho, const double* z, PatchPoint* found) {
  if (recent_.empty() || cells_.size() > most_cells) cells_.clear(), recent_.assign(recent_cells, {});
  const std::size_t whole = count / lane_padding * lane_padding;
  for (std::size_t first = 0; first < whole; first += lane_padding) {
    Places places;
    place_lanes(box(), rho + first, z + first, 0, places);
    for (std::size_t k = 0; k < lane_padding; ++k) {
      const Recent& recent = recent_[recent_slot(places.cell[k])];
      found[first + k] = {recent.patch, places.across[k], places.along[k]};
      if (recent.cell == places.cell[k] && recent.patch != nullptr) continue;
      if (!locate_slowly(rho[first + k], z[first + k], found[first + k])) return false;
    }
  }
  for (std::size_t k = whole; k < count; ++k) {
    if (!locate_slowly(rho[k], z[k], found[k])) return false;
  }
  return true;
}

}  // namespace spurcast
