#include "models/chamber/waves.hpp"

namespace spurcast {
namespace {

// NaN where it cannot be solved.
ChamberSolution static_solution(const ChamberDescription& description) {
  const auto fixed = solve_fixed_parts(layout_of(description));
  return fixed.ok() ? without_coils(*fixed.value) : ChamberSolution{};
}

}  // namespace

ChamberDescription long_wire_of(ChamberDescription description) {
  constexpr Vector3 end{.x = 0.25, .y = 1, .z = 0.05};
  constexpr double radius = 2e-3;
  constexpr double resistance = 50;
  HarnessDescription& harness = description.harness;
  harness.corners = {end, {-end.x, end.y, end.z}};
  harness.radius = radius;
  if (harness.ends) harness.ends = {.source_resistance = resistance, .resistance = resistance};
  // The factor of given couplings goes with those alone.
  if (description.given) description.antenna.factor = {};
  description.given.reset();
  description.site = {};
  return description;
}

ChamberWaves::ChamberWaves(const ChamberDescription& description) : harness_(solve_harness(description)) {
  if (description.site.empty()) return;
  const ChamberDescription long_wire = long_wire_of(description);
  long_wire_ = solve_harness(long_wire);
  long_wire_solution_ = static_solution(long_wire);
}

ChamberWaves::Harness ChamberWaves::solve_harness(const ChamberDescription& description) {
  if (!description.harness.ends) return {};
  const ChamberLayout layout = layout_of(description);
  const Tube route{description.harness.corners, description.harness.radius};
  Harness harness{std::make_shared<const WireSolution>(layout.antenna_top, layout.antenna_radius, route)};
  if (description.test_table) {
    ChamberDescription over_plane = description;
    over_plane.test_table.reset();
    harness.plane_field_per_volt = static_solution(over_plane).antenna.field_per_volt;
  }
  return harness;
}

ChamberResponse ChamberWaves::respond(const Harness& harness, const ChamberDescription& description,
                                      const AntennaValues& values) {
  ChamberResponse response = response_of(description, values);
  if (!harness.wires) return response;
  response.full_wave = std::make_shared<const FullWave>(harness.wires, *description.harness.ends, description.position);
  // A test table is quasi-static still, and so keeps that limit.
  if (description.test_table) {
    response.table_gain = values.field_per_volt / harness.plane_field_per_volt;
  } else {
    response.highest_frequency = harness.wires->highest_frequency();
  }
  return response;
}

ChamberResponse ChamberWaves::response(const ChamberDescription& description, const AntennaValues& values) const {
  ChamberResponse found = respond(harness_, description, values);
  if (description.site.empty()) return found;
  found.site = std::make_shared<const SiteCorrection>(
      SiteCorrection{.measured = description.site,
                     .long_wire = respond(long_wire_, long_wire_of(description), long_wire_solution_.antenna),
                     .harness_capacitance = long_wire_solution_.couplings.harness_capacitance});
  return found;
}

}  // namespace spurcast
