// The `coil` job's `bodies`: their keys, their materials, and what is stored of them.
#pragma once

#include <vector>

#include "jobs/coil/stage.hpp"

namespace spurcast {

std::vector<Key> body_keys();
// The table in the file at `path`, for a core or a body.
MaterialTable read_permeability_table(const Settings& settings, const std::string& path);

class BodyKeys {
 public:
  // Refuses keys that contradict each other, and reads the materials' files.
  explicit BodyKeys(const Settings& settings);

  std::vector<BodyDescription> at(const Point& point) const;

 private:
  const Settings& settings_;
  std::vector<BodyDescription> materials_;  // each body's name and material, before its own numbers
};

// These are for a coil that is_mounted().
std::vector<ResultDeclaration> mounting_results();
void add_mounting_results(StagePlan& plan, const CoilDescription& coil);
void store_mounting(Block& block, std::size_t i, const SolvedCoil& solved);
// What read_stored_model leaves. The bodies' tables are not stored, so they come from the description.
void read_stored_mounting(const Stage& stage, const Point& point, const CoilDescription& coil, CoilModel& model);

}  // namespace spurcast
