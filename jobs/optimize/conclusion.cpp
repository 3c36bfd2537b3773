// What an optimisation comes to, in words for the summary and the report.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "jobs/optimize/optimization.hpp"
#include "pipeline/json.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t most_searches_shown = 12;

bool is_feasible(const Assessment& design) {
  return !std::isnan(design.objective) && std::ranges::all_of(design.slacks, [](double slack) { return slack >= 0; });
}

// The words for the search at one point of the sweeps.
class Account {
 public:
  Account(const Optimization& optimization, const Point& point)
      : optimization_(optimization),
        goals_(optimization.goals),
        stored_(optimization.stage.stored()),
        point_(point),
        place_(optimization.sweeps.empty() ? "" : "At " + optimization.sweeps.describe(point) + ": "),
        tried_(static_cast<std::size_t>(stored_.read_value("tried", point))),
        best_(stored_.read("best", point)),
        design_(optimization.assess(best_, point)) {}

  std::string headline() const {
    if (!is_feasible(design_)) return place_ + "No design meets every condition. The nearest misses " + misses();
    return fmt::format("{}The best design has {} {}, with {}", place_, goals_.objective().name, objective_text(design_),
                       describe_design(optimization_.variables, best_));
  }

  void add_lines(std::vector<std::string>& lines) const {
    const std::string count = format_count(tried_, "design");
    const bool tried_all = ending() == search::Ending::exhaustive;
    lines.push_back(is_feasible(design_)
                        ? fmt::format("{}The best of {}{}:", place_, tried_all ? "all " : "", count)
                        : fmt::format("{}NOT FEASIBLE: none of {} {} meets every condition. The nearest:", place_,
                                      tried_all ? "all" : "the", count));
    const Assessment written = goals_.assess(goals_.stages(), optimization_.sweeps, point_);
    const auto before = [&](const std::string& text) {
      return std::isnan(written.objective) ? "" : "; as written " + text;
    };
    std::vector<std::pair<std::string, std::string>> rows;
    for (std::size_t k = 0; k < best_.size(); ++k) rows.emplace_back(optimization_.variables[k].key, value_text(k));
    rows.emplace_back(goals_.objective().name,
                      fmt::format("{} ({}{})", objective_text(design_), goals_.maximizes() ? "maximised" : "minimised",
                                  before(objective_text(written))));
    for (std::size_t b = 0; b < goals_.bounds().size(); ++b) {
      const std::string miss = design_.slacks[b] < 0 ? ", missed by " + shortfall(b) : "";
      rows.emplace_back(measure_of(b).name, fmt::format("{} ({}{}{})", quantity(design_.values[b], b), demand(b), miss,
                                                        before(quantity(written.values[b], b))));
    }
    std::size_t width = 0;
    for (const auto& row : rows) width = std::max(width, row.first.size());
    for (const auto& row : rows) lines.push_back(fmt::format("  {:{}}  {}", row.first, width, row.second));
    lines.push_back(flags_of(optimization_.variables, best_));
  }

  void add_warnings(std::vector<std::string>& warnings) const {
    const auto warn = [&](const std::string& text) { warnings.push_back(place_ + text); };
    if (!is_feasible(design_))
      warn("no design is feasible: the nearest misses " + misses() + ". Widen a range, or ease a condition");
    if (ending() == search::Ending::spent)
      warn(fmt::format("the search was still gaining when its {} designs ran out; raise 'designs'",
                       optimization_.budget));
    if (design_.is_cut_short)
      warn(fmt::format("the map cuts {} short, so a better design may go unseen; widen the map",
                       goals_.objective().name));
    for (const std::string& name : infinite_margins())
      warn(name +
           " is infinite for this design, which proves no pass: no harmonic that is judged has a level within a band. "
           "Check the sources, and raise 'harmonics'");
    if (!design_.standing.ok())
      warn("some of this design's points have no answer, since " + status_text(design_.standing.status) +
           "; run it to see where");
    if ((design_.standing.flags & ~harmless_flags) != 0) warn(doubts());
    if (const std::string text = gaps(); !text.empty()) warn(text);
    std::vector<double> objectives = stored_.read("tried_objective", point_);
    std::erase_if(objectives, [](double value) { return std::isnan(value); });
    if (objectives.size() > 1 && std::ranges::min(objectives) == std::ranges::max(objectives))
      warn(goals_.objective().name +
           " is the same in every design, so the search had nothing to go by; vary something else, or over other "
           "ranges");
    for (const std::string& warning : own_warnings()) warn("with this design, " + warning);
  }

