#include <gtest/gtest.h>

#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <random>

#include "kernels/coupling/collision.hpp"
#include "kernels/coupling/mutual.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr double mm = 1e-3;

// In millimetres.
CoilSources section(double radius, double height, double length, double turns = 1) {
  return {{}, Ring{radius * mm, 0, height * mm, length * mm, turns}};
}

CoilSources wound(double inner, int layers, int per_layer, double pitch) {
  CoilSources coil;
  for (int i = 0; i < layers; ++i) {
    for (int j = 0; j < per_layer; ++j)
      coil.turns.push_back(
          {(inner + pitch * (i + 0.5)) * mm, pitch * (j - (per_layer - 1) / 2.0) * mm, pitch * mm / 2});
  }
  return coil;
}

Pose at(double x, double z, double tilt = 0) { return {{x * mm, 0, z * mm}, direction(tilt, 0)}; }

double mutual(const CoilSources& a, const CoilSources& b, const Pose& pose, double accuracy = 1e-6) {
  EXPECT_FALSE(collide(Body(a), Body(b), pose));
  const Mutual found = MutualSolver(a, b, accuracy)(pose);
  EXPECT_TRUE(found.accurate);
  return found.henries;
}

// Maxwell's formula for A_phi of a filament of radius a.
double potential(double a, double rho, double z) {
  const double k = std::sqrt(4 * a * rho / ((a + rho) * (a + rho) + z * z));
  return mu0 / (pi * k) * std::sqrt(a / rho) * ((1 - k * k / 2) * std::comp_ellint_1(k) - std::comp_ellint_2(k));
}

struct Exact {
  double value = 0;
  double size = 0;  // the integral of |A|

  double allowed(double accuracy) const { return accuracy * std::max(std::abs(value), 0.01 * size); }
};

// Every turn with every other, by Maxwell's formula at so many points around each.
Exact turn_by_turn(const CoilSources& fixed, const CoilSources& posed, const Pose& pose, int points) {
  const PosedCircles circles(pose);
  Exact sum;
  for (const Ring& turn : posed.rings()) {
    for (int k = 0; k < points; ++k) {
      const double angle = 2 * pi * (k + 0.3) / points;
      const Vector3 point = circles.at(turn, angle);
      const Vector3 tangent = circles.outward(std::polar(1.0, angle + pi / 2));
      const double rho = meridian(point).real();
      double along = 0;
      for (const Turn& source : fixed.turns) along += potential(source.radius, rho, point.z - source.axial);
      const double step = 2 * pi * turn.radius / points;
      sum.value += step * along * (point.x * tangent.y - point.y * tangent.x) / rho;
      sum.size += step * along;
    }
  }
  return sum;
}

TEST(CloseCoupling, FlatCoilsFollowMaxwellsFormulaInAnyOrder) {
  const CoilSources a = wound(10, 5, 1, 2.3);
  const CoilSources b = wound(8.6, 4, 1, 2.4);
  std::mt19937 engine(3);
  const auto draw = [&](double low, double high) { return std::uniform_real_distribution(low, high)(engine); };
  MutualSolver used(a, b, 1e-6);
  for (int i = 0; i < 60; ++i) {
    const double tilt = i % 3 == 2 ? draw(0, 180) : 180 * (i % 3);
    const Pose pose{mm * Vector3{draw(-30, 30), draw(-9, 9), draw(-10, 10)}, direction(tilt, draw(0, 360))};
    if (collide(Body(a), Body(b), pose)) continue;
    const Exact exact = turn_by_turn(a, b, pose, 256);
    EXPECT_NEAR(used(pose).henries, exact.value, exact.allowed(1e-6)) << i;
    EXPECT_EQ(used(pose).henries, mutual(a, b, pose)) << i;
  }
}

