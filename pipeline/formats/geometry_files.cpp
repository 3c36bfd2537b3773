#include "pipeline/formats/geometry_files.hpp"

#include <fmt/format.h>

#include "pipeline/formats/table.hpp"

namespace spurcast {

std::vector<TurnRow> read_turn_rows(const DataFile& file, std::size_t most_turns) {
  constexpr double largest_coil = 5;
  constexpr double thickest_wire = 0.05;
  constexpr double smallest = 1e-6;
  const Table table(file,
                    {{.names = {"radius", "turn_radius", "r"},
                      .unit = "m",
                      .min = smallest,
                      .max = largest_coil,
                      .qualifiers = "turn"},
                     {.names = {"axial", "turn_axial", "z"},
                      .unit = "m",
                      .min = -largest_coil,
                      .max = largest_coil,
                      .qualifiers = "turn position"},
                     {.names = {"wire_radius", "conductor_radius"}, .unit = "m", .min = smallest, .max = thickest_wire},
                     {.names = {"insulation", "enamel"},
                      .unit = "m",
                      .min = 0,
                      .max = thickest_wire,
                      .qualifiers = "thickness wire"}});
  if (table.rows() > most_turns) table.refuse(most_turns, fmt::format("more than the limit of {} turns", most_turns));
  std::vector<TurnRow> turns;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    TurnRow turn{table.numbers("radius")[i], table.numbers("axial")[i], table.numbers("wire_radius")[i],
                 table.numbers("insulation")[i], table.where(i)};
    if (turn.wire_radius + turn.insulation >= turn.radius) table.refuse(i, "the wire reaches the axis");
    turns.push_back(std::move(turn));
  }
  return turns;
}

std::vector<PoseRow> read_pose_rows(const DataFile& file, double furthest) {
  constexpr double two_turns = 720;
  const auto position = [&](const std::string& name) {
    return Column{.names = {name},
                  .unit = "m",
                  .min = -furthest,
                  .max = furthest,
                  .required = name == "z",
                  .qualifiers = "pose position pos offset"};
  };
  const auto angle = [&](const std::string& name) {
    return Column{.names = {name},
                  .unit = "deg",
                  .min = -two_turns,
                  .max = two_turns,
                  .required = false,
                  .qualifiers = "pose angle"};
  };
  const Layout columns = {position("x"), position("y"), position("z"), angle("tilt"), angle("azimuth")};
  const Table table(file, columns);
  const auto numbers = [&](const std::string& name) {
    if (table.has(name)) return table.numbers(name);
    file.warn(fmt::format("the table has no column {}, which is taken as 0", name));
    return std::vector<double>(table.rows());
  };
  const std::vector<double> x = numbers("x");
  const std::vector<double> y = numbers("y");
  const std::vector<double> z = numbers("z");
  const std::vector<double> tilt = numbers("tilt");
  const std::vector<double> azimuth = numbers("azimuth");
  std::vector<PoseRow> poses;
  poses.reserve(table.rows());
  for (std::size_t i = 0; i < table.rows(); ++i) poses.push_back({x[i], y[i], z[i], tilt[i], azimuth[i]});
  return poses;
}

}  // namespace spurcast
