#include "jobs/catalog.hpp"

#include "jobs/outcome.hpp"

namespace spurcast {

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
  SPURCAST_JOB(front_end);
  SPURCAST_JOB(resonance);
  SPURCAST_JOB(duffing);
  SPURCAST_JOB(measurement);
  SPURCAST_JOB(filter);

#undef SPURCAST_JOB

  catalog.statuses = {
      {status::good, "good", "the point has an answer"},
      {status::collision, "collision", "parts collide"},
      {status::not_converged, "not_converged", "the solver did not converge"},
      {status::impossible, "impossible",
       "its values make no possible part, such as a winding that does not fit or a negative capacitance"},
      {status::overcoupled, "overcoupled", "M is too large for the inductances: |k| exceeds 1"},
  };
  catalog.flags = {
      {flag::beyond_table, "beyond_table", "beyond the range of a table, of X-parameters or of a passive polynomial"},
      {flag::bistable, "bistable", "more than one stable solution"},
      {flag::core_driven_hard, "core_driven_hard", "the core's own distortion could rival the load's"},
      {flag::cores_interact, "cores_interact", "a core is close enough to act on the other coil"},
      {flag::accuracy_missed, "accuracy_missed", "the method's error may exceed its stated accuracy"},
      {flag::beyond_self_resonance, "beyond_self_resonance",
       "a harmonic that counts is beyond a coil's self-resonance"},
      {flag::marginal, "marginal", "the margin is within the standard's 6 dB uncertainty"},
      {flag::oscillating, "oscillating", "the periodic solution gives way to a beat, a subharmonic or even harmonics"},
      {flag::incomplete, "incomplete", "statistics that leave out points without an answer"},
  };
  return catalog;
}

}  // namespace spurcast
