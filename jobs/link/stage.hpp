// A link stage as later jobs see it.
#pragma once

#include <vector>

#include "jobs/circuit/planned_load.hpp"
#include "jobs/coil/stage.hpp"
#include "jobs/coupling/stage.hpp"
#include "models/link/description.hpp"
#include "models/link/spectrum.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {

class KeyedLink;
struct Modulation;
struct NetlistLink;

// A link's stored signals at one point, line by line.
struct LinkRow {
  const Complex* primary_voltage;
  const Complex* primary_current;
  const Complex* secondary_voltage;
  const Complex* secondary_current;
  const Complex* common_mode;  // null without a driver

  LinkSignals at(std::size_t line) const {
    return {primary_voltage[line], primary_current[line], secondary_voltage[line], secondary_current[line],
            common_mode != nullptr ? common_mode[line] : Complex()};
  }
};

// The same at each point of a later stage's block.
class LinkRows {
 public:
  LinkRow row(std::size_t i) const {
    return {primary_voltage_.complex_row(i).data(), primary_current_.complex_row(i).data(),
            secondary_voltage_.complex_row(i).data(), secondary_current_.complex_row(i).data(),
            has_driver_ ? common_mode_.complex_row(i).data() : nullptr};
  }
  LinkSignals at(std::size_t i, std::size_t line) const { return row(i).at(line); }

 private:
  friend class LinkStage;
  Rows primary_voltage_;
  Rows primary_current_;
  Rows secondary_voltage_;
  Rows secondary_current_;
  Rows common_mode_;
  bool has_driver_ = false;
};

class LinkStage : public Handle {
 public:
  explicit LinkStage(StagePlan& plan);

  const CoilStage& primary() const { return *primary_; }
  const CoilStage& secondary() const { return *secondary_; }
  const CouplingStage* coupling() const { return coupling_; }  // null where the study gives M
  const PlannedLoad& load() const { return load_; }
  // The stages that give its coils, M and load: where one of them has no answer, there is no circuit.
  std::vector<const Stage*> circuit_stages() const;

  const Axes& circuit_axes() const { return circuit_axes_; }  // on which anything but M varies
  const Number& fundamental() const;
  int harmonics() const { return method_.harmonics; }  // the highest that is reported

  bool has_driver() const { return settings().has("driver"); }
  bool has_netlist() const { return has_driver() || load_.netlist != nullptr; }

  // The netlists' own values of the parameters that the study leaves out.
  std::vector<Number> netlist_defaults() const;
  // Rough costs in seconds: of checking it and finding its nominal parts, and of one point that is solved by itself.
  double seconds_to_prepare() const;
  double seconds_alone() const;

  // These three hold at an overridden point too. With a netlist, the first has only the built-in parts.
  Outcome<BuiltLink> circuit(const Point& point) const;  // with its capacitors and drive as found
  Outcome<NetlistLink> netlist_link(const Point& point) const;
  Outcome<double> mutual(const Point& point) const;

  LinkRows signals(const Block& block) const;
  // Over the swept or listed poses, for estimates: a large map is only sampled.
  std::vector<SignalPeaks> highest_signals(const Point& point, const Share& share) const;
  double greatest_mutual(const Point& point) const;

  // Whether the study gives a modulation. The stored signals are the steady carrier's either way.
  bool is_keyed() const;
  Axes telegram_axes() const;  // on which that, or the carrier's frequency, varies
  Modulation modulation(const Point& point) const;
  // Null where the carrier is steady at this point. Without `is_posed`, the coils do not act on each other.
  Outcome<std::unique_ptr<KeyedLink>> keyed_link(const Point& point, bool is_posed) const;
  // Whether one keyed link may serve many poses, on a grid of M. That grid is scaled by M at a coupling factor of 1.
  bool suits_keyed_maps() const;
  double full_mutual(const Point& point) const;

  Findings conclude() const override;
  void summarize(Summary& summary) const override;

 private:
  class Builder;
  class PoseWorker;
  class PartsWorker;
  class Netlists;
  class NetlistWorker;

  void name_coils();
  void check_circuit() const;
  void check_modulation(StagePlan& plan) const;
  NamedTexts describe_coils() const;
  void summarize_modulation(Summary& summary) const;
  void warn_of_hidden_tolerances(StagePlan& plan) const;
  void add_tasks(StagePlan& plan) const;
  Task& add_netlist_task(StagePlan& plan, bool has_many_poses) const;
  std::vector<double> mutuals_of(const Block& block) const;
  // As the study states it, so with `auto` and `source.current` still open.
  LinkDescription description(const Point& point, LoadRef load) const;

  const CouplingStage* coupling_ = nullptr;
  const CoilStage* primary_ = nullptr;
  const CoilStage* secondary_ = nullptr;
  PlannedLoad load_;
  std::shared_ptr<const Netlists> netlists_;
  CircuitMethod method_;
  Axes circuit_axes_;
  bool holds_nominal_ = false;  // found values are those of the nominal parts, and the samples differ from them
};

}  // namespace spurcast
