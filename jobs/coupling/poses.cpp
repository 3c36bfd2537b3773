#include "jobs/coupling/poses.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

constexpr std::array<const char*, 5> names = {"x", "y", "z", "tilt", "azimuth"};
constexpr double furthest = 1000;

using Numbers = std::array<double, 5>;

struct PoseList {
  Axes axis;
  std::vector<Numbers> rows;
};

Column column(std::size_t k) {
  return k < 3 ? Column{{names[k]}, "m", -furthest, furthest, k == 2} : Column{{names[k]}, "deg", -720, 720, false};
}

Pose make_pose(const Numbers& n) { return {{n[0], n[1], n[2]}, direction(n[3], n[4])}; }

const Number& pose_number(const Stage& coupling, std::size_t k) {
  return coupling.number(std::string("pose.") + names[k]);
}

}  // namespace

std::vector<Key> pose_keys() {
  const std::array<const char*, 5> help = {
      "The secondary's centre, across the primary's axis", "The secondary's centre, across the other way",
      "The secondary's centre, along the primary's axis", "Between the two axes", "Of the tilt, from x towards y"};
  std::vector<Key> keys = {
      key::group("pose", "Where the secondary stands; the primary is at the origin, along z").implied()};
  const auto number = [&](std::string path, std::size_t k) {
    return key::quantity(std::move(path), column(k).unit, column(k).min, column(k).max, help[k]);
  };
  for (std::size_t k = 0; k < names.size(); ++k)
    keys.push_back(number(std::string("pose.") + names[k], k).by_default("0").pose_axis());
  keys.push_back(key::file("poses", "Table of x, y, z, tilt and azimuth, in place of `pose`"));
  for (std::size_t k = 0; k < names.size(); ++k) {
    const Key key = number(fmt::format("poses[][{}]", k), k).fixed();
    keys.push_back(k < 3 ? key.required() : key.by_default("0"));
  }
  return keys;
}

Axes plan_poses(Stage& coupling) {
  if (one_of(coupling, {"pose", "poses"}, false) != "poses") return {};
  PoseList list;
  if (coupling.has("poses", Kind::file)) {
    const Table table(coupling.file("poses"), {column(0), column(1), column(2), column(3), column(4)});
    list.rows.resize(table.rows());
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (!table.has(names[k]))
        coupling.warn("poses", fmt::format("the table has no column {}, which is taken as 0", names[k]));
      if (table.has(names[k]))
        std::ranges::for_each(
            list.rows, [k, value = table.numbers(names[k]).begin()](Numbers& row) mutable { row[k] = *value++; });
    }
  }
  for (std::size_t i = 0; i < coupling.count("poses"); ++i) {
    std::ranges::copy(coupling.constants(fmt::format("poses.{}", i)), list.rows.emplace_back().begin());
  }
  if (list.rows.empty()) coupling.refuse("poses", "expected one or more poses");
  list.axis.add(coupling.add_pose_axis({"pose", "1", "Position in the list of poses", {}, {}, list.rows.size()}));
  return coupling.keep(std::move(list)).axis;
}

Numbers listed_pose(const Stage& coupling, const Point& point) {
  const PoseList& list = *coupling.kept<PoseList>();
  return list.rows[list.axis.flat(point)];
}

Pose pose_at(const Stage& coupling, const Point& point) {
  if (coupling.kept<PoseList>() != nullptr) return make_pose(listed_pose(coupling, point));
  Numbers numbers{};
  for (std::size_t k = 0; k < names.size(); ++k) numbers[k] = pose_number(coupling, k).at(point);
  return make_pose(numbers);
}

std::vector<Pose> block_poses(const Stage& coupling, const Block& block) {
  std::vector<Pose> poses(block.size());
  if (const PoseList* list = coupling.kept<PoseList>()) {
    std::ranges::transform(block.indices(list->axis), poses.begin(),
                           [&](std::uint64_t row) { return make_pose(list->rows[row]); });
    return poses;
  }
  std::array<std::vector<double>, 5> n;
  for (std::size_t k = 0; k < names.size(); ++k) n[k] = block.values(pose_number(coupling, k));
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const bool same_axis = i > 0 && n[3][i] == n[3][i - 1] && n[4][i] == n[4][i - 1];
    poses[i] = {{n[0][i], n[1][i], n[2][i]}, same_axis ? poses[i - 1].axis : direction(n[3][i], n[4][i])};
  }
  return poses;
}

}  // namespace spurcast
