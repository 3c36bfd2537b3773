#include "jobs/optimize/goals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "jobs/planning.hpp"
#include "jobs/reduction/caveats.hpp"
#include "pipeline/error.hpp"
#include "pipeline/plan/design_columns.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_conditions = 32;
// A design's notes are each bound's value, and then these.
enum Note : std::size_t { status_note, flags_note, cut_note, own_notes };

// Visits a result's doubles at every point but along the axes that are held: visit(flat index, row).
template <class Visit>
void visit_rows(ResultRef source, const Axes& held, const Point& point, Visit visit) {
  const Axes& axes = source.result->point_axes;
  Axes trailing;  // along these the rows are neighbours
  std::size_t split = axes.size();
  while (split > 0 && !held.contains(*axes[split - 1])) --split;
  for (std::size_t k = split; k < axes.size(); ++k) trailing.add(axes[k]);
  const Axes leading = axes.without(held).without(trailing);
  const std::size_t width = source.result->point_doubles();
  const auto visit_piece = [&](std::uint64_t flat, std::span<const double> rows) {
    for (std::size_t at = 0; at < rows.size(); at += width) visit(flat++, &rows[at]);
  };
  for (std::uint64_t run = 0; run < leading.points(); ++run) {
    const std::uint64_t first = axes.flat(trailing.point(0, leading.point(run, point)));
    source.stage->stored().scan(source.result->name, visit_piece, first, first + trailing.points());
  }
}

// By its label, or by its value. Throws InputError, without a location, like the next.
std::uint64_t find_on(const Axis& axis, const std::string& place) {
  constexpr double rounding = 1e-9;
  if (!axis.labels.empty()) {
    const auto found = std::ranges::find(axis.labels, place);
    if (found != axis.labels.end()) return found - axis.labels.begin();
    throw InputError(fmt::format("expected one of {} as the {}, found {}", fmt::join(axis.labels, ", "), axis.name,
                                 in_quotes(place)));
  }
  const double value = parse_quantity(place, axis.unit);
  for (std::uint64_t i = 0; i < axis.size(); ++i) {
    if (std::abs(axis.value(i) - value) <= rounding * std::abs(value)) return i;
  }
  throw InputError(fmt::format("the axis {} has no value {}", axis.name, in_quotes(place)));
}

