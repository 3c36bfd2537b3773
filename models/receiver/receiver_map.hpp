// A receiver's readings of a keyed link at many poses. The circuit is solved on a fixed logarithmic grid of M. A pose
// reads the two nodes around its own M with its own couplings, and interpolates their levels. The grid is filled on
// demand, and a node depends on nothing but its M, so no reading depends on the order of the poses.
// See "Maps" in docs/methods/receiver.md.
#pragma once

#include <map>
#include <tuple>

#include "models/keyed/pose_classes.hpp"
#include "models/receiver/receiver.hpp"

namespace spurcast {

class ReceiverMap {
 public:
  // The receiver must have a keyed link, and outlive the map. `greatest_mutual` is M at a coupling factor of 1.
  // Every pose has these couplings, but for the secondary's.
  ReceiverMap(Receiver& receiver, const PathValues& couplings, double greatest_mutual);

  // Each class of poses has a grid of its own.
  Standing read(double mutual, const SharedPose& pose, const PathValues& couplings, Scan& scan);

 private:
  struct Node {
    Outcome<PathScannerRef> scanner;
    std::uint64_t last_use = 0;
  };

  Standing read_node(int position, double mutual, const SharedPose& pose, const PathValues& couplings, Scan& scan);
  bool differ(const Scan& lower, const Scan& upper) const;
  void keep_within_memory();

  Receiver& receiver_;
  PathValues couplings_;
  double greatest_mutual_;
  double faint_level_;  // below which a reading is not worth a finer grid
  // By the class, by whether M is negative, and by position.
  std::map<std::tuple<std::array<int, 6>, bool, int>, Node> nodes_;
  std::uint64_t uses_ = 0;
  std::size_t bytes_ = 0;
  Scan upper_;
  Scan middle_;
};

}  // namespace spurcast
