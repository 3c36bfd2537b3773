#include "kernels/coupling/offset_table.hpp"

namespace spurcast {
namespace {

// A cell costs 64 poses, so it must be likely to serve many: the gap is at least this share of the coils' reach.
constexpr double least_gap = 0.06;
// A cell's side is at most this share of the gap, and is halved so often where its series does not die away.
constexpr double widest_cell = 0.4;
constexpr int most_halvings = 1;
// About 20 MB. A table that outgrows them starts afresh.
constexpr std::size_t most_cells = 20'000;

// The series' tolerance is the accuracy over this margin, relative to |M| or to `null_share` of the integral of |A|.
constexpr double series_margin = 10;
constexpr double null_share = 0.01;

}  // namespace

std::unique_ptr<Patch> OffsetTable::fit(const Cell& cell, LoopRule& rule) const {
  const double side = std::ldexp(1.0, cell.exponent);
  const PatchSquare square{.rho = (cell.across + 0.5) * side, .z = (cell.along + 0.5) * side, .half_side = side / 2};
  const PatchNodes nodes = patch_nodes(square);
  PatchValues mutuals{};
  double least_scale = HUGE_VAL;
  double mean = 0;
  for (std::size_t k = 0; k < mutuals.size(); ++k) {
    const std::optional<PotentialSum> found = rule({{nodes.rho[k], 0, nodes.z[k]}, {0, 0, cell.facing}});
    if (!found) return {};
    mutuals[k] = found->value;
    mean += found->value / static_cast<double>(mutuals.size());
    // A null may lie between two nodes of opposite sign.
    const double magnitude = found->value * mutuals[0] > 0 ? std::abs(found->value) : 0;
    least_scale = std::min(least_scale, std::max(magnitude, null_share * found->size));
  }
  // A patch's tolerance is relative to its mean. M takes the place of B_z.
  return fit_patch(square, {}, mutuals, accuracy_ / series_margin * least_scale / std::abs(mean));
}

std::optional<double> OffsetTable::operator()(const Pose& pose, LoopRule& rule) {
  const Ring& posed = rule.posed_box();
  const double gap = gaps_between(rule.fixed_box(), posed, pose).distance();
  // A coaxial pose is quick by itself.
  if (gap < least_gap * reach(rule.fixed_box()) || pose.centre.x == 0) return {};
  if (cells_.size() > most_cells) cells_.clear();
  for (int halvings = 0; halvings <= most_halvings; ++halvings) {
    const int exponent = std::ilogb(widest_cell * gap) - halvings;
    const double across = std::ldexp(pose.centre.x, -exponent);
    const double along = std::ldexp(pose.centre.z, -exponent);
    const Cell cell{exponent, std::floor(across), std::floor(along), pose.axis.z};
    const auto [entry, is_new] = cells_.try_emplace(cell);
    if (is_new) entry->second = fit(cell, rule);
    if (!entry->second) continue;
    const PatchPoint point{entry->second.get(), 2 * (across - cell.across) - 1, 2 * (along - cell.along) - 1};
    const double radial_weight = 0;
    const double axial_weight = 1;
    return weighted_field(1, &point, &radial_weight, &axial_weight);
  }
  return {};
}

}  // namespace spurcast
