#include "kernels/coupling/field_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/coupling/pose.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// Looked-up cells are remembered in a direct-mapped cache, in front of the hash map.
constexpr int recent_bits = 12;
constexpr std::size_t recent_cells = 1 << recent_bits;
// About 100 MB of patches. A table that outgrows them starts afresh.
constexpr std::size_t most_cells = 100'000;
// Of a cell whose series does not die away, and of the source tree for one set of points.
constexpr std::uint64_t most_cell_halvings = 6;
constexpr int most_tree_halvings = 12;
// No cell comes closer to the box than 1e-4 of its radius; this is the square.
constexpr double least_squared_gap = 1e-8;

// The fields of an IEEE 754 double.
constexpr int mantissa_bits = 52;
constexpr int sign_bit = 63;
constexpr std::uint64_t exponent_bias = 1023;

// A cell in one word: the biased exponent of one over its side, then its place across, then its place along, which is
// counted from the middle of the range.
constexpr int place_bits = 26;
constexpr std::uint64_t place_mask = (std::uint64_t{1} << place_bits) - 1;
constexpr double middle_place = 1 << (place_bits - 1);
constexpr std::uint64_t no_cell = 0;

// Fibonacci hashing: the factor is 2^64 over the golden ratio.
std::size_t recent_slot(std::uint64_t cell) { return (cell * 0x9E3779B97F4A7C15U) >> (64 - recent_bits); }

// Some points' cells, and their coordinates within them, from -1 to 1.
struct Places {
  std::uint64_t cell[lane_padding];
  double across[lane_padding];
  double along[lane_padding];
};

// Cells whose side is a power of two, and at most a quarter of the distance from the box, halved `finer` times.
SPURCAST_VECTORISED void place_lanes(const Ring& box, const double* rho, const double* z, std::uint64_t finer,
                                     Places& out) {
  const Eight r = *reinterpret_cast<const Eight*>(rho);
  const Eight h = *reinterpret_cast<const Eight*>(z);
  const Eight height = h < 0 ? -h : h;
  Eight radial = r - box.radius;
  Eight axial = h - box.axial;
  radial = (radial < 0 ? -radial : radial) - box.height / 2;
  axial = (axial < 0 ? -axial : axial) - box.length / 2;
  radial = radial > 0 ? radial : 0;
  axial = axial > 0 ? axial : 0;
  const Eight squared = radial * radial + axial * axial;

  // Halving the square's exponent gives floor(log2 distance) without a root, still with half of the bias.
  constexpr std::uint64_t half_bias = (exponent_bias + 1) / 2;
  constexpr std::uint64_t to_a_quarter = 2;
  const EightWords distance_exponent = ((reinterpret_cast<EightWords>(squared) >> mantissa_bits) + 1) >> 1;
  const EightWords exponent = (exponent_bias + half_bias + to_a_quarter + finer) - distance_exponent;
  const auto cells_per_metre = reinterpret_cast<Eight>(exponent << mantissa_bits);

  // Adding this rounds to a whole number, which is then the sum's lowest bits.
  constexpr double whole = 0x1.8p52;
  const Eight x = r * cells_per_metre - 0.5;
  const Eight y = h * cells_per_metre - 0.5;
  const Eight i = x + whole;
  const Eight j = y + (whole + middle_place);
  const EightWords cell = exponent << 2 * place_bits | (reinterpret_cast<EightWords>(i) & place_mask) << place_bits |
                          (reinterpret_cast<EightWords>(j) & place_mask);
  const EightWords clear_cell = squared > least_squared_gap * box.radius * box.radius ? cell : no_cell;
  // A place beyond the range has no cell either. The mask comes from a sign, as GCC would take a second comparison lane
  // by lane.
  const Eight excess = (r + height) * cells_per_metre - (middle_place - 1);
  const EightWords is_in_range = 0 - (reinterpret_cast<EightWords>(excess) >> sign_bit);
  static_assert(no_cell == 0);
  *reinterpret_cast<EightWords*>(out.cell) = clear_cell & is_in_range;
  *reinterpret_cast<Eight*>(out.across) = 2 * (x - (i - whole));
  *reinterpret_cast<Eight*>(out.along) = 2 * (y - (j - (whole + middle_place)));
}

