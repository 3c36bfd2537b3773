// Builds a link stage's circuit at one point after another, and keeps the coils and the load while they stay the same.
#pragma once

#include <map>

#include "jobs/link/stage.hpp"
#include "jobs/planning.hpp"

namespace spurcast {

// It tells points apart by their indices, so all that one builder is given must have the same overrides.
class LinkStage::Builder {
 public:
  explicit Builder(const LinkStage& link) : link_(link) {}

  Outcome<BuiltLink> at(const Point& point);
  const Outcome<CoilModel>& primary(const Point& point);
  const Outcome<CoilModel>& secondary(const Point& point);

 private:
  Outcome<LinkParts> nominal_parts(Point point);

  const LinkStage& link_;
  Cached<Outcome<CoilModel>> primary_;
  Cached<Outcome<CoilModel>> secondary_;
  Cached<Outcome<LoadRef>> load_;
  // Each sample runs through all the sweeps, so these keep every swept value.
  std::map<std::uint64_t, Outcome<CoilModel>> nominal_primaries_;
  std::map<std::uint64_t, Outcome<CoilModel>> nominal_secondaries_;
  std::map<std::uint64_t, Outcome<LoadRef>> nominal_loads_;
  std::vector<Override> nominal_overrides_;
};

}  // namespace spurcast