// The measure's places among the result's values at a point. A design may change their number.
std::vector<std::size_t> columns_of(const Measure& measure, const Result& result) {
  std::vector<std::size_t> columns = {0};
  std::vector<std::string> names;
  for (const AxisRef& axis : result.own_axes) {
    names.push_back(axis->name);
    const auto place = measure.places.find(axis->name);
    const bool is_chosen = place != measure.places.end();
    const std::uint64_t first = is_chosen ? find_on(*axis, place->second) : 0;
    const std::uint64_t end = is_chosen ? first + 1 : axis->size();
    std::vector<std::size_t> finer;
    for (const std::size_t column : columns) {
      for (std::uint64_t i = first; i < end; ++i) finer.push_back(column * axis->size() + i);
    }
    columns = std::move(finer);
  }
  for (const auto& place : measure.places) {
    if (std::ranges::count(names, place.first) > 0) continue;
    throw InputError(fmt::format("{} has no axis {} of its own. It has: {}", result.name, in_quotes(place.first),
                                 names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
  }
  if (columns.empty()) throw InputError(result.name + " has no values");
  return columns;
}

Measure read_measure(const Settings& settings, const std::string& item) {
  const Variable variable = read_variable(settings, item);
  Measure measure{item, variable.name, variable.title, variable.unit, variable.source, {}};
  for (const Stage* stage : variable.source.stage->chain()) {
    if (stage->job().name == "optimize")
      settings.refuse(item, "this rests on another optimisation. Put all the variables into one");
  }
  if (settings.has(item + ".harmonic"))
    measure.places["harmonic"] = fmt::format("{}", settings.constant(item + ".harmonic"));
  for (const std::string& axis : settings.names(item + ".at")) {
    const std::string& place = settings.word(fmt::format("{}.at.{}", item, axis));
    if (!measure.places.emplace(axis, place).second) settings.refuse(item + ".at", "the harmonic is given twice");
    measure.label += fmt::format("[{}]", place);
    measure.name += fmt::format(" ({} {})", axis, place);
  }
  try {
    columns_of(measure, *measure.source.result);
  } catch (const InputError& error) {
    settings.refuse(item + ".at", error.what());
  }
  return measure;
}

// The least and the greatest of a measure's values at one point, or none.
struct Extremes {
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;

  bool empty() const { return least > greatest; }
};

// Reads one measure of one design.
class MeasureReader {
 public:
  MeasureReader(const Measure& measure, const Stage& stage, const Axes& held, const Point& point)
      : measure_(measure), source_{&stage, stage.find_result(measure.source.result->name)}, held_(held), point_(point) {
    if (source_.result == nullptr) throw InputError(no_such_result(stage, measure.source.result->name));
    columns_ = columns_of(measure, *source_.result);
  }

  const Axes& axes() const { return source_.result->point_axes; }

  // Calls visit(flat index, extremes) for each point, and returns why some have no value, or "".
  template <class Visit>
  std::string each_point(Visit visit) const {
    const Variable variable{.part = source_.result->type == Type::complex ? Part::magnitude : Part::real};
    const Result* companion = named_by(source_, attribute::missing_with);
    std::vector<double> companions(companion != nullptr ? companion->point_doubles() : 0);
    std::string gap;
    visit_rows(source_, held_, point_, [&](std::uint64_t flat, const double* row) {
      if (companion != nullptr) source_.stage->stored().read(*companion, flat, 1, companions);
      Extremes found;
      for (const std::size_t column : columns_) {
        const double value = variable.value(row, column);
        if (std::isnan(value) || (companion != nullptr && std::isnan(companions[column]))) continue;
        found.least = std::min(found.least, value);
        found.greatest = std::max(found.greatest, value);
      }
      if (!found.empty()) {
        visit(flat, found);
      } else if (gap.empty()) {
        gap = lacking(axes(), flat);
      }
    });
    return gap;
  }

  // The first status that is not good among the points behind it, and all their flags.
  Standing standing() const {
    Standing found;
    const Result& status = source_.stage->result("status");
    visit_rows({source_.stage, &status}, held_, point_, [&](std::uint64_t flat, const double* row) {
      if (*row == 0 || !found.ok()) return;
      found.status = static_cast<Status>(static_cast<int>(*row));
      found.reason = lacking(status.point_axes, flat);
    });
    visit_rows(flag_sources({&source_, 1}).front(), held_, point_,
               [&](std::uint64_t /*flat*/, const double* row) { found.flags |= static_cast<Flags>(*row); });
    return found;
  }

  // Whole numbers cannot be NaN, so only the status tells that they mean nothing.
  bool ends_with_status() const {
    return is_in_first_task(source_) && !source_.result->attributes.contains(attribute::unanswered_fails);
  }

  bool is_cut_short(std::uint64_t flat) const {
    const Result* cut = named_by(source_, attribute::at_least_where);
    return cut != nullptr && source_.stage->stored().read_value(cut->name, axes().point(flat, point_)) != 0;
  }

 private:
  std::string lacking(const Axes& axes, std::uint64_t flat) const {
    const std::string place = axes.without(held_).describe(axes.point(flat));
    return fmt::format("{} has no value{}{}", measure_.name, place.empty() ? "" : " at ", place);
  }

  const Measure& measure_;
  ResultRef source_;
  const Axes& held_;
  const Point& point_;
  std::vector<std::size_t> columns_;
};

// A limit may be swept or drawn. Where the result lacks its axis, the strictest value counts.
double limit_at(const Bound& bound, const Axes& axes, std::uint64_t flat, const Axes& held, const Point& point) {
  const Number& limit = *bound.limit;
  if (!limit.axis || held.contains(*limit.axis)) return limit.at(point);
  if (axes.contains(*limit.axis)) return limit.at(axes.point(flat, point));
  return bound.is_minimum ? limit.highest : limit.lowest;
}

}  // namespace

Goals::Goals(const Settings& settings) {
  const std::string sense(one_of(settings, {"maximize", "minimize"}, true));
  maximizes_ = sense == "maximize";
  measures_.push_back(read_measure(settings, sense));
  const Result& result = *objective().source.result;
  if (maximizes_ && result.type == Type::complex && columns_of(objective(), result).size() > 1 &&
      result.own_axes.front()->name == "harmonic" && !objective().places.contains("harmonic")) {
    settings.refuse(sense, "expected a harmonic, such as 'harmonic: 1': else the weakest of all would count");
  }
  if (settings.count("require") > most_conditions)
    settings.refuse("require", fmt::format("more than the limit of {} conditions", most_conditions));
  for (std::size_t c = 0; c < settings.count("require"); ++c) {
    const std::string item = fmt::format("require.{}", c);
    const Number* min = settings.has(item + ".min") ? &settings.number(item + ".min") : nullptr;
    const Number* max = settings.has(item + ".max") ? &settings.number(item + ".max") : nullptr;
    if (min == nullptr && max == nullptr) settings.refuse(item, "expected min, max or both");
    if (min != nullptr && max != nullptr && min->lowest > max->highest)
      settings.refuse(item + ".min", "this is above max");
    if (min != nullptr) bounds_.push_back({measures_.size(), true, min});
    if (max != nullptr) bounds_.push_back({measures_.size(), false, max});
    measures_.push_back(read_measure(settings, item));
  }
}

std::vector<const Stage*> Goals::stages() const {
  std::vector<const Stage*> stages;
  stages.reserve(measures_.size());
  for (const Measure& measure : measures_) stages.push_back(measure.source.stage);
  return stages;
}

Assessment Goals::without_answer(Standing standing) const {
  const std::vector<double> none(bounds_.size(), NAN);
  return {NAN, none, none, std::move(standing)};
}

Assessment Goals::assess(const std::vector<const Stage*>& altered, const Axes& held, const Point& point) const {
  Assessment found = without_answer({});
  for (std::size_t m = 0; m < measures_.size(); ++m) {
    const MeasureReader reader(measures_[m], *altered[m], held, point);
    // A comparison with NaN is false, so the first point always counts.
    const auto take_objective = [&](std::uint64_t flat, const Extremes& values) {
      if (maximizes_ ? values.least >= found.objective : values.greatest <= found.objective) return;
      found.objective = maximizes_ ? values.least : values.greatest;
      found.is_cut_short = reader.is_cut_short(flat);
    };
    const auto take_condition = [&](std::uint64_t flat, const Extremes& values) {
      for (std::size_t b = 0; b < bounds_.size(); ++b) {
        const Bound& bound = bounds_[b];
        if (bound.measure != m) continue;
        const double limit = limit_at(bound, reader.axes(), flat, held, point);
        const double slack = bound.is_minimum ? values.least - limit : limit - values.greatest;
        if (slack >= found.slacks[b]) continue;
        found.slacks[b] = slack;
        found.values[b] = bound.is_minimum ? values.least : values.greatest;
      }
    };
    const std::string gap = m == 0 ? reader.each_point(take_objective) : reader.each_point(take_condition);
    const Standing standing = reader.standing();
    if (!gap.empty() || (!standing.ok() && reader.ends_with_status()))
      return without_answer({standing.status, 0, gap.empty() ? standing.reason : gap});
    found.standing.flags |= standing.flags;
    if (found.standing.ok()) found.standing.status = standing.status;
  }
  return found;
}

std::size_t Goals::notes() const { return bounds_.size() + own_notes; }

search::Figures Goals::figures(const Assessment& assessment) const {
  search::Figures figures{maximizes_ ? -assessment.objective : assessment.objective, assessment.slacks,
                          assessment.values};
  figures.notes.resize(notes());
  const std::span<double> own = std::span(figures.notes).last(own_notes);
  own[status_note] = static_cast<int>(assessment.standing.status);
  own[flags_note] = assessment.standing.flags;
  own[cut_note] = assessment.is_cut_short ? 1 : 0;
  return figures;
}

Assessment Goals::assessment(const search::Figures& figures) const {
  const std::span<const double> own = std::span(figures.notes).last(own_notes);
  return {maximizes_ ? -figures.objective : figures.objective,
          figures.slacks,
          {figures.notes.begin(), figures.notes.begin() + std::ssize(bounds_)},
          {static_cast<Status>(static_cast<int>(own[status_note])), static_cast<Flags>(own[flags_note]), ""},
          own[cut_note] != 0};
}

}  // namespace spurcast
