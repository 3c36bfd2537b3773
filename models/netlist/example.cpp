#include "models/netlist/example.hpp"

#include <algorithm>

#include "models/link/link.hpp"

namespace spurcast {
namespace {

// The grids of M, as their steps from 0 to the next power of two.
constexpr double orbit_steps = 64;
constexpr double slope_steps = 16;
// A term's slopes cost about three periods at each M, and a better start spares about as many. So many points repay
// them over eight octaves.
constexpr std::uint64_t points_per_difference = 64;
// Relative changes of a term.
constexpr double trial_change = 0.03;
constexpr double least_change = 1e-4;
constexpr double greatest_change = 0.25;
// States that lie further apart than this are not on a straight line, as near a sharp resonance or across a fold.
constexpr double linear_distance = 0.2;

// The M of a grid that is so many steps stronger than the nearest weaker one. A fraction of a step rounds instead.
double on_grid(double mutual, double steps, double further) {
  int exponent = 0;
  const double share = std::frexp(std::abs(mutual), &exponent);
  return mutual == 0 ? 0 : std::copysign(std::ldexp(std::trunc(share * steps + further) / steps, exponent), mutual);
}

template <class Equations>
auto& value_of(Equations& equations, std::size_t term) {
  const std::size_t conductances = equations.conductances.size();
  return term < conductances ? equations.conductances[term].value : equations.storages[term - conductances].value;
}

// The states' changes from one orbit to another, for each unit of `step`. None where those are not close.
std::vector<double> secant(const nodal::Orbit& from, const nodal::Orbit& to, double step) {
  const std::vector<double>& first = from.start.charges;
  if (first.size() != to.start.charges.size() || !(distance(from.start, to.start, from.scales) < linear_distance))
    return {};
  std::vector<double> slopes(first.size());
  for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = (to.start.charges[i] - first[i]) / step;
  return slopes;
}

void move_along(const std::vector<double>& slopes, double step, nodal::Orbit& orbit) {
  if (slopes.size() != orbit.start.charges.size()) return;
  for (std::size_t i = 0; i < slopes.size(); ++i) orbit.start.charges[i] += slopes[i] * step;
}

}  // namespace

ExampleCircuit::ExampleCircuit(NetlistLink link, std::uint64_t points)
    : most_differences_(points / points_per_difference) {
  example_.set(std::move(link), 1, CoilDetail::ladder);
}

bool ExampleCircuit::settle(nodal::Orbit& orbit) {
  const nodal::Span span = example_.has_feedback ? nodal::Span::whole_period : nodal::Span::half_if_symmetric;
  return example_.shooting.settle(orbit, nodal::Closeness::close, span) == nodal::Fault::none;
}

const nodal::Orbit& ExampleCircuit::orbit_at(double mutual) {
  const auto [entry, is_new] = orbits_.try_emplace(mutual);
  nodal::Orbit& orbit = entry->second;
  if (!is_new) return orbit;
  // Its own coils may be too small for another circuit's M.
  const LinkParts& parts = example_.link().parts;
  const bool is_placed =
      std::abs(mutual) < greatest_possible_mutual(parts.primary, parts.secondary) && example_.place(mutual, {}).ok();
  if (!is_placed || !settle(orbit)) orbit = {};
  return orbit;
}

// None where the two are not built alike.
std::vector<ExampleCircuit::Difference> ExampleCircuit::differences_of(const nodal::Equations& equations) const {
  const nodal::Equations& own = example_.equations;
  std::vector<Difference> found;
  if (own.conductances.size() != equations.conductances.size() || own.storages.size() != equations.storages.size())
    return found;
  for (std::size_t term = 0; term < own.conductances.size() + own.storages.size(); ++term) {
    if (example_.is_mutual(term)) continue;
    const double share = value_of(equations, term) / value_of(own, term) - 1;
    if (std::abs(share) > least_change && std::abs(share) < greatest_change) found.push_back({term, share});
  }
  return found;
}

// A secant on the side of the change errs less than the tangent does.
const std::vector<double>& ExampleCircuit::slopes_at(double mutual, std::size_t term, bool rises) {
  const auto [entry, is_new] = slopes_.try_emplace({mutual, term, rises});
  if (!is_new) return entry->second;
  const nodal::Orbit& nominal = orbit_at(mutual);
  const nodal::Equations& own = example_.equations;
  if (nominal.start.charges.empty() || !example_.place(mutual, {}).ok() ||
      term >= own.conductances.size() + own.storages.size())
    return entry->second;
  const double change = rises ? trial_change : -trial_change;
  double& value = value_of(example_.equations, term);
  const double before = value;
  value *= 1 + change;
  nodal::Orbit changed = nominal;
  if (settle(changed)) entry->second = secant(nominal, changed, change);
  value = before;
  return entry->second;
}

void ExampleCircuit::follow_mutual(double from, double to, double mutual, nodal::Orbit& orbit) {
  if (mutual != from) move_along(secant(orbit_at(from), orbit_at(to), to - from), mutual - from, orbit);
}

void ExampleCircuit::follow_parts(const NetlistCircuit& circuit, double mutual, nodal::Orbit& orbit) {
  const std::vector<Difference> differences = differences_of(circuit.equations);
  if (differences.size() > most_differences_) return;
  const double nearest = on_grid(mutual, slope_steps, 0.5);
  for (const auto& [term, share] : differences) move_along(slopes_at(nearest, term, share > 0), share, orbit);
}

nodal::Orbit ExampleCircuit::start_for(const NetlistCircuit& circuit, double mutual) {
  const double weaker = on_grid(mutual, orbit_steps, 0);
  nodal::Orbit orbit = orbit_at(weaker);
  if (orbit.start.charges.empty()) return orbit;
  // Its equations must be those of this M, whichever it solved last.
  example_.place(weaker, {});
  circuit.adopt(orbit, example_);
  if (most_differences_ == 0 || orbit.scales.empty()) return orbit;
  follow_parts(circuit, mutual, orbit);
  follow_mutual(weaker, on_grid(mutual, orbit_steps, 1), mutual, orbit);
  return orbit;
}

}  // namespace spurcast
