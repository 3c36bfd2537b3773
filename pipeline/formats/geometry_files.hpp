// Tables of turns and of poses, in metres and degrees and in the file's order. Both readers throw InputError.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

struct TurnRow {
  double radius;
  double axial;
  double wire_radius;
  double insulation;
  std::string where;  // "row 3 (line 5)", for a message
};

std::vector<TurnRow> read_turn_rows(const DataFile& file, std::size_t most_turns);

struct PoseRow {
  double x;
  double y;
  double z;
  double tilt;
  double azimuth;
};

// Only z is required. Another column that is missing is taken as 0, with a warning.
std::vector<PoseRow> read_pose_rows(const DataFile& file, double furthest);

}  // namespace spurcast
