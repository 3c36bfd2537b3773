#include "models/chamber/chamber.hpp"

#include <algorithm>
#include <string>

namespace spurcast {
namespace {

// The antenna must be shorter than a twentieth of a wavelength, and the harness and the distances than a tenth, where a
// standing wave or the delay moves the field by about 1 dB; see "Where it holds" in docs/methods/chamber.md.
constexpr double antennas_in_wavelength = 20;
constexpr double extents_in_wavelength = 10;

// Where the LW band starts, and where the default antenna's own inductance has moved its factor by 0.1 dB.
constexpr double flat_response_from = 150e3;
constexpr double flat_response_to = 5e6;

// The harness's length, or the distance from the antenna's foot to a source, whichever is greatest.
double extent_of(const ChamberDescription& description) {
  const std::vector<Vector3> path = layout_of(description).harness.path;
  double along = 0;
  double furthest = length(description.position);
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i > 0) along += length(path[i] - path[i - 1]);
    furthest = std::max(furthest, length(path[i]));
  }
  return std::max(along, furthest);
}

Antenna antenna_of(const ChamberDescription& description, const AntennaValues& values) {
  const AntennaDescription& antenna = description.antenna;
  const std::optional<double> inductance = description.given ? description.given->antenna_inductance : std::nullopt;
  return {.capacitance = values.capacitance,
          .inductance = inductance.value_or(thin_antenna_inductance(antenna.height, antenna.radius)),
          .effective_height = values.effective_height,
          .input_resistance = antenna.input_resistance,
          .input_capacitance = antenna.input_capacitance,
          .calibration = antenna.factor,
          .charged_at_terminal = description.given.has_value()};
}

}  // namespace

ChamberLayout layout_of(const ChamberDescription& description) {
  const AntennaDescription& antenna = description.antenna;
  const HarnessDescription& harness = description.harness;
  std::vector<Vector3> path = harness.corners;
  if (harness.has_risers) {
    const double foot = 2 * harness.radius;
    // A terminated route may come down to the ground by itself, and leave no room for a riser.
    const auto needs_riser = [&](Vector3 corner) { return !harness.ends || corner.z >= 2 * foot; };
    if (needs_riser(path.front())) path.insert(path.begin(), {path.front().x, path.front().y, foot});
    if (needs_riser(path.back())) path.push_back({path.back().x, path.back().y, foot});
  }
  return {.antenna_top = antenna.height * direction(antenna.tilt, antenna.azimuth),
          .antenna_radius = antenna.radius,
          .harness = {std::move(path), harness.radius},
          .test_table = description.test_table,
          .has_tapered_current = antenna.has_tapered_current};
}

Standing clearance_of(const ChamberLayout& layout) {
  const char* problem = layout.problem();
  return problem == nullptr ? Standing{} : no_answer(Status::collision, problem);
}

Standing clearance_of(const ChamberLayout& layout, const char* coil, const Body& body, const Pose& pose) {
  const char* obstacle = layout.obstacle(body, pose);
  if (obstacle == nullptr) return {};
  return no_answer(Status::collision, std::string("the ") + coil + " coil touches " + obstacle);
}

Outcome<std::shared_ptr<const Chamber>> solve_fixed_parts(const ChamberLayout& layout) {
  Standing clearance = clearance_of(layout);
  if (!clearance.ok()) return clearance;
  auto chamber = std::make_shared<const Chamber>(layout);
  if (!chamber->converged()) return no_answer(Status::not_converged, "the charges on the table did not converge");
  return chamber;
}

ChamberSolution without_coils(const Chamber& chamber) {
  return {
      .antenna = {.capacitance = chamber.antenna_capacitance(),
                  .effective_height = chamber.effective_height(),
                  .field_per_volt = chamber.field_per_volt()},
      .couplings = {.harness_capacitance = chamber.harness().capacitance, .harness_mutual = chamber.harness().mutual}};
}

ChamberSolution given_solution(const ChamberDescription& description) {
  const GivenCouplings& given = description.given.value();
  const double thin = thin_antenna_capacitance(description.antenna.height, description.antenna.radius);
  return {.antenna = {.capacitance = given.antenna_capacitance.value_or(thin)}, .couplings = given.couplings};
}

PlacedCoils::PlacedCoils(const Chamber& chamber, const Radiator& primary, const Radiator& secondary,
                         const Placement& placement)
    : chamber_(chamber), secondary_(secondary), placement_(placement) {
  const Pose pose = placement.place({});
  fixed_ = clearance_of(chamber.layout(), "primary", primary.body, pose);
  if (!fixed_.ok()) return;
  const AntennaCoupling found = chamber.coil(primary, pose);
  fixed_.value = without_coils(chamber).couplings;
  fixed_.value.primary_capacitance = found.capacitance;
  fixed_.value.primary_mutual = found.mutual;
}

Outcome<PathValues> PlacedCoils::couplings(const Pose& pose) const {
  if (!fixed_.ok()) return fixed_;
  const Pose placed = placement_.place(pose);
  Standing clearance = clearance_of(chamber_.layout(), "secondary", secondary_.body, placed);
  if (!clearance.ok()) return clearance;
  const AntennaCoupling found = chamber_.coil(secondary_, placed);
  PathValues all = fixed_.value;
  all.secondary_capacitance = found.capacitance;
  all.secondary_mutual = found.mutual;
  return all;
}

Outcome<ChamberSolution> solve_chamber(const ChamberDescription& description, const CoilSources& primary,
                                       const CoilSources& secondary, const Pose& pose) {
  if (description.given) return given_solution(description);
  const auto fixed = solve_fixed_parts(layout_of(description));
  if (!fixed.ok()) return fixed.standing();
  const Radiator primary_radiator(primary);
  const Radiator secondary_radiator(secondary);
  const PlacedCoils coils(*fixed.value, primary_radiator, secondary_radiator,
                          Placement(description.position, description.orientation));
  const Outcome<PathValues> couplings = coils.couplings(pose);
  if (!couplings.ok()) return couplings.standing();
  return ChamberSolution{without_coils(*fixed.value).antenna, couplings.value};
}

ChamberResponse response_of(const ChamberDescription& description, const AntennaValues& values) {
  const double shortest_wavelength =
      std::max(antennas_in_wavelength * description.antenna.height, extents_in_wavelength * extent_of(description));
  return {.antenna = antenna_of(description, values), .highest_frequency = speed_of_light / shortest_wavelength};
}

FactorComparison compare_antenna_factor(const ChamberDescription& description) {
  const AntennaCharges charges = calibrated_antenna(layout_of(description));
  Antenna computed = antenna_of(description, {charges.antenna_capacitance(), charges.charge_height()});
  computed.calibration = {};
  const LevelCurve& stated = description.antenna.factor;
  const auto compare = [&](double frequency) {
    return FactorComparison{frequency, stated.at(frequency), 20 * std::log10(computed.factor(frequency))};
  };
  FactorComparison worst = compare(1e6);
  for (const double frequency : stated.frequency) {
    if (frequency < flat_response_from || frequency > flat_response_to) continue;
    const FactorComparison here = compare(frequency);
    if (std::abs(here.stated - here.computed) > std::abs(worst.stated - worst.computed)) worst = here;
  }
  return worst;
}

}  // namespace spurcast
