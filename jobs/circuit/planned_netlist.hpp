// The keys of a netlist, which a driver and a load share, and the subcircuit that it comes to at each point.
#pragma once

#include "kernels/nodal/parts.hpp"
#include "models/outcome.hpp"
#include "pipeline/formats/spice/netlist.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

// Those besides its file. `owner` is the group that holds them: "driver" or "load".
std::vector<Key> netlist_keys(const std::string& owner);

class PlannedNetlist {
 public:
  // `file_key` is within the owner. Throws InputError.
  PlannedNetlist(StagePlan& plan, const std::string& owner, const std::string& file_key);

  const spice::Netlist& netlist() const { return netlist_; }
  // The temperature, and then the study's parameters.
  const std::vector<std::string>& input_names() const { return input_names_; }
  std::vector<double> inputs(const Point& point, double frequency) const;
  // The netlist's own values of the parameters that the study leaves out, under the keys that would set them.
  const std::vector<Number>& defaults() const { return defaults_; }
  // Its parts are the netlist's elements, in their order.
  Outcome<nodal::Subcircuit> at(const Point& point, double frequency) const;
  // Refuses `path` of a stage that uses it where a value has no meaning, or a source is not periodic.
  void check(const Settings& user, std::string_view path, const Number& frequency) const;

 private:
  spice::Netlist netlist_;
  const Number* temperature_ = nullptr;
  std::vector<const Number*> parameters_;  // null for one that is the frequency
  std::vector<std::string> input_names_ = {"temperature"};
  std::vector<Number> defaults_;
  Axes axes_;
};

}  // namespace spurcast
