// The two coils as an emission stage sees them: how they are grounded, and how far their models hold.
#pragma once

#include "jobs/emission/stage.hpp"
#include "jobs/verdict/verdict.hpp"

namespace spurcast {

std::vector<Key> grounding_keys();

struct PlannedCoil {
  const CoilStage& coil;
  std::string key;  // of its grounding
  Grounding grounding = Grounding::whole;
  bool is_said = false;  // by the emission or by the coil

  // With the frequency of a keyed carrier, its gains are quick between the harmonics too.
  EmittingCoil at(const Point& point, std::optional<double> keyed_carrier) const;
};

struct PlannedCoils {
  // Null without a link. Warns where the emission and a coil differ on its grounding.
  static std::shared_ptr<const PlannedCoils> plan(StagePlan& plan, const LinkStage* link);

  PlannedCoil primary;
  PlannedCoil secondary;

  bool need_dipoles() const { return primary.grounding != Grounding::whole || secondary.grounding != Grounding::whole; }
};

// Adds to the verdict's notes what it assumes of the coils' grounding. Returns whether it gave a range of margins.
bool note_grounding(const EmissionStage& emission, Verdict& verdict);

// Why each harmonic of one point cannot be trusted, in words; empty where it can.
std::vector<std::string> harmonic_caveats(const EmissionStage& emission, const Point& point);
// Adds to the verdict's notes the coils whose models fail at a harmonic of the worst point that is judged.
void note_failing_coils(const EmissionStage& emission, Verdict& verdict);

}  // namespace spurcast
