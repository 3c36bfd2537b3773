#include "kernels/coil/winding.hpp"

#include <gtest/gtest.h>

#include <random>

namespace spurcast {
namespace {

const Wire wire{{88e-6, 90e-6, 92e-6}, {6e-6, 9e-6, 12e-6}};

TEST(Winding, NoTurnOverlapsAnotherOrTheBobbin) {
  std::mt19937 engine(1);
  const auto uniform = [&] { return std::uniform_real_distribution(1e-9, 1.0)(engine); };
  for (int shape = 0; shape < 300; ++shape) {
    const int per_layer = 1 + static_cast<int>(20 * uniform());
    const double pitch = 198e-6 * (1 + 1.5 * uniform() * uniform());
    const Winding w{0.002 + 0.05 * uniform(),
                    pitch * (per_layer + 0.5 + uniform()),
                    pitch,
                    per_layer,
                    1 + static_cast<int>(100 * uniform()),
                    wire};
    const std::vector<Turn> turns =
        wind(w, {2e-4 * uniform(), 2e-4 * uniform(), shape % 3 * 5e-5 * uniform(), shape % 2 == 0, uniform});
    ASSERT_EQ(std::ssize(turns), w.turns);
    EXPECT_FALSE(find_overlap(turns)) << shape;
    const Ring box = outline(turns);
    EXPECT_GE(box.radius - box.height / 2, w.bobbin_diameter / 2 - 1e-12);
    EXPECT_LE(std::abs(box.axial) + box.length / 2, w.length / 2 + 1e-12);
  }
}

TEST(Winding, WithoutDisorderEachLayerRestsInTheGrooves) {
  const std::vector<Turn> turns = wind({0.051, 0.0029, 2e-4, 14, 94, wire}, {0, 0, 0, false, [] { return 0.9; }});
  for (int i = 0; i < 94; ++i) {
    const int layer = i / 14;
    EXPECT_NEAR(turns[i].radius, 0.0255 + 99e-6 + layer * std::sqrt(198e-6 * 198e-6 - 1e-8), 1e-12);
    EXPECT_NEAR(turns[i].axial, 2e-4 * (layer % 2 == 0 ? i % 14 : 13.5 - i % 14) - 1.35e-3, 1e-12);
  }
}

// Section 2.3.3 of the thesis.
TEST(Winding, AnExactFirstLayerKeepsUnliftedTurnsInOrder) {
  const Winding w{0.051, 0.002898, 2e-4, 14, 94, wire};
  const std::vector<Turn> nominal = wind(w), turns = wind(w, {5e-5, 0, 0, false, [] { return 0.9; }});
  for (int i = 0; i < 94; ++i)
    EXPECT_NEAR(std::hypot(turns[i].radius - nominal[i].radius, turns[i].axial - nominal[i].axial), 0, 1e-7) << i;
}

}  // namespace
}  // namespace spurcast