TEST(CloseCoupling, HoldsItsAccuracyThroughANull) {
  const CoilSources a = wound(10, 5, 1, 2.3);
  const CoilSources b = wound(8.6, 4, 1, 2.4);
  for (const double accuracy : {1e-3, 1e-6, 1e-10}) {
    MutualSolver solver(a, b, accuracy);
    double inside = 10;
    double outside = 35;
    for (int step = 0; step < 12; ++step) {
      const double x = (inside + outside) / 2;
      const Exact exact = turn_by_turn(a, b, at(x, 3), 200);
      EXPECT_NEAR(solver(at(x, 3)).henries, exact.value, exact.allowed(accuracy)) << x;
      (exact.value > 0 ? inside : outside) = x;
    }
  }
}

TEST(CloseCoupling, WoundCoilsThatTouchFollowMaxwellsFormula) {
  const CoilSources a = wound(5, 3, 4, 0.25);
  const std::pair<CoilSources, Pose> cases[] = {
      {a, at(0, 1)}, {a, at(3, 1, 180)}, {a, at(11.5, 0.3)}, {wound(4.5, 2, 5, 0.25), at(0, 0.2)}};
  for (const auto& [b, pose] : cases) {
    const Exact exact = turn_by_turn(a, b, pose, 500);
    EXPECT_NEAR(mutual(a, b, pose), exact.value, exact.allowed(1e-6));
  }
}

// Lorenz's closed form for a current sheet with one turn in each millimetre.
double sheet_inductance(double radius, double length) {
  const double k = 2 * radius / std::hypot(2 * radius, length);
  const double bracket = (2 * k * k - 1) * boost::math::ellint_2(k) + (1 - k * k) * boost::math::ellint_1(k);
  return 8 * mu0 * mm * std::pow(radius, 3) / 3 * (bracket / std::pow(k, 3) - 1);
}

// L(a + b) = L(a) + L(b) + 2 M. Sheets that touch collide, so the kernel is asked directly.
TEST(CloseCoupling, StackedSheetsFollowLorenzsFormula) {
  const double exact = (sheet_inductance(10, 11) - sheet_inductance(10, 3) - sheet_inductance(10, 8)) / 2;
  for (const double accuracy : {1e-6, 1e-10}) {
    MutualSolver solver(section(10, 0, 3, 3), section(10, 0, 8, 8), accuracy);
    EXPECT_NEAR(solver(at(0, 5.5)).henries / exact, 1, accuracy);
  }
}

// M = mu0 pi times the integral over k of S_a S_b J0(k offset), where S is the mean of r J1(k r) over a section's
// build, times the mean of exp(-k |z - z'|) over both lengths. It shares nothing with the methods under test.
double by_bessel_functions(const Ring& a, const Ring& b, double offset, double z) {
  const GaussRule& rule = gauss_legendre(12);
  // The integral of x J1(x) from 0, carried on from one call to the next.
  struct Edge {
    double x = 0;
    double integral = 0;
  };
  const auto advance = [&](Edge& edge, double to) {
    const GaussRule& brief = gauss_legendre(4);
    for (int i = 0; i < 4; ++i) {
      const double x = (edge.x + to) / 2 + (to - edge.x) / 2 * brief.nodes[i];
      edge.integral += (to - edge.x) / 2 * brief.weights[i] * x * j1(x);
    }
    edge.x = to;
    return edge.integral;
  };
  Edge edges[4];
  const auto spectrum = [&](const Ring& ring, Edge* own, double k) {
    return (advance(own[1], k * (ring.radius + ring.height / 2)) -
            advance(own[0], k * (ring.radius - ring.height / 2))) /
           (k * k * ring.height);
  };
  const double step = 6 / (reach(a) + reach(b) + offset);
  double sum = 0;
  for (int panel = 0; panel < 1500; ++panel) {
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      const double k = step * (panel + 0.5 + rule.nodes[i] / 2);
      // exp(-k |u|), integrated twice.
      const auto twice = [&](double u) { return (std::expm1(-k * std::abs(u)) + k * std::abs(u)) / (k * k); };
      const double wide = (a.length + b.length) / 2;
      const double narrow = (a.length - b.length) / 2;
      const double decay = (twice(z + wide) + twice(z - wide) - twice(z + narrow) - twice(z - narrow));
      sum += step / 2 * rule.weights[i] * spectrum(a, edges, k) * spectrum(b, edges + 2, k) * j0(k * offset) * decay;
    }
  }
  return mu0 * pi * sum / (a.length * b.length);
}

