// A link stage's keyed carrier.
#include <fmt/format.h>

#include "jobs/circuit/modulation_keys.hpp"
#include "jobs/link/stage.hpp"
#include "models/keyed/built_in_link.hpp"
#include "models/keyed/telegram_limits.hpp"
#include "models/link/link.hpp"
#include "models/netlist/keyed.hpp"
#include "pipeline/run/summary.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::string modulation_path(const Settings& settings) {
  return settings.has("driver.modulation") ? "driver.modulation" : "source.modulation";
}

// The first of these points at which the period is no whole number of cycles.
std::optional<Point> first_rounded(const LinkStage& link, const Axes& axes) {
  constexpr std::uint64_t most_points_seen = 1000;
  constexpr double rounding = 1e-6;  // of a cycle
  for (std::uint64_t flat = 0; flat < std::min(axes.points(), most_points_seen); ++flat) {
    const Point point = axes.point(flat);
    const double cycles = link.modulation(point).period * link.fundamental().at(point);
    if (std::abs(cycles - std::round(cycles)) > rounding) return point;
  }
  return std::nullopt;
}

}  // namespace

bool LinkStage::is_keyed() const { return settings().has(modulation_path(settings())); }

Axes LinkStage::telegram_axes() const {
  Axes axes = settings().axes_of(modulation_path(settings()));
  if (fundamental().axis) axes.add(fundamental().axis);
  return axes;
}

Modulation LinkStage::modulation(const Point& point) const {
  return modulation_at(settings(), modulation_path(settings()), point);
}

void LinkStage::check_modulation(StagePlan& plan) const {
  if (!is_keyed()) return;
  const std::string path = modulation_path(settings());
  check_modulation_keys(plan, path, fundamental());
  if (load_.waves && settings().has(path + ".answer"))
    settings().refuse(path + ".answer", "X-parameters describe a steady state, and cannot follow the key's switch");
}

Outcome<std::unique_ptr<KeyedLink>> LinkStage::keyed_link(const Point& point, bool is_posed) const {
  if (!is_keyed()) return std::unique_ptr<KeyedLink>();
  const Modulation telegram = modulation(point);
  const double carrier = fundamental().at(point);
  if (Standing sent = check_telegram(telegram, carrier); !sent.ok()) return sent;
  if (telegram.is_steady(carrier)) return std::unique_ptr<KeyedLink>();
  if (has_netlist()) {
    Outcome<NetlistLink> link = netlist_link(point);
    if (!link.ok()) return link.standing();
    if (!is_posed) link.value.parts.posed = {};
    return keyed_netlist_link(std::move(link.value), telegram);
  }
  Outcome<BuiltLink> built = circuit(point);
  if (!built.ok()) return built.standing();
  if (!is_posed) built.value.parts.posed = {};
  return keyed_built_in_link(std::move(built.value), telegram, method_.transient.has_value());
}

bool LinkStage::suits_keyed_maps() const { return !method_.transient; }

double LinkStage::full_mutual(const Point& point) const {
  return greatest_possible_mutual(primary().model(point).value, secondary().model(point).value);
}

void LinkStage::summarize_modulation(Summary& summary) const {
  if (!is_keyed()) return;
  summary.line("The carrier is keyed. These are the steady carrier's values; an emission stage reads the telegram.");
  const Axes axes = telegram_axes();
  const std::optional<Point> point = first_rounded(*this, axes);
  if (!point) return;
  const Modulation telegram = modulation(*point);
  const double carrier = fundamental().at(*point);
  const std::int64_t cycles = telegram.period_cycles(carrier);
  constexpr int digits = 7;
  summary.line(fmt::format("The period is rounded to whole cycles of the carrier: {}{} becomes {}, or {} cycles.",
                           axes.empty() ? "" : "for example, ", format_quantity(telegram.period, "s", digits),
                           format_quantity(static_cast<double>(cycles) / carrier, "s", digits), cycles));
}

}  // namespace spurcast
