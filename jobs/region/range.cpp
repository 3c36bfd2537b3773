// The keys, results and tasks of a region's read range.
#include "jobs/region/range.hpp"

#include <fmt/format.h>

#include "pipeline/error.hpp"
#include "pipeline/plan/design_columns.hpp"

namespace spurcast {
namespace {

// Rough costs: of reading a map's values where its lines end, of each of its poses, and of each sample's range.
constexpr double seconds_per_map = 2e-5;
constexpr double seconds_per_pose = 1e-8;
constexpr double seconds_per_sample = 2e-8;

std::vector<std::vector<double>> values_of(const PosePath& path) {
  std::vector<std::vector<double>> values;
  values.reserve(path.coordinates.size());
  for (const AxisRef& sweep : path.coordinates) values.push_back(sweep->values);
  return values;
}

// By its axis, or by a coordinate that it moves.
const PosePath* path_named(const Region& region, const std::string& name) {
  for (const PosePath& path : region.paths) {
    if (path.moves() && path.axis->name == name) return &path;
  }
  for (const PosePath& path : region.paths) {
    for (const AxisRef& sweep : path.coordinates) {
      if (sweep->description.ends_with("." + name)) return &path;
    }
  }
  return nullptr;
}

std::optional<RangeLines> plainly_meant(const Region& region) {
  const PosePath* path = path_named(region, "z");
  if (path == nullptr && region.dimensions() == 1) path = &*std::ranges::find_if(region.paths, &PosePath::moves);
  if (path == nullptr) return std::nullopt;
  const std::optional<OutwardPath> outward = outward_path(values_of(*path), Direction::longer);
  if (!outward) return std::nullopt;
  return RangeLines{.path = path, .outward = *outward};
}

// Such a study is not refused for a range that it has not asked for.
bool has_axis_named_like_range(const Stage& stage) {
  return std::ranges::any_of(
      range_results(), [&](const ResultDeclaration& result) { return stage.axes().find(result.name) != nullptr; });
}

RangeLines named_by_study(const Region& region, const Settings& settings) {
  const std::string& written = settings.word("along");
  Direction direction = Direction::longer;
  if (written.starts_with('+')) direction = Direction::positive;
  if (written.starts_with('-')) direction = Direction::negative;
  const std::string name = written.substr(direction == Direction::longer ? 0 : 1);
  const PosePath* path = path_named(region, name);
  if (path == nullptr) {
    std::vector<std::string> names;
    for (const PosePath& known : region.paths) {
      if (known.moves()) names.push_back(known.axis->name);
    }
    const std::string theirs = names.empty() ? "no x, y or z" : fmt::format("{}", fmt::join(names, " and "));
    settings.refuse("along", fmt::format("expected a swept coordinate, found {}; these results sweep {}.{}",
                                         in_quotes(written), theirs, suggestion(name, names)));
  }
  const std::optional<OutwardPath> outward = outward_path(values_of(*path), direction);
  if (!outward)
    settings.refuse("along", "a range needs two or more steps that lead away from the origin along " + written);
  return {.path = path, .outward = *outward};
}

void add_range(StagePlan& plan, const char* range, const char* cut, const char* flags, const char* column) {
  Result& figure = plan.add_result(range);
  figure.attributes[attribute::flags_in] = flags;
  figure.attributes[attribute::at_least_where] = cut;
  if (column != nullptr) figure.attributes[attribute::design_column] = column;
  plan.add_result(cut).attributes = {{attribute::flags_in, flags},
                                     {"flag_values", "0 1 2 3"},
                                     {"flag_meanings", "not_cut map_edge no_answer last_step"}};
}

// The best orientation has no column where it is also the worst.
const char* column_title(const RangeCase& range_case, const RangeLines& lines) {
  if (&range_case == &range_cases.front()) return "range";
  return lines.orientations.points() > 1 ? "best range" : nullptr;
}

}  // namespace

Point RangeLines::point(std::uint64_t line) const {
  return orientations.point(line / places.points(), places.point(line % places.points(), centre));
}

std::string RangeLines::name() const {
  const char* sign = outward.has_other_side ? "+" : "";
  return (outward.is_negative ? "-" : sign) + path->axis->name;
}

std::vector<Key> range_keys() {
  return {key::word("along", {"none"}, "Asks for no read range to be found"),
          key::text("along",
                    "The swept coordinate of the read range, such as x, or -x for its negative side. If left out: z, "
                    "or the only one that is swept"),
          key::word("across", {"centre", "every"},
                    "Where on the other swept coordinates the range is taken: nearest to 0, or the least of all")
              .by_default("centre")};
}

std::vector<ResultDeclaration> range_results() {
  const char* cut_help =
      "Not 0 where that range may be longer: 1 at the map's edge, 2 before a point without an answer, 3 where a "
      "condition cannot be interpolated";
  return {
      {"read_range", "m", "How far the conditions hold without a break, at the worst swept orientation; 0 for nowhere"},
      {"read_range_cut", "1", cut_help, {}, Type::byte},
      {"best_read_range", "m", "The read range at the best swept orientation"},
      {"best_read_range_cut",
       "1",
       "Not 0 where best_read_range may be longer, with the codes of read_range_cut",
       {},
       Type::byte},
      {"read_range_start", "m", "The nearest step from which the conditions hold; NaN for nowhere", {"range_case"}},
      {"read_range_again",
       "m",
       "The furthest step at which they hold again beyond a dead zone; else NaN",
       {"range_case"}},
      {"read_range_pose",
       "1",
       "Flat index, on the pose axes, of the first pose of the line that decides",
       {"range_case"}},
      {"least_read_range", "m", "The least read_range of all samples"},
      {"least_read_range_cut", "1", "The read_range_cut of the sample with the least range", {}, Type::byte},
      {"least_best_read_range", "m", "The least best_read_range of all samples"},
      {"least_best_read_range_cut",
       "1",
       "The best_read_range_cut of the sample with the least such range",
       {},
       Type::byte}};
}

std::optional<RangeLines> read_range_lines(const Region& region, const Settings& settings) {
  std::optional<RangeLines> lines;
  if (settings.has("along", Kind::text)) lines = named_by_study(region, settings);
  if (!settings.has("along") && !has_axis_named_like_range(region.stage)) lines = plainly_meant(region);
  if (!lines) {
    if (settings.written("across"))
      settings.refuse("across", "this needs a read range: name its coordinate in 'along'");
    return lines;
  }
  for (const PosePath& path : region.paths) {
    if (&path == lines->path) continue;
    if (!path.moves()) {
      lines->orientations.add(path.axis);
    } else if (settings.word("across") == "every") {
      lines->places.add(path.axis);
    } else {
      lines->centre.index[path.axis->id] = static_cast<std::uint32_t>(nearest_step(values_of(path)));
      lines->centred.push_back(&path);
    }
  }
  return lines;
}

void add_range_task(StagePlan& plan, const Region& region, const RangeLines& lines) {
  Axis cases{"range_case", "1", "The worst and the best orientation"};
  for (const RangeCase& range_case : range_cases) cases.labels.emplace_back(range_case.name);
  plan.define_axis(std::move(cases));
  plan.add_task(region.stage.axes().without(region.poses),
                seconds_per_map + seconds_per_pose * static_cast<double>(region.poses.points()),
                [&] { return range_worker(region, lines); });
  for (const RangeCase& range_case : range_cases) {
    add_range(plan, range_case.range, range_case.cut, "share_flags",
              region.samples.empty() ? column_title(range_case, lines) : nullptr);
  }
  for (const char* detail : {"read_range_start", "read_range_again", "read_range_pose"})
    plan.add_result(detail).attributes[attribute::flags_in] = "share_flags";
}

void add_least_range_task(StagePlan& plan, const Region& region, const RangeLines& lines) {
  plan.add_task(region.stage.axes().of_kind(AxisKind::sweep),
                seconds_per_map + seconds_per_sample * static_cast<double>(region.samples.points()),
                [&] { return least_range_worker(region); });
  for (const RangeCase& range_case : range_cases)
    add_range(plan, range_case.least, range_case.least_cut, "yield_flags", column_title(range_case, lines));
}

}  // namespace spurcast
