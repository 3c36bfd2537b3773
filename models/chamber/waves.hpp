// The parts of a chamber's response that are solved for a set-up: the terminated harness, and the site's long wire.
// See "The terminated harness" and "The site" in docs/methods/chamber.md.
#pragma once

#include "models/chamber/chamber.hpp"

namespace spurcast {

// They depend on the antenna, the harness's route and the test table alone, and so serve a whole sweep of the rest.
class ChamberWaves {
 public:
  // Of a description whose parts do not touch. Without ends or a site there is nothing to solve.
  explicit ChamberWaves(const ChamberDescription& description);

  // Of a description with that same set-up.
  ChamberResponse response(const ChamberDescription& description, const AntennaValues& values) const;

 private:
  struct Harness {
    std::shared_ptr<const WireSolution> wires;  // null: quasi-static
    double plane_field_per_volt = NAN;          // quasi-static, where there is a test table
  };
  static Harness solve_harness(const ChamberDescription& description);
  static ChamberResponse respond(const Harness& harness, const ChamberDescription& description,
                                 const AntennaValues& values);

  Harness harness_;
  Harness long_wire_;
  ChamberSolution long_wire_solution_;
};

// CISPR 25's check of a site, with this chamber's antenna and table and by its method.
ChamberDescription long_wire_of(ChamberDescription description);

}  // namespace spurcast
