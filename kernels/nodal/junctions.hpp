// A circuit's diodes within one Radau step, four at a time. Each is a junction behind its series resistance, and the
// node between the two is eliminated here, so the step's matrix holds only the pins. In SI.
// See "One period" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/block_lu.hpp"
#include "kernels/nodal/equations.hpp"
#include "kernels/nodal/junction_law.hpp"

namespace spurcast::nodal {

// How a step carries a small change of a state.
struct Carriage {
  Stages pull;         // of the charge at the start, on the rows
  double kept = 0;     // of that charge, at the end
  Stages by_voltages;  // the charge at the end, for each volt between a diode's pins
};

class Junctions {
 public:
  // It refers to `diodes`, whose values must then stay. `places` are theirs in the matrix.
  void set(const std::vector<Diode>& diodes, std::span<const Places> places);
  bool empty() const { return groups_.empty(); }
  void begin(std::span<const double> voltages);

  // A step's first tangents lie on the last step's cubics, `ahead` of its end by these shares of it.
  void predict(const Stages& ahead, const Block& slopes, std::span<const double> charges);
  // The rows have been summed anew, without the diodes.
  void leave_rows();
  // Puts the diodes into the matrix and the rows, on their tangents.
  void stamp(const Stages* unknowns, std::span<Block> entries, Stages* rows);
  // After a solution: takes new tangents, and returns whether the old ones held to `tolerance` volts.
  bool renew(const Stages* unknowns, double tolerance, bool boldly);
  // Whether a tangent was followed so far that the rounding of its currents would stay in the rows.
  bool has_overshot() const { return has_overshot_; }
  // In place of a further `stamp`: what the old tangents missed. Returns whether that is anything.
  bool add_departures(Stages* rows);
  // After the unknowns' last move: the charges' changes.
  void finish(const Stages* unknowns, Stages* changes);

  void find_carriages(std::span<Carriage> of_states) const;
  // With `restarts`, the voltages may have jumped at the step's start.
  void accept(bool restarts, std::span<double> voltages);

 private:
  // A Block holds four junctions at each stage, and a Map takes such stages to stages, by columns.
  using Map = std::array<Block, stage_count>;
  struct Group {
    int count = 0;
    std::array<const Diode*, junctions_in_group> diodes{};
    std::array<Pair, junctions_in_group> pins;
    std::array<Places, junctions_in_group> places{};
    bool has_pspice_terms = false;
    FourJunctions law;
    Four resistance;
    Four modest_exponent;  // up to which Newton's method may jump

    Four start_voltage, start_charge;
    Block powers;  // of the last step's cubic, about its end
    std::array<JunctionTangent, stage_count> tangents;
    // As they stand in the factors.
    Block capacitance, own_admittance;
    Map passed;      // the share of a current across the junction that reaches the pins
    Map admittance;  // between the pins
    // At the unknowns as they are: between the pins, and then at the junction.
    Block pin_voltage, flow, voltage, charge;
    Block departure;  // of its current from the tangent in the factors
    bool departs = false;
  };

  static void evaluate(Group& group);
  static bool approach(Group& group, const Block& wanted, bool boldly);
  static void follow(Group& group, const Stages* unknowns);
  bool renew_group(Group& group, double tolerance, bool boldly);

  std::vector<Group> groups_;
  std::array<std::array<double, stage_count>, stage_count> slopes_{};  // for each second, by columns
  bool has_overshot_ = false;
};

}  // namespace spurcast::nodal
