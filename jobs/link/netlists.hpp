// What a link stage has besides the built-in circuit: its driver's netlist, its load's, and its probes.
#pragma once

#include "jobs/circuit/planned_netlist.hpp"
#include "jobs/link/stage.hpp"
#include "models/netlist/description.hpp"

namespace spurcast {

// `driver`, `probes` and the load's `output`.
std::vector<Key> link_netlist_keys();
std::vector<ResultDeclaration> link_netlist_results();

class LinkStage::Netlists {
 public:
  Netlists(StagePlan& plan, const LinkStage& link);

  const std::vector<std::string>& probe_names() const { return probe_names_; }
  // From the built-in parts, which stand where a side has no netlist.
  Outcome<NetlistLink> at(const Point& point, BuiltLink built) const;

  std::vector<Number> defaults() const;

  // The task of the parameters' values, which an export needs.
  void add_parameter_task(StagePlan& plan) const;
  void conclude(NamedTexts& texts) const;
  void summarize(Summary& summary) const;

 private:
  struct Side {
    std::string name;
    const PlannedNetlist* netlist;
  };

  std::vector<Side> sides() const;
  void plan_probe(const std::string& name);
  void plan_output();

  const LinkStage& link_;
  std::optional<PlannedNetlist> driver_;
  std::vector<std::string> probe_names_;
  std::vector<Probe> probes_;
  std::optional<int> output_;
};

}  // namespace spurcast
