// One Radau step of nodal equations after another, with the derivatives of the states. Times are shares of the period.
// See "One period" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/junctions.hpp"

namespace spurcast::nodal {

// All that a circuit remembers.
struct Memory {
  std::vector<double> charges;
  std::vector<char> closed;  // of each abrupt switch
  // These only help Newton's method to begin.
  std::vector<double> unknowns;
  std::vector<double> junction_voltages;
};

// What acts on the circuit besides its own sources.
struct Forcing {
  std::vector<std::vector<Complex>> corrections;  // each one's phasors, from harmonic 0; or none
  std::vector<Corner> gate;                       // on the gated drives; none stands for 1
  std::vector<Corner> conductance;                // of the timed conductance; none stands for 0
};

struct WeightedUnknown {
  int unknown = 0;
  double weight = 0;
};
using WeightedSum = std::vector<WeightedUnknown>;

class Stepper {
 public:
  // Chooses the pivots; false where the equations have no solution. It refers to `equations`, whose values may change
  // before each `begin`.
  bool set(const Equations& equations);

  // It refers to `added_signals`, which follow the equations' own in a response.
  void begin(const Memory& memory, bool with_derivatives, std::span<const WeightedSum> added_signals);
  // Solves a step, and returns whether Newton's method came within `tolerance` volts. Nothing is kept until `accept`.
  // With `restarts`, the unknowns may have jumped since the last step.
  bool attempt(double time, double width, const Forcing& forcing, double tolerance, bool restarts);
  // With derivatives, `response` gets the signals', as Response lays them out.
  void accept(BlockLu::Columns* response);
  // With `crossed`, its control has just passed the threshold, at a time that depends on the states. Returns whether it
  // does.
  bool toggle(std::size_t index, bool crossed);

  const Memory& memory() const { return memory_; }
  // Of the step that was attempted.
  Stages across(Pair pair) const { return unknowns_[pair.plus] - unknowns_[pair.minus]; }
  Cubic course(const Signal& signal) const {
    const Pair at = signal.unknowns;
    const Stages values = unknowns_[at.plus] * signal.plus_weight + unknowns_[at.minus] * signal.minus_weight;
    if (restarts_) return Cubic(values);
    return {memory_.unknowns[at.plus] * signal.plus_weight + memory_.unknowns[at.minus] * signal.minus_weight, values};
  }
  Cubic course_of_sum(const WeightedSum& sum) const {
    double start = 0;
    Stages values;
    for (const auto& [unknown, weight] : sum) {
      start += memory_.unknowns[unknown] * weight;
      values += unknowns_[unknown] * weight;
    }
    return restarts_ ? Cubic(values) : Cubic(start, values);
  }
  const Stages& charge_change(std::size_t state) const { return changes_[state]; }
  // At the end of the last accepted step, for each period.
  double charge_rate(std::size_t state) const { return rates_[state]; }
  // Of a state now, by a state at the beginning.
  double derivative(std::size_t state, std::size_t by) const {
    return derivatives_[by / lane_count * rates_.size() + state].v[by % lane_count];
  }

 private:
  struct DeviceWork {
    Tangent tangent;
    Stages capacitance;  // as it stands in the factors
    Stages admittance;
    Stages current;  // as the tangent gives them for the present unknowns
    Stages charge;
    Cubic voltage;  // over the last step
    Places places, control_places;
  };
  struct SwitchWork {
    double control_rate = 0;
    std::vector<Lanes> control_derivatives;
  };

  Places declare(Pair rows, Pair across, const BlockLu::Trials& trials, bool is_plain);
  void gather_conductances();
  void predict(double time, const Forcing& forcing);
  void start_rows(double time, const Forcing& forcing);
  void add_sources(double time, const Forcing& forcing);
  void factor();
  void move_unknowns();
  bool renew_tangents(double tolerance);
  void find_changes();
  void carry_derivatives(BlockLu::Columns* response);

  const Equations* equations_ = nullptr;
  std::span<const WeightedSum> added_signals_;
  BlockLu lu_;
  std::vector<Conductance> conductances_;  // the equations', and then the abrupt switches
  std::vector<Places> conductance_places_, storage_places_;
  std::vector<double> entry_conductances_, entry_capacities_;
  std::vector<DeviceWork> devices_;
  Junctions junctions_;
  std::vector<int> outer_states_;  // all but the junctions'
  std::vector<SwitchWork> switches_;
  LoadSamples load_room_{stage_count};

  Memory memory_;
  std::vector<double> rates_;
  double width_ = 0;
  double last_width_ = 0;
  bool restarts_ = true;
  Block slopes_;  // for each second
  std::vector<Stages> unknowns_, rows_, moves_, changes_;

  std::vector<Carriage> carriages_;
  std::vector<Lanes> derivatives_;  // eight columns for all states, and then the next eight
  std::vector<Lanes> delay_;        // the derivatives of the last switching time, until a step has followed it
  std::vector<BlockLu::Columns> derivative_rows_, derivative_unknowns_;
};

}  // namespace spurcast::nodal