TEST(CloseCoupling, SectionsThatTouchFollowTheBesselIntegral) {
  struct Case {
    CoilSources a;
    CoilSources b;
    double x;
    double z;
  };
  const Case cases[] = {{section(10, 3, 4), section(10, 3, 4), 0, 4},         // stacked
                        {section(10, 3, 4), section(10, 3, 4), 1e-4, 4},      // all but coaxial
                        {section(10, 3, 4), section(9, 5, 2), 6, -3},         // offset
                        {section(16, 11, 0.1), section(13, 9, 0.1), 9, 0.1},  // flat
                        {section(5, 10, 2), section(4, 8, 3), 3, 2.5},        // wound from the axis
                        {section(11, 2, 10), section(9, 2, 8), 0, 2},         // nested
                        {section(11, 2, 10), section(7, 2, 8), 2, 0},         // nested, against one side
                        {section(11, 2, 10), section(9, 2, 8), 22, 1}};       // side by side
  for (const Case& c : cases) {
    const double exact = by_bessel_functions(*c.a.section, *c.b.section, c.x * mm, c.z * mm);
    EXPECT_NEAR(mutual(c.a, c.b, at(c.x, c.z)) / exact, 1, 1e-6) << c.x << " " << c.z;
    EXPECT_NEAR(mutual(c.b, c.a, at(c.x, c.z, 180), 1e-9) / exact, -1, 1e-8) << c.x << " " << c.z;
  }
}

TEST(CloseCoupling, ASectionOnAnothersCoreAddsUpRingByRing) {
  CoilSources cored = section(5, 2, 8);
  cored.core = Core{4 * mm, 30 * mm};
  // A sheet on the core's surface, given once as three rings and once as a thin section.
  for (const double z : {-10, 0, 10}) cored.core_rings.push_back({4 * mm, z * mm, 0, 10 * mm, 1.0 / 3});
  const CoilSources other = section(5, 2, 6);
  const double exact = by_bessel_functions(*cored.section, *other.section, 0, 7 * mm) +
                       by_bessel_functions(*section(4, 1e-6, 30).section, *other.section, 0, 7 * mm);
  EXPECT_NEAR(mutual(cored, other, at(0, 7)) / exact, 1, 1e-6);
  EXPECT_NEAR(mutual(other, cored, at(0, 7)) / exact, 1, 1e-6);
}

// Either coil's potential around the other gives M, by quadratures that have no point in common.
TEST(CloseCoupling, ASectionThatLiesOnAnothersFaceIsReciprocal) {
  const CoilSources flat = section(6, 3, 2);
  const CoilSources key = section(1, 0.4, 4);
  const Pose pose = at(7, 2.2, 90);
  const Mutual reverse = NearCoupling(key.rings(), flat.rings(), 1e-6)(pose.inverse());
  EXPECT_NEAR(mutual(flat, key, pose) / reverse.henries, 1, 1e-6);
}

TEST(Collision, TouchingAlongAFaceIsNoneButAMicrometreMoreIs) {
  const Body outer(section(11, 2, 10));
  const Body inner(section(9, 2, 8));
  EXPECT_FALSE(collide(outer, inner, at(3, 9)));
  EXPECT_TRUE(collide(outer, inner, at(3, 8.999)));
  EXPECT_FALSE(collide(outer, inner, at(0, 1)));
  EXPECT_TRUE(collide(outer, inner, at(0.001, 1)));
  EXPECT_TRUE(collide(outer, inner, at(3, 9, 0.01)));
}

}  // namespace
}  // namespace spurcast