 private:
  search::Ending ending() const {
    return static_cast<search::Ending>(static_cast<int>(stored_.read_value("ending", point_)));
  }
  const Measure& measure_of(std::size_t bound) const { return goals_.measures()[goals_.bounds()[bound].measure]; }
  std::string quantity(double value, std::size_t bound) const { return format_quantity(value, measure_of(bound).unit); }

  std::string objective_text(const Assessment& design) const {
    return (design.is_cut_short ? "at least " : "") + format_quantity(design.objective, goals_.objective().unit, 6);
  }

  std::string value_text(std::size_t k) const {
    const DesignVariable& variable = optimization_.variables[k];
    const char* end = best_[k] == variable.range.lowest()    ? " (the lowest of its range)"
                      : best_[k] == variable.range.highest() ? " (the highest of its range)"
                                                             : "";
    return variable.text(best_[k]) + end;
  }

  // "at least 3 dB". The limit follows from the slack, since it may differ from point to point.
  std::string demand(std::size_t b) const {
    const Bound& bound = goals_.bounds()[b];
    const bool is_single = !bound.limit->axis || optimization_.sweeps.contains(*bound.limit->axis);
    const double limit = is_single ? bound.limit->at(point_)
                                   : design_.values[b] + (bound.is_minimum ? -design_.slacks[b] : design_.slacks[b]);
    return (bound.is_minimum ? "at least " : "at most ") + quantity(limit, b);
  }

  // Two levels differ by decibels, whatever they refer to.
  std::string shortfall(std::size_t b) const {
    const std::string& unit = measure_of(b).unit;
    return format_quantity(-design_.slacks[b], unit.starts_with("dB") ? "dB" : unit);
  }

  std::string misses() const {
    std::vector<std::string> missed;
    for (std::size_t b = 0; b < goals_.bounds().size(); ++b) {
      if (design_.slacks[b] < 0)
        missed.push_back(fmt::format("{} {} by {}", measure_of(b).name, demand(b), shortfall(b)));
    }
    return fmt::format("{}", fmt::join(missed, ", and "));
  }

  // A search finds such designs readily, as where it moves the last harmonic out of a band.
  std::set<std::string> infinite_margins() const {
    std::set<std::string> names;
    const auto note = [&](const Measure& measure, double value) {
      if (value == HUGE_VAL && measure.source.result->name.find("margin") != std::string::npos)
        names.insert(measure.name);
    };
    note(goals_.objective(), design_.objective);
    for (std::size_t b = 0; b < goals_.bounds().size(); ++b) note(measure_of(b), design_.values[b]);
    return names;
  }

  std::string status_text(Status status) const {
    const std::vector<Meaning>& statuses = optimization_.alterations.catalog().statuses;
    return std::ranges::find(statuses, static_cast<std::uint32_t>(status), &Meaning::value)->help;
  }

  search::Values values_of(std::size_t trial) const {
    const std::vector<double> all = stored_.read("tried_values", point_);
    const std::span<const double> own = std::span(all).subspan(trial * best_.size(), best_.size());
    return {own.begin(), own.end()};
  }

  // Names the design's flags, and the best design that has none.
  std::string doubts() const {
    std::vector<std::string> names;
    for (const Meaning& flag : optimization_.alterations.catalog().flags) {
      if ((design_.standing.flags & ~harmless_flags & flag.value) != 0) names.push_back(flag.name);
    }
    const std::string doubt = fmt::format("this design's figures are flagged {}", fmt::join(names, ", "));
    const std::vector<double> objectives = stored_.read("tried_objective", point_);
    const std::vector<double> feasible = stored_.read("tried_feasible", point_);
    const std::vector<double> flags = stored_.read("tried_flags", point_);
    const double sign = goals_.maximizes() ? 1 : -1;
    std::optional<std::size_t> sound;
    for (std::size_t t = 0; t < tried_; ++t) {
      if (feasible[t] == 0 || (static_cast<Flags>(flags[t]) & ~harmless_flags) != 0) continue;
      if (!sound || sign * objectives[t] > sign * objectives[*sound]) sound = t;
    }
    if (!sound) return doubt + ", and no feasible design that was tried is free of flags; run it to see where";
    return fmt::format("{}. The best that was tried without a flag reaches {}, with {}", doubt,
                       format_quantity(objectives[*sound], goals_.objective().unit),
                       describe_design(optimization_.variables, values_of(*sound)));
  }

