// The mutual inductance of coils that are too close for an axis rule, by the quickest method that holds. In SI.
// See docs/methods/coupling.md, "Close coils".
#pragma once

#include <optional>
#include <vector>

#include "kernels/coupling/near_coupling.hpp"
#include "kernels/coupling/offset_table.hpp"

namespace spurcast {

class CloseCoupling {
 public:
  // With `are_sections`, each coil's last ring is its whole winding, and any others are its core's.
  CloseCoupling(std::vector<Ring> fixed, std::vector<Ring> posed, bool are_sections, double accuracy);
  Mutual operator()(const Pose& given);

 private:
  Mutual by_parts(const Pose& pose);
  Mutual ring_by_ring(const Pose& pose) const;

  std::vector<Ring> fixed_;
  std::vector<Ring> posed_;
  bool are_sections_;
  double accuracy_;
  LoopRule loops_;
  OffsetTable offsets_;
  std::optional<NearCoupling> near_;
  std::vector<CloseCoupling> parts_;  // each section or core of one coil with each of the other
};

}  // namespace spurcast
