// The CISPR 25 set-up, from its description to the couplings of the harness and the coils to the rod antenna.
// In SI, with angles in degrees. The ground is z = 0 and the antenna stands on the origin.
#pragma once

#include <memory>
#include <optional>

#include "kernels/chamber/chamber.hpp"
#include "kernels/chamber/full_wave.hpp"
#include "models/chamber/paths.hpp"
#include "models/chamber/response.hpp"
#include "models/outcome.hpp"

namespace spurcast {

struct AntennaDescription {
  double height = 0;
  double radius = 0;
  double tilt = 0;                   // from the vertical
  double azimuth = 0;                // of the tilt, from x towards y
  double input_resistance = 0;       // the preamplifier's
  double input_capacitance = 0;      // in parallel with it
  LevelCurve factor;                 // in dB/m; empty for the computed one
  bool has_tapered_current = false;  // in its mutuals; else it is uniform
};

struct HarnessDescription {
  std::vector<Vector3> corners;
  double radius = 0;
  bool has_risers = false;          // both ends drop to just above the ground
  std::optional<HarnessEnds> ends;  // with them it has risers, and is solved full-wave
};

// From a measurement or another solver. The antenna's values are a thin wire's where they are left out.
struct GivenCouplings {
  PathValues couplings;
  std::optional<double> antenna_capacitance;
  std::optional<double> antenna_inductance;
};

struct ChamberDescription {
  AntennaDescription antenna;
  HarnessDescription harness;
  std::optional<TestTable> test_table;
  Vector3 position;  // of the primary's centre
  Orientation orientation;
  std::optional<GivenCouplings> given;  // in place of the computed ones
  LevelCurve site;                      // this chamber's own long-wire measurement, in dBuV/m; or empty
};

// With given couplings only the capacitance is known.
struct AntennaValues {
  double capacitance = NAN;
  double effective_height = NAN;
  double field_per_volt = NAN;  // V/m for each volt on the harness
};

struct ChamberSolution {
  AntennaValues antenna;
  PathValues couplings;
};

ChamberLayout layout_of(const ChamberDescription& description);

// These give the status `collision` where the fixed parts touch, or the named coil does in this pose in the chamber.
Standing clearance_of(const ChamberLayout& layout);
Standing clearance_of(const ChamberLayout& layout, const char* coil, const Body& body, const Pose& pose);

// The antenna, the harness and the test table, which is the costly part.
Outcome<std::shared_ptr<const Chamber>> solve_fixed_parts(const ChamberLayout& layout);
// The coils' couplings are 0 in it.
ChamberSolution without_coils(const Chamber& chamber);
// Of a description with given couplings.
ChamberSolution given_solution(const ChamberDescription& description);

// Two coils in a chamber, with the primary in its place. It refers to its arguments.
class PlacedCoils {
 public:
  PlacedCoils(const Chamber& chamber, const Radiator& primary, const Radiator& secondary, const Placement& placement);

  // `pose` is the secondary's in the primary's frame. Where a coil touches something, the status is `collision`.
  Outcome<PathValues> couplings(const Pose& pose) const;

 private:
  const Chamber& chamber_;
  const Radiator& secondary_;
  Placement placement_;
  Outcome<PathValues> fixed_;  // all but the secondary's
};

// All of the above for one pose.
Outcome<ChamberSolution> solve_chamber(const ChamberDescription& description, const CoilSources& primary,
                                       const CoilSources& secondary, const Pose& pose);

// Quasi-static, and without the site's correction; ChamberWaves gives the whole.
ChamberResponse response_of(const ChamberDescription& description, const AntennaValues& values);

// In dB/m at one frequency: the description's antenna factor, and the one that its antenna and preamplifier have.
struct FactorComparison {
  double frequency = 0;
  double stated = 0;
  double computed = 0;
};
// Where the two differ most, on the flat part of the antenna's response. The description must state a factor.
FactorComparison compare_antenna_factor(const ChamberDescription& description);

}  // namespace spurcast
