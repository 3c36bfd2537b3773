#include "kernels/coil/wire.hpp"

#include <array>
#include <cmath>

namespace spurcast {
namespace {

// In 0.0001 inch: the bare diameter and its tolerance; then, for each build, the least increase and the greatest
// overall diameter.
constexpr std::array<std::array<int, 8>, thinnest_gauge - thickest_gauge + 1> sizes = {{
    {641, 6, 16, 666, 32, 682, 48, 700}, {571, 6, 15, 594, 30, 609, 45, 627}, {508, 5, 14, 531, 29, 545, 43, 562},
    {453, 5, 14, 475, 28, 488, 41, 504}, {403, 4, 13, 424, 26, 437, 39, 452}, {359, 4, 12, 379, 25, 391, 37, 406},
    {320, 3, 12, 339, 23, 351, 35, 364}, {285, 3, 11, 303, 22, 314, 33, 326}, {253, 3, 11, 270, 21, 281, 32, 293},
    {226, 2, 10, 243, 20, 253, 30, 264}, {201, 2, 10, 217, 19, 227, 29, 238}, {179, 2, 9, 194, 18, 203, 27, 214},
    {159, 2, 9, 173, 17, 182, 26, 193},  {142, 1, 8, 156, 16, 164, 24, 173},  {126, 1, 8, 140, 16, 147, 23, 156},
    {113, 1, 7, 126, 15, 133, 22, 142},  {100, 1, 7, 112, 14, 119, 21, 128},  {89, 1, 6, 100, 13, 108, 19, 116},
    {80, 1, 6, 91, 12, 98, 18, 105},     {71, 1, 5, 81, 10, 88, 17, 95},      {63, 1, 5, 72, 10, 78, 15, 84},
    {56, 1, 4, 64, 9, 70, 14, 76},       {50, 1, 4, 58, 8, 63, 13, 69},       {45, 1, 3, 52, 8, 57, 12, 62},
    {40, 1, 3, 47, 7, 51, 11, 56},       {35, 1, 2, 41, 6, 45, 10, 50},       {31, 1, 2, 37, 6, 40, 9, 44},
    {28, 1, 2, 33, 5, 36, 8, 40},        {25, 1, 2, 30, 4, 32, 7, 37},        {22, 1, 2, 26, 4, 29, 6, 33},
    {20, 1, 1, 24, 4, 27, 6, 30},
}};

// To 0.1 micrometre, as table 2 of the thesis rounds them.
double metres(double size) { return std::round(size * 25.4) / 1e7; }

}  // namespace

Wire awg_wire(int gauge, int build) {
  const std::array<int, 8>& row = sizes.at(gauge - thickest_gauge);
  const double bare = row[0];
  const double least = row.at(2 * build);
  const double most = row.at(2 * build + 1) - bare - row[1];
  return {{metres((bare - row[1]) / 2), metres(bare / 2), metres((bare + row[1]) / 2)},
          {metres(least) / 2, metres((least + most) / 2) / 2, metres(most) / 2}};
}

}  // namespace spurcast
