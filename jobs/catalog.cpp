#include "jobs/catalog.hpp"

#include "models/outcome.hpp"

namespace spurcast {

namespace {

Meaning meaning(Status status, std::string name, std::string help) {
  return {static_cast<std::uint32_t>(status), std::move(name), std::move(help)};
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
      meaning(Status::good, "good", "the point has an answer"),
      meaning(Status::collision, "collision", "parts collide"),
      meaning(Status::not_converged, "not_converged", "the solver did not converge"),
      meaning(Status::impossible, "impossible",
              "its values make no possible part, such as a winding that does not fit or a negative capacitance"),
      meaning(Status::overcoupled, "overcoupled", "M is too large for the inductances: |k| exceeds 1"),
  };
  catalog.flags = {
      {flag::beyond_table, "beyond_table", "beyond the range of a table, of X-parameters or of a passive polynomial"},
      {flag::bistable, "bistable", "more than one stable solution"},
      {flag::core_driven_hard, "core_driven_hard", "the core's own distortion could rival the load's"},
      {flag::cores_interact, "cores_interact", "a core or metal acts on the other coil in a way that is left out"},
      {flag::accuracy_missed, "accuracy_missed", "the method's error may exceed its stated accuracy"},
      {flag::beyond_self_resonance, "beyond_self_resonance",
       "a harmonic is so far beyond a coil's self-resonance that its model fails"},
      {flag::marginal, "marginal", "the margin is within the standard's 6 dB uncertainty"},
      {flag::oscillating, "oscillating", "the periodic solution gives way to a beat, a subharmonic or even harmonics"},
      {flag::incomplete, "incomplete", "statistics that leave out points without an answer"},
      {flag::current_over_limit, "current_over_limit",
       "the quick estimate from the common-mode current is over a limit that the computed field passes"},
  };
  return catalog;
}

}  // namespace spurcast