  // Of the designs without an answer, or "".
  std::string gaps() const {
    std::vector<double> objectives = stored_.read("tried_objective", point_);
    objectives.resize(tried_);
    const auto is_missing = [](double value) { return std::isnan(value); };
    const auto first = std::ranges::find_if(objectives, is_missing);
    if (first == objectives.end()) return "";
    const search::Values values = values_of(first - objectives.begin());
    const Assessment design = optimization_.assess(values, point_);
    const Standing& why = design.standing;
    return fmt::format("{} of the {} designs have no answer and were passed over. With {}, for one: {}{}",
                       std::ranges::count_if(objectives, is_missing), tried_,
                       describe_design(optimization_.variables, values), why.reason,
                       why.ok() || design.is_refused ? "" : ", since " + status_text(why.status));
  }

  // What planning says of this design, and has not said of the study as it is written.
  std::set<std::string> own_warnings() const {
    std::set<std::string> warnings;
    for (const auto& last : optimization_.alterations.alter(assignments_of(optimization_.variables, best_))) {
      for (const Stage* stage : last->chain()) warnings.insert(stage->warnings().begin(), stage->warnings().end());
    }
    for (const Stage* stage : optimization_.alterations.chain()) {
      for (const std::string& warning : stage->warnings()) warnings.erase(warning);
    }
    return warnings;
  }

  const Optimization& optimization_;
  const Goals& goals_;
  const StoredResults& stored_;
  Point point_;
  std::string place_;
  std::size_t tried_;
  search::Values best_;
  Assessment design_;
};

std::string scope_line(const Optimization& optimization) {
  Axes worst;
  for (const Measure& measure : optimization.goals.measures()) worst.add(measure.source.result->point_axes);
  std::vector<std::string> names;
  for (const AxisRef& axis : worst.without(optimization.sweeps)) names.push_back(axis->name);
  const std::string over =
      names.empty() ? "" : fmt::format("Each figure is the worst over {}. ", fmt::join(names, ", "));
  return over +
         "The other stages' results, the verdict and the exit code are those of the study as written. Add these flags "
         "to the command to get this design's, and the caveats on its verdict.";
}

// For the figure's axes: each measure's name and unit, and each variable's unit.
void add_labels(const Optimization& optimization, NamedTexts& texts) {
  std::vector<std::string> condition_units;
  std::vector<std::string> variable_units;
  for (const Measure& measure : std::span(optimization.goals.measures()).subspan(1))
    condition_units.push_back(measure.unit);
  for (const DesignVariable& variable : optimization.variables) variable_units.push_back(variable.unit);
  texts["objective"] = optimization.goals.objective().name;
  texts["condition_units"] = json::strings(condition_units);
  texts["variable_units"] = json::strings(variable_units);
}

}  // namespace

Findings conclude_optimization(const Optimization& optimization) {
  const StoredResults& stored = optimization.stage.stored();
  const std::uint64_t searches = optimization.sweeps.points();
  Findings findings;
  std::vector<std::string> lines;
  std::uint64_t feasible = 0;
  std::string headline = "No design that was tried has an answer";
  for (std::uint64_t flat = 0; flat < searches; ++flat) {
    const Point point = optimization.sweeps.point(flat);
    if (stored.read_value("feasible", point) != 0) ++feasible;
    if (flat >= most_searches_shown) continue;
    if (stored.read_value("status", point) != 0) continue;  // the pipeline gives the reason
    const Account account(optimization, point);
    account.add_warnings(findings.warnings);
    headline = account.headline();
    account.add_lines(lines);
  }
  if (searches > 1) {
    headline = fmt::format("Each point of the sweeps has a search of its own, and {} of {} found a feasible design",
                           feasible, searches);
    lines.insert(lines.begin(), headline + ". For one design that serves them all, write 'sweeps: worst'.");
  }
  if (searches > most_searches_shown) {
    findings.warnings.push_back(
        fmt::format("the summary covers the first {} of {} searches, of which {} in all are feasible; for the others "
                    "read the results 'best', 'feasible', 'ending' and 'flags'",
                    most_searches_shown, searches, feasible));
  }
  if (stored.overview("status").highest > 0)
    findings.warnings.emplace_back("a search found no design with an answer; narrow the ranges, or mend the cause");
  lines.push_back(lines.empty() ? headline : scope_line(optimization));
  findings.texts["headline"] = headline;
  findings.texts["summary"] = fmt::format("{}", fmt::join(lines, "\n"));
  add_labels(optimization, findings.texts);
  return findings;
}

}  // namespace spurcast
