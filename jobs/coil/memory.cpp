// The memory of a coil stage's largest point, for `check`.
#include "models/coil/memory.hpp"

#include <algorithm>
#include <tuple>

#include "jobs/coil/keys.hpp"
#include "jobs/coil/stage.hpp"
#include "models/coil/shape.hpp"

namespace spurcast {
namespace {

// What a coil's memory mostly grows with: its turns, and then its wire's radius.
std::tuple<std::size_t, double> bulk_of(const CoilDescription& coil) {
  if (coil.winding) return {coil.winding->turns, coil.winding->wire.radius.typical};
  if (coil.spiral) return {coil.spiral->turns * coil.spiral->layers, coil.spiral->wire.radius.typical};
  return {coil.turns.size(), 0};
}

}  // namespace

// Each sweep in turn moves to its bulkiest coil that can be built.
double CoilStage::point_memory() const {
  if (!facts_.has_turns || facts_.is_analytic) return 0;
  const std::vector<Override> means = stage().nominal_overrides();
  Point largest;
  largest.overrides = means;
  const auto rank = [&](const Point& point) {
    const CoilDescription coil = keys_->description(point);
    return std::tuple(why_impossible(coil).empty(), bulk_of(coil));
  };
  constexpr std::uint64_t most_tried = 256;  // on one axis, and always its two ends
  for (const AxisRef& axis : stage().axes().of_kind(AxisKind::sweep)) {
    const std::uint64_t tried = std::min(axis->size(), most_tried);
    for (std::uint64_t k = 1; k < tried; ++k) {
      const Point point = Axes(axis).point(k * (axis->size() - 1) / (tried - 1), largest);
      if (rank(point) > rank(largest)) largest = point;
    }
  }
  return static_cast<double>(solving_bytes(keys_->description(largest)));
}

}  // namespace spurcast
