#include "jobs/catalog.hpp"

#include "models/outcome.hpp"

namespace spurcast {

namespace {

Meaning meaning(Status status, std::string name, std::string help, std::string advice) {
  return {static_cast<std::uint32_t>(status), std::move(name), std::move(help), std::move(advice)};
}

}  // namespace

Catalog make_catalog(std::string program_version) {
  Catalog catalog;
  catalog.program_version = std::move(program_version);

// Each name is a function `Job NAME_job()` in jobs/NAME.cpp.
#define SPURCAST_JOB(name) \
  extern Job name##_job(); \
  catalog.jobs.push_back(name##_job())

  SPURCAST_JOB(coil);
  SPURCAST_JOB(field);
  SPURCAST_JOB(coupling);
  SPURCAST_JOB(link);
  SPURCAST_JOB(chamber);
  SPURCAST_JOB(emission);
  SPURCAST_JOB(orientation);
  SPURCAST_JOB(region);
  SPURCAST_JOB(statistics);
  SPURCAST_JOB(optimize);
  SPURCAST_JOB(front_end);
  SPURCAST_JOB(resonance);
  SPURCAST_JOB(duffing);
  SPURCAST_JOB(measurement);
  SPURCAST_JOB(filter);

#undef SPURCAST_JOB

  catalog.statuses = {
      meaning(Status::good, "good", "the point has an answer", "Nothing needs doing."),
      meaning(Status::collision, "collision", "parts collide",
              "Check the pose and the sizes; a map may well cross such places."),
      meaning(Status::not_converged, "not_converged", "the solver did not converge",
              "For a circuit, try `method: transient`, or raise its `most_periods`."),
      meaning(Status::impossible, "impossible",
              "its values make no possible part, such as a winding that does not fit or a negative capacitance",
              "Narrow the sweep or the tolerance that leads there."),
      meaning(Status::overcoupled, "overcoupled", "M is too large for the inductances: |k| exceeds 1",
              "Check `mutual`, and the inductances under `lumped`."),
  };
  catalog.flags = {
      {flag::beyond_table, "beyond_table", "beyond the range of a table, of X-parameters or of a passive polynomial",
       "Extend the data to the voltages and frequencies that the study reaches."},
      {flag::bistable, "bistable", "more than one stable solution",
       "Compare with `branch: largest`, and design for the worse of the two."},
      {flag::core_driven_hard, "core_driven_hard", "the core's own distortion could rival the load's",
       "Lower the current or take a thicker core, or measure the harmonics."},
      {flag::cores_interact, "cores_interact", "a core or metal acts on the other coil in a way that is left out",
       "Keep the coils further apart, or measure L and M at those poses."},
      {flag::accuracy_missed, "accuracy_missed", "the method's error may exceed its stated accuracy",
       "Allow more margin there; `method: field` on a coil, or a terminated harness, reaches further."},
      {flag::beyond_self_resonance, "beyond_self_resonance",
       "a harmonic is so far beyond a coil's self-resonance that its model fails",
       "Measure those harmonics. A wound coil without bodies holds further with a higher `bandwidth`."},
      {flag::marginal, "marginal", "the margin is within the standard's 6 dB uncertainty",
       "Aim for 6 dB or more, or confirm it in a chamber."},
      {flag::oscillating, "oscillating", "the periodic solution gives way to a beat, a subharmonic or even harmonics",
       "Look at it with `method: transient`, and damp the circuit or lower the drive."},
      {flag::incomplete, "incomplete", "statistics that leave out points without an answer",
       "The result `missing` counts them; remove their cause before you rely on the figures."},
      {flag::current_over_limit, "current_over_limit",
       "the quick estimate from the common-mode current is over a limit that the computed field passes",
       "Give the harness its real route as `harness.points`, or a `harness.termination`."},
  };
  return catalog;
}

}  // namespace spurcast
