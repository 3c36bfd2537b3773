// The `link` job: the periodic voltages and currents of the coupled circuit at each point.
#include "jobs/circuit/modulation_keys.hpp"
#include "jobs/circuit/source_keys.hpp"
#include "jobs/link/netlists.hpp"

namespace spurcast {
namespace {

std::vector<Key> link_keys() {
  using namespace key;
  std::vector<Key> keys = {
      stage("coupling", {"coupling"}, "The stage that gives both coils, and their mutual inductance at each pose"),
      stage("primary", {"coil"}, "The driven coil, where there is no coupling stage"),
      stage("secondary", {"coil"}, "The loaded coil, where there is no coupling stage"),
      quantity("mutual", "H", -100, 100, "The mutual inductance, where there is no coupling stage").pose_axis()};
  for (Key& added : source_keys()) {
    if (added.path == "source") added.is_required = false;  // a driver may stand in its place
    keys.push_back(std::move(added));
  }
  keys.insert(
      keys.end(),
      {quantity(
           "source.current", "A", 0, 1e4,
           "The primary's peak current with the secondary taken away. It sets the voltage, in place of `amplitude`"),
       quantity("source.series_capacitance", "F", 1e-15, 1e-2,
                "The capacitor between the source and the primary; none if left out"),
       word("source.series_capacitance", {"auto"},
            "The capacitor that tunes the primary to the carrier, found anew at each point of a sweep"),
       quantity("tuning_capacitance", "F", 0, 1e-2, "The capacitor across the secondary, in parallel with the load")
           .by_default("0"),
       word("tuning_capacitance", {"auto"},
            "The capacitor that tunes the secondary and its load to the carrier, found anew at each point of a sweep"),
       word("adjust", {"each_sample", "nominal"},
            "Under tolerances, auto capacitors and the amplitude for source.current are found for each sample, as if "
            "it were trimmed, or once for the nominal parts")
           .by_default("each_sample")});
  for (Key& added : modulation_keys("source")) keys.push_back(std::move(added));
  for (Key& added : load_keys()) keys.push_back(std::move(added));
  for (Key& added : link_netlist_keys()) keys.push_back(std::move(added));
  return keys;
}

std::vector<ResultDeclaration> link_results() {
  const auto phasor = [](const char* name, const char* unit, const char* help) {
    return ResultDeclaration{name, unit, help, {"harmonic"}, Type::complex};
  };
  std::vector<ResultDeclaration> results = {
      phasor("primary_voltage", "V", "The voltage across the primary, peak"),
      phasor("primary_current", "A", "The current into the primary's winding at its positive terminal, peak"),
      phasor("secondary_voltage", "V", "The voltage across the secondary and the load, peak"),
      phasor("secondary_current", "A", "The current into the secondary's winding at its positive terminal, peak"),
      {"solver_harmonics", "1", "The highest harmonic that was solved for", {}, Type::byte},
      {"core_flux_density", "T", "The peak flux density in a core; of two cores, the higher"},
      {"startup_secondary_voltage", "V", "The secondary's voltage after switching on (transient)", {"cycle"}},
      {"startup_primary_current", "A", "The primary's current after switching on (transient)", {"cycle"}},
      {"periods", "1", "Carrier periods until the transient settled"},
      {"fundamental", "Hz", "The frequency of the carrier"},
      {"drive_amplitude", "V", "The source's peak voltage, as given or as found for source.current"},
      {"series_capacitor", "F", "The primary's series capacitor, as given or found; infinite where there is none"},
      {"tuning_capacitor", "F", "The secondary's parallel capacitor, as given or found"},
      {"load_voltage", "V", "The instantaneous voltages of a load's table, as it is solved", {"load_step"}},
      {"load_current", "A", "The load's resistive current at that voltage", {"load_step"}},
      {"load_capacitance", "F", "The load's capacitance at that voltage", {"load_step"}}};
  for (ResultDeclaration& added : link_netlist_results()) results.push_back(std::move(added));
  return results;
}

}  // namespace

Job link_job() {
  return {"link",
          "The periodic voltages and currents of the two coupled circuits, with their harmonics",
          3,
          link_keys(),
          link_results(),
          plan_with<LinkStage>};
}

}  // namespace spurcast