PatchSquare square_of(std::uint64_t cell) {
  const double cells_per_metre = std::bit_cast<double>(cell >> 2 * place_bits << mantissa_bits);
  const double across = static_cast<double>(cell >> place_bits & place_mask);
  const double along = static_cast<double>(cell & place_mask) - middle_place;
  const double half = 0.5 / cells_per_metre;
  return {.rho = (2 * across + 1) * half, .z = (2 * along + 1) * half, .half_side = half};
}

}  // namespace

FieldTable::FieldTable(std::vector<Ring> rings, Of quantity, double tolerance)
    : quantity_(quantity),
      tree_(std::move(rings), quantity == Of::potential ? SourceTree::Demand::potential(tolerance)
                                                        : SourceTree::Demand::flux_density(tolerance)),
      tolerance_(tolerance) {}

bool FieldTable::add_field(SourceTree& tree, std::size_t count, const double* rho, const double* z, double* radial,
                           double* axial, int depth) const {
  double nearest = HUGE_VAL;
  for (std::size_t k = 0; k < count; ++k) nearest = std::min(nearest, squared_distance(tree.box(), {rho[k], z[k]}));
  const Filaments* sources = tree.filaments(std::sqrt(nearest));
  if (sources == nullptr) {
    return depth < most_tree_halvings && add_field(tree.child(0), count, rho, z, radial, axial, depth + 1) &&
           add_field(tree.child(1), count, rho, z, radial, axial, depth + 1);
  }
  PatchValues own_radial{};
  PatchValues own_axial{};
  if (quantity_ == Of::potential) {
    filament_potential(*sources, count, rho, z, own_radial.data());
  } else {
    filament_field(*sources, count, rho, z, own_radial.data(), own_axial.data());
  }
  for (std::size_t k = 0; k < count; ++k) {
    radial[k] += own_radial[k];
    axial[k] += own_axial[k];
  }
  return true;
}

bool FieldTable::add_directly(std::size_t count, const double* rho, const double* z, double* radial, double* axial) {
  return add_field(tree_, count, rho, z, radial, axial, 0);
}

std::unique_ptr<Patch> FieldTable::fit(std::uint64_t cell) {
  const PatchSquare square = square_of(cell);
  const PatchNodes nodes = patch_nodes(square);
  PatchValues radial{};
  PatchValues axial{};
  if (!add_directly(nodes.rho.size(), nodes.rho.data(), nodes.z.data(), radial.data(), axial.data())) return {};
  return fit_patch(square, radial, axial, tolerance_);
}

bool FieldTable::locate_slowly(double rho, double z, PatchPoint& found) {
  std::array<double, lane_padding> rhos{};
  std::array<double, lane_padding> zs{};
  rhos.fill(rho);
  zs.fill(z);
  for (std::uint64_t finer = 0; finer <= most_cell_halvings; ++finer) {
    Places places;
    place_lanes(box(), rhos.data(), zs.data(), finer, places);
    const std::uint64_t cell = places.cell[0];
    if (cell == no_cell) return false;
    Recent& recent = recent_[recent_slot(cell)];
    if (recent.cell != cell) {
      const auto [entry, is_new] = cells_.try_emplace(cell);
      if (is_new) entry->second = fit(cell);
      recent = {cell, entry->second.get()};
    }
    found = {recent.patch, places.across[0], places.along[0]};
    if (recent.patch != nullptr) return true;
  }
  return false;
}

bool FieldTable::locate(std::size_t count, const double* rho, const double* z, PatchPoint* found) {
  if (recent_.empty() || cells_.size() > most_cells) {
    cells_.clear();
    recent_.assign(recent_cells, {});
  }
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
