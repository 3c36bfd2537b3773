#include "kernels/coupling/close_coupling.hpp"

#include "kernels/coupling/parallel_sections.hpp"

namespace spurcast {
namespace {

// Sections have their own method where the gap is below this share of the posed one's radius.
constexpr double section_gap = 0.05;
// The accuracy of a sum's terms is finer by this, since they may cancel.
constexpr double term_margin = 30;

// Unlike a wire's filament, it carries current up to its surface.
bool is_spread(const Ring& ring) { return ring.height > 0 || ring.length > 0; }

// The section, and then the core's rings if there are any.
std::vector<std::vector<Ring>> section_and_core(const std::vector<Ring>& rings) {
  std::vector<std::vector<Ring>> parts{{rings.back()}};
  if (rings.size() > 1) parts.emplace_back(rings.begin(), rings.end() - 1);
  return parts;
}

void add(const Mutual& term, Mutual& sum) {
  sum.henries += term.henries;
  sum.accurate = sum.accurate && term.accurate;
}

}  // namespace

CloseCoupling::CloseCoupling(std::vector<Ring> fixed, std::vector<Ring> posed, bool are_sections, double accuracy)
    : fixed_(std::move(fixed)),
      posed_(std::move(posed)),
      are_sections_(are_sections),
      accuracy_(accuracy),
      loops_(fixed_, posed_, accuracy),
      offsets_(accuracy) {}

// M is linear in each coil's currents, so the cores' can be taken apart from the sections that touch.
Mutual CloseCoupling::by_parts(const Pose& pose) {
  if (parts_.empty()) {
    for (const std::vector<Ring>& fixed : section_and_core(fixed_)) {
      for (const std::vector<Ring>& posed : section_and_core(posed_)) {
        const bool are_sections = parts_.empty();
        parts_.emplace_back(fixed, posed, are_sections, are_sections ? accuracy_ / term_margin : accuracy_);
      }
    }
  }
  Mutual sum;
  for (CloseCoupling& part : parts_) add(part(pose), sum);
  return sum;
}

Mutual CloseCoupling::ring_by_ring(const Pose& pose) const {
  const double accuracy = fixed_.size() * posed_.size() > 1 ? accuracy_ / term_margin : accuracy_;
  Mutual sum;
  for (const Ring& fixed : fixed_) {
    for (const Ring& posed : posed_) add(parallel_sections(fixed, posed, pose, accuracy), sum);
  }
  return sum;
}

Mutual CloseCoupling::operator()(const Pose& given) {
  const bool parallel = is_parallel(given);
  Pose pose = given;
  if (parallel) {
    pose = {{meridian(given.centre).real(), 0, given.centre.z}, {0, 0, std::copysign(1.0, given.axis.z)}};
    if (const std::optional<double> found = offsets_(pose, loops_)) return {*found};
  }
  const bool are_stacked =
      parallel && are_sections_ &&
      gaps_between(fixed_.back(), posed_.back(), pose).distance() < section_gap * posed_.back().radius;
  if (const std::optional<PotentialSum> found = are_stacked ? std::nullopt : loops_(pose)) return {found->value};
  if (are_sections_ && fixed_.size() * posed_.size() > 1) return by_parts(pose);
  // A section against another, or against a core, may touch it along a whole face.
  const bool may_touch = std::min(fixed_.size(), posed_.size()) == 1 && std::ranges::any_of(fixed_, is_spread) &&
                         std::ranges::any_of(posed_, is_spread);
  if (parallel && (are_sections_ || may_touch)) return ring_by_ring(pose);
  if (!near_) near_.emplace(fixed_, posed_, accuracy_);
  return (*near_)(pose);
}

}  // namespace spurcast
