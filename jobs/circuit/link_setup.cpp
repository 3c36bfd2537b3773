#include "jobs/circuit/link_setup.hpp"

#include <fmt/format.h>

#include "jobs/circuit/load_keys.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coil/solve.hpp"
#include "jobs/planning.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {

const Stage& link_coil(const Stage& link, std::string_view side) {
  return (link.has("coupling") ? link.input("coupling") : link).input(side);
}

Axes circuit_axes(const Stage& link) {
  Axes found = axes_of(link, {"source", "tuning_capacitance"});
  found.add(solver_axes(link));
  for (const char* side : {"primary", "secondary"}) found.add(link_coil(link, side).axes());
  return link.axes().without(link.axes().without(found));
}

double mutual_at(const Stage& link, const Point& point) {
  return link.has("mutual") ? link.number("mutual").at(point) : link.input("coupling").read_value("mutual", point);
}

LinkParts link_parts(const Stage& link, const Point& point, CoilModel primary, CoilModel secondary, const Load& load) {
  LinkParts parts{std::move(primary), std::move(secondary), source_at(link, point),
                  number_or(link, "source.series_capacitance", point, HUGE_VAL),
                  number_or(link, "tuning_capacitance", point, 0)};
  if (link.has("source.series_capacitance", Kind::word)) parts.series_capacitance = parts.resonant_series_capacitance();
  if (link.has("tuning_capacitance", Kind::word)) parts.tuning_capacitance = parts.resonant_tuning_capacitance(load);
  if (!(parts.series_capacitance > 0))
    throw std::invalid_argument("no series capacitor tunes the primary: it is driven beyond its self-resonance");
  if (!(parts.tuning_capacitance >= 0))
    throw std::invalid_argument(
        "no tuning capacitor tunes the secondary: with the load it already resonates below the source's frequency");
  if (link.has("source.current"))
    parts.source.amplitude = parts.amplitude_for_current(link.number("source.current").at(point));
  return parts;
}

LinkParts stored_link_parts(const Stage& link, const Point& point, const Load& load) {
  return link_parts(link, point, read_coil_model(link_coil(link, "primary"), point),
                    read_coil_model(link_coil(link, "secondary"), point), load);
}

void check_link(const Stage& link) {
  const bool automatic =
      link.has("source.series_capacitance", Kind::word) || link.has("tuning_capacitance", Kind::word);
  const Stage& primary = link_coil(link, "primary");
  const Stage& secondary = link_coil(link, "secondary");
  // This solves the coils, on every rank. Where that is costly, such points get a status when they run.
  Axes coil_axes = primary.axes();
  coil_axes.add(secondary.axes());
  const std::uint64_t solves = coil_axes.points() / (coil_axes.find("sample") ? coil_axes.find("sample")->size() : 1);
  if ((!automatic && !link.has("mutual")) || solves * (coil_facts(primary).turns + coil_facts(secondary).turns) > 2000)
    return;

  Cached<CoilModel> primary_model, secondary_model;
  const auto model = [](Cached<CoilModel>& cached, const Stage& coil, const Point& point) -> const CoilModel& {
    return cached.get(coil.axes().flat(point), [&] { return solve_coil(coil, point).model; });
  };
  if (link.has("mutual")) {
    const Number& mutual = link.number("mutual");
    const bool together = mutual.axis && (mutual.distribution || coil_axes.contains(*mutual.axis));
    check_points(link, "mutual", coil_axes, [&](const Point& point) {
      const double most = std::sqrt(model(primary_model, primary, point).low_frequency_inductance() *
                                    model(secondary_model, secondary, point).low_frequency_inductance());
      const double largest = together ? std::abs(mutual.at(point)) : std::max(-mutual.lowest, mutual.highest);
      if (largest > most) {
        throw std::invalid_argument(
            fmt::format("expected |M| of at most {}, a coupling factor |k| of 1, found {} (k = {:.3g})",
                        format_quantity(most, "H"), format_quantity(largest, "H"), largest / most));
      }
    });
  }
  if (!automatic || load_owner(link).has("load.measurement") || load_owner(link).has("load.front_end") ||
      circuit_axes(link).points() > 10000)
    return;
  check_points(link, "", circuit_axes(link), [&](const Point& point) {
    link_parts(link, point, model(primary_model, primary, point), model(secondary_model, secondary, point),
               *load_at(link, point));
  });
}

}  // namespace spurcast
