// Two coaxial coils' inductances at any distance, interpolated between solutions at a few. Each solution is made on
// first use, and is the same whenever that is. In SI. See docs/methods/bodies.md, "On the axis".
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>

#include "kernels/circuit/two_port.hpp"
#include "kernels/coil/geometry.hpp"
#include "models/outcome.hpp"

namespace spurcast {

class CoaxialTable {
 public:
  // With fewer positions along the axis, it would cost more solutions than it saves.
  static constexpr std::uint64_t fewest_positions = 12;

  // Gives what MountedPair::inductances does, with the posed coil's origin at some z.
  using Solver = std::function<Outcome<Windings>(double z)>;

  // The posed coil's parts are turned as it is, with its origin at 0. `alone` gives each coil's own impedance over
  // j omega, to which the tolerances refer. `positions` is how many values of z are to come.
  CoaxialTable(std::span<const Ring> fixed, std::span<const Ring> posed, const Windings& alone, std::uint64_t positions,
               Solver solver);

  // Where no interpolation holds, it solves that pose itself.
  Outcome<Windings> at(double z);

 private:
  static constexpr std::array<double, 3> checked_frequencies = {15e3, 125e3, 2e6};
  using Checks = std::array<TwoPort, checked_frequencies.size()>;

  // Where the posed coil is, against the fixed one.
  enum class Stretch { below, abreast, above };
  struct Node {
    Outcome<Windings> solution;
    Checks checks;
    double falloff;
  };
  struct Share {
    std::shared_ptr<const Node> node;
    double weight;
  };

  std::optional<Outcome<Windings>> interpolate(Stretch stretch, double index, double z);
  std::vector<Share> shares(Stretch stretch, int first, int last, double index, double z);
  std::shared_ptr<const Node> node(Stretch stretch, int index);
  double falloff(double z) const;
  bool agree(const Checks& fine, const Checks& coarse) const;

  Solver solver_;
  Checks alone_;
  // Between these two values of z, the coils are abreast.
  double bottom_ = HUGE_VAL;
  double top_ = -HUGE_VAL;
  int steps_abreast_ = 0;  // 0 where there are no nodes
  double radius_ = 0;      // the larger coil's
  // Beyond, the gap plus `offset_` grows by one factor from node to node.
  double least_gap_ = 0;
  double offset_ = 0;
  std::map<std::pair<Stretch, int>, std::shared_ptr<const Node>> nodes_;
};

}  // namespace spurcast
