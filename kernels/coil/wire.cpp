#include "kernels/coil/wire.hpp"

#include <array>
#include <cmath>

namespace spurcast {
namespace {

// Diameters, in 0.0001 inch.
struct Enamel {
  int least_increase;
  int greatest_overall;
};
struct Gauge {
  int bare;
  int tolerance;
  Enamel single;
  Enamel heavy;
  Enamel triple;
};

constexpr std::array<Gauge, thinnest_gauge - thickest_gauge + 1> gauges = {{
    {641, 6, {16, 666}, {32, 682}, {48, 700}},  // 14
    {571, 6, {15, 594}, {30, 609}, {45, 627}},  // 15
    {508, 5, {14, 531}, {29, 545}, {43, 562}},  // 16
    {453, 5, {14, 475}, {28, 488}, {41, 504}},  // 17
    {403, 4, {13, 424}, {26, 437}, {39, 452}},  // 18
    {359, 4, {12, 379}, {25, 391}, {37, 406}},  // 19
    {320, 3, {12, 339}, {23, 351}, {35, 364}},  // 20
    {285, 3, {11, 303}, {22, 314}, {33, 326}},  // 21
    {253, 3, {11, 270}, {21, 281}, {32, 293}},  // 22
    {226, 2, {10, 243}, {20, 253}, {30, 264}},  // 23
    {201, 2, {10, 217}, {19, 227}, {29, 238}},  // 24
    {179, 2, {9, 194}, {18, 203}, {27, 214}},   // 25
    {159, 2, {9, 173}, {17, 182}, {26, 193}},   // 26
    {142, 1, {8, 156}, {16, 164}, {24, 173}},   // 27
    {126, 1, {8, 140}, {16, 147}, {23, 156}},   // 28
    {113, 1, {7, 126}, {15, 133}, {22, 142}},   // 29
    {100, 1, {7, 112}, {14, 119}, {21, 128}},   // 30
    {89, 1, {6, 100}, {13, 108}, {19, 116}},    // 31
    {80, 1, {6, 91}, {12, 98}, {18, 105}},      // 32
    {71, 1, {5, 81}, {10, 88}, {17, 95}},       // 33
    {63, 1, {5, 72}, {10, 78}, {15, 84}},       // 34
    {56, 1, {4, 64}, {9, 70}, {14, 76}},        // 35
    {50, 1, {4, 58}, {8, 63}, {13, 69}},        // 36
    {45, 1, {3, 52}, {8, 57}, {12, 62}},        // 37
    {40, 1, {3, 47}, {7, 51}, {11, 56}},        // 38
    {35, 1, {2, 41}, {6, 45}, {10, 50}},        // 39
    {31, 1, {2, 37}, {6, 40}, {9, 44}},         // 40
    {28, 1, {2, 33}, {5, 36}, {8, 40}},         // 41
    {25, 1, {2, 30}, {4, 32}, {7, 37}},         // 42
    {22, 1, {2, 26}, {4, 29}, {6, 33}},         // 43
    {20, 1, {1, 24}, {4, 27}, {6, 30}},         // 44
}};

// To 0.1 micrometre, as table 2 of the thesis rounds them.
double metres(double size) { return std::round(size * 25.4) / 1e7; }

}  // namespace

Wire awg_wire(int gauge, EnamelBuild build) {
  const Gauge& sizes = gauges.at(gauge - thickest_gauge);
  Enamel enamel = sizes.single;
  if (build == EnamelBuild::heavy) enamel = sizes.heavy;
  if (build == EnamelBuild::triple) enamel = sizes.triple;
  const double bare = sizes.bare;
  const double least = enamel.least_increase;
  const double most = enamel.greatest_overall - bare - sizes.tolerance;
  return {{metres((bare - sizes.tolerance) / 2), metres(bare / 2), metres((bare + sizes.tolerance) / 2)},
          {metres(least) / 2, metres((least + most) / 2) / 2, metres(most) / 2}};
}

}  // namespace spurcast
