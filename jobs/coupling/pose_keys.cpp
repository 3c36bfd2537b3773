#include "jobs/coupling/pose_keys.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "pipeline/formats/geometry_files.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using Numbers = PoseSource::Numbers;
enum NumberIndex : std::size_t { x, y, z, tilt, azimuth };

constexpr double furthest = 1000;
constexpr double widest_angle = 720;
constexpr double seconds_per_listed_pose = 3e-7;

struct PoseNumber {
  const char* name;
  const char* result;  // of a list
  const char* unit;
  double limit;  // of its magnitude
  const char* help;
};

constexpr std::array<PoseNumber, PoseSource::number_count> pose_numbers = {{
    {"x", "pose_x", "m", furthest, "The x of the secondary's centre, across the primary's axis"},
    {"y", "pose_y", "m", furthest,
     "The y of the secondary's centre, across the primary's axis and at right angles to x"},
    {"z", "pose_z", "m", furthest, "The z of the secondary's centre, along the primary's axis"},
    {"tilt", "pose_tilt", "deg", widest_angle,
     "The angle from the primary's axis to the secondary's; at azimuth 0 a positive one leans towards +x"},
    {"azimuth", "pose_azimuth", "deg", widest_angle,
     "The direction in which the secondary's axis leans, from +x towards +y"},
}};

std::string key_path(const PoseNumber& number) { return std::string("pose.") + number.name; }

Key number_key(std::string path, const PoseNumber& number) {
  return key::quantity(std::move(path), number.unit, -number.limit, number.limit, number.help);
}

Pose make_pose(const Numbers& n) { return {{n[x], n[y], n[z]}, direction(n[tilt], n[azimuth])}; }

std::vector<Numbers> read_list(const Settings& settings) {
  std::vector<Numbers> list;
  if (settings.has("poses", Kind::file)) {
    for (const PoseRow& row : read_pose_rows(settings.file("poses"), furthest))
      list.push_back({row.x, row.y, row.z, row.tilt, row.azimuth});
  }
  for (std::size_t i = 0; i < settings.count("poses"); ++i)
    std::ranges::copy(settings.constants(fmt::format("poses.{}", i)), list.emplace_back().begin());
  if (list.empty()) settings.refuse("poses", "expected one or more poses");
  return list;
}

}  // namespace

std::vector<Key> pose_keys() {
  std::vector<Key> keys = {key::group("pose",
                                      "Where the secondary stands and points, in the primary's frame: the origin is "
                                      "the primary's centre, and z its axis")
                               .implied()};
  for (const PoseNumber& number : pose_numbers)
    keys.push_back(number_key(key_path(number), number).by_default("0").pose_axis());
  keys.push_back(key::file("poses", "Table of x, y, z, tilt and azimuth, in place of `pose`"));
  for (std::size_t k = 0; k < pose_numbers.size(); ++k) {
    Key key = number_key(fmt::format("poses[][{}]", k), pose_numbers[k]).fixed();
    key.help =
        fmt::format("A listed pose's {}, which means the same as {}", pose_numbers[k].name, key_path(pose_numbers[k]));
    keys.push_back(k < tilt ? key.required() : key.by_default("0"));
  }
  return keys;
}

std::vector<ResultDeclaration> listed_pose_results() {
  std::vector<ResultDeclaration> results;
  results.reserve(pose_numbers.size());
  for (const PoseNumber& number : pose_numbers)
    results.push_back(
        {number.result, number.unit, fmt::format("The {} of each pose in the list `poses`", number.name)});
  return results;
}

PoseSource::PoseSource(StagePlan& plan) {
  const Settings& settings = plan.settings();
  if (one_of(settings, {"pose", "poses"}, false) == "poses") {
    list_ = read_list(settings);
    axes_.add(plan.add_pose_axis({"pose", "1", "Position in the list of poses", {}, {}, list_.size()}));
    return;
  }
  axes_ = settings.axes_of("pose");
  for (std::size_t k = 0; k < number_count; ++k) numbers_[k] = &settings.number(key_path(pose_numbers[k]));
}

void PoseSource::add_list_task(StagePlan& plan) const {
  if (list_.empty()) return;
  add_point_task(plan, axes_, seconds_per_listed_pose, [this](Block& block, std::size_t i, const Point& point) {
    const Numbers& row = list_[axes_.flat(point)];
    for (std::size_t k = 0; k < number_count; ++k) block.real(pose_numbers[k].result)[i] = row[k];
    return Standing{};
  });
  for (const PoseNumber& number : pose_numbers) plan.add_result(number.result);
}

Pose PoseSource::at(const Point& point) const {
  if (!list_.empty()) return make_pose(list_[axes_.flat(point)]);
  Numbers values{};
  for (std::size_t k = 0; k < number_count; ++k) values[k] = numbers_[k]->at(point);
  return make_pose(values);
}

std::vector<Pose> PoseSource::at(const Block& block) const {
  std::vector<Pose> poses(block.size());
  if (!list_.empty()) {
    std::ranges::transform(block.indices(axes_), poses.begin(),
                           [&](std::uint64_t row) { return make_pose(list_[row]); });
    return poses;
  }
  std::array<std::vector<double>, number_count> n;
  for (std::size_t k = 0; k < number_count; ++k) n[k] = block.values(*numbers_[k]);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    poses[i].centre = {n[x][i], n[y][i], n[z][i]};
    // The angles seldom change from pose to pose, and their sines would be a good part of a pose's cost.
    const bool same_axis = i > 0 && n[tilt][i] == n[tilt][i - 1] && n[azimuth][i] == n[azimuth][i - 1];
    poses[i].axis = same_axis ? poses[i - 1].axis : direction(n[tilt][i], n[azimuth][i]);
  }
  return poses;
}

std::string PoseSource::listed_text(const Point& point) const {
  if (list_.empty()) return "";
  const Numbers& row = list_[axes_.flat(point)];
  std::array<std::string, number_count> parts;
  for (std::size_t k = 0; k < number_count; ++k)
    parts[k] = fmt::format("{} = {}", pose_numbers[k].name, format_quantity(row[k], pose_numbers[k].unit));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace spurcast
