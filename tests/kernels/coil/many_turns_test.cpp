// The quick sums over many turns, each against the plain sum over every pair.
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "kernels/coil/contacts.hpp"
#include "kernels/coil/core_coupling.hpp"
#include "kernels/coil/low_orders.hpp"
#include "kernels/coil/planar_multipoles.hpp"

namespace spurcast {
namespace {

constexpr double pitch = 1e-4;

// Wires of unlike sizes, a little off a square grid, in no order.
std::vector<Circle> grid_of(int layers, int in_layer, double inner_radius) {
  std::mt19937 random(layers);
  std::uniform_real_distribution<double> share(-1, 1);
  std::vector<Circle> circles;
  for (int layer = 0; layer < layers; ++layer) {
    for (int k = 0; k < in_layer; ++k) {
      circles.push_back({inner_radius + pitch * (layer + 0.03 * share(random)),
                         pitch * (k - in_layer / 2.0 + 0.03 * share(random)), pitch * (0.38 + 0.08 * share(random))});
    }
  }
  std::ranges::shuffle(circles, random);
  return circles;
}

// A block, a long thin layer, a flat spiral from near the axis, and a small winding whose last octet is not full.
std::vector<std::vector<Circle>> windings() {
  return {grid_of(19, 23, 5e-3), grid_of(1, 401, 4e-4), grid_of(333, 1, 2e-4), grid_of(3, 7, 1e-3)};
}

std::vector<double> random_values(std::size_t count, double least) {
  std::mt19937 random(count);
  std::uniform_real_distribution<double> value(least, 1);
  std::vector<double> values(count);
  for (double& each : values) each = value(random);
  return values;
}

// The greatest difference over the greatest value, among every `stride`th from `first`.
double error_of(const std::vector<double>& found, const std::vector<double>& exact, std::size_t first = 0,
                std::size_t stride = 1) {
  double difference = 0;
  double size = 0;
  for (std::size_t k = first; k < exact.size(); k += stride) {
    if (std::isnan(found[k])) return NAN;
    difference = std::max(difference, std::abs(found[k] - exact[k]));
    size = std::max(size, std::abs(exact[k]));
  }
  return difference / size;
}

std::vector<double> every_pair(RingKind kind, const std::vector<Circle>& circles, const std::vector<double>& x) {
  std::vector<double> y(x.size());
  RingKernel k;
  for (std::size_t i = 0; i < circles.size(); ++i) {
    for (std::size_t j = 0; j < circles.size(); ++j) {
      if (i == j) continue;
      const Circle& a = circles[i];
      const Circle& b = circles[j];
      k.evaluate(kind, a.radius, a.axial, {&b.radius, 1}, {&b.axial, 1});
      const double net = mean_gain(kind, b) * x[3 * j];
      const double radial = b.size * x[3 * j + 1];
      const double axial = b.size * x[3 * j + 2];
      y[3 * i] += mean_gain(kind, a) * (k.q[0] * net + k.r2[0] * radial + k.z2[0] * axial);
      y[3 * i + 1] += a.size * (k.r1[0] * net + k.r1r2[0] * radial + k.r1z2[0] * axial);
      y[3 * i + 2] += a.size * (k.z1[0] * net + k.z1r2[0] * radial + k.z1z2[0] * axial);
    }
  }
  return y;
}

TEST(ManyTurns, GridsGiveTheMonopolesAndDipolesOfEveryPair) {
  for (const std::vector<Circle>& circles : windings()) {
    for (const RingKind kind : {RingKind::charge, RingKind::current}) {
      const TurnTree tree(circles);
      const std::vector<double> x = random_values(low_terms * circles.size(), -0.5);
      std::vector<LowTerms> potentials(eights_for(circles.size()));
      LowOrders(kind, tree).apply(low_terms_of(tree, x, low_terms), potentials);
      std::vector<double> found(x.size());
      add_low_terms(tree, potentials, found, low_terms);
      const std::vector<double> exact = every_pair(kind, circles, x);
      EXPECT_LT(error_of(found, exact, 0, low_terms), 1e-6) << circles.size();
      for (const std::size_t dipole : {1, 2})
        EXPECT_LT(error_of(found, exact, dipole, low_terms), 1e-4) << circles.size();
    }
  }
}

TEST(ManyTurns, MemoryGrowsAboutAsTheTurnsDo) {
  const auto bytes = [](int in_layer) {
    return static_cast<double>(LowOrders::bytes_for(TurnTree(grid_of(25, in_layer, 5e-3))));
  };
  EXPECT_LT(bytes(400) / bytes(100), 6);
}

// Every term of (M3) up to the order.
std::vector<double> every_term(const std::vector<Circle>& circles, int order, const std::vector<double>& x) {
  const std::size_t stride = 2 * order + 1;
  std::vector<double> y(x.size());
  for (std::size_t i = 0; i < circles.size(); ++i) {
    for (std::size_t j = 0; j < circles.size(); ++j) {
      if (i == j) continue;
      const Complex apart(circles[i].radius - circles[j].radius, circles[i].axial - circles[j].axial);
      const double* source = &x[j * stride];
      for (int m = 0; m <= order; ++m) {
        Complex sum = 0;
        for (int n = m > 1 ? 0 : 2; n <= order; ++n) {
          sum += std::tgamma(n + m) / (std::tgamma(n + 1) * std::tgamma(m + 1)) * std::pow(circles[j].size / apart, n) *
                 (n == 0 ? source[0] : Complex(source[2 * n - 1], source[2 * n]));
        }
        sum *= std::pow(-circles[i].size / apart, m);
        y[i * stride + std::max(2 * m - 1, 0)] += sum.real();
        if (m > 0) y[i * stride + 2 * m] -= sum.imag();
      }
    }
  }
  return y;
}

TEST(ManyTurns, PlanarMultipolesLeaveOutNoMoreThanTheirTolerance) {
  const std::vector<Circle> circles = grid_of(2, 13, 1e-3);
  const TurnTree tree(circles);
  for (const int order : {2, 3, 4, 5, 7, 8, 17}) {
    const std::vector<double> x = random_values(circles.size() * (2 * order + 1), -1);
    const std::vector<double> exact = every_term(circles, order, x);
    for (const double tolerance : {4e-3, 1e-5, 1e-12}) {
      std::vector<double> found(x.size());
      PlanarMultipoles(tree, order, tolerance).apply(tree, x, found);
      EXPECT_LT(error_of(found, exact), 3 * tolerance) << order;
    }
  }
}

// A few turns at a time act on every panel directly.
TEST(ManyTurns, GridsGiveTheFieldOnACoreAndItsPotentials) {
  constexpr std::size_t stride = 7;
  constexpr std::size_t few = 100;
  const std::vector<Circle> circles = grid_of(5, 100, 1e-3 + pitch / 2);
  const std::vector<Panel> panels = make_panels({1e-3, 14e-3}, 8e-5);
  std::vector<ImageDetail> details;
  details.reserve(circles.size());
  for (const Circle& circle : circles) details.push_back({circle.radius < 1e-3 + pitch ? 3 : 1});
  const std::vector<double> sources = random_values(stride * circles.size(), -0.5);
  const std::vector<double> currents = random_values(panels.size(), -0.5);

  std::vector<double> exact_fields(panels.size());
  std::vector<double> exact_potentials(sources.size());
  for (std::size_t first = 0; first < circles.size(); first += few) {
    const CoreCoupling part(panels, std::span(circles).subspan(first, few), std::span(details).subspan(first, few));
    part.add_fields(std::span(sources).subspan(first * stride), stride, exact_fields);
    part.add_potentials(currents, std::span(exact_potentials).subspan(first * stride), stride);
  }
  const CoreCoupling whole(panels, circles, details);
  std::vector<double> fields(panels.size());
  std::vector<double> potentials(sources.size());
  whole.add_fields(sources, stride, fields);
  whole.add_potentials(currents, potentials, stride);
  // The two place their nodes on the panels differently, and a single node holds about this.
  EXPECT_LT(error_of(fields, exact_fields), 2e-4);
  for (std::size_t term = 0; term < stride; ++term)
    EXPECT_LT(error_of(potentials, exact_potentials, term, stride), 2e-4) << term;
}

TEST(ManyTurns, ContactsAreThoseOfEveryPair) {
  for (std::vector<Circle> circles : windings()) {
    circles.push_back({0.05, 0, pitch / 2});  // far from the others, so that it reaches many
    std::vector<Turn> turns;
    turns.reserve(circles.size());
    for (const Circle& circle : circles) turns.push_back({circle.radius, circle.axial, circle.size, 0});
    const auto squared = [&](std::size_t i, std::size_t j) {
      return std::norm(Complex(turns[i].radius - turns[j].radius, turns[i].axial - turns[j].axial));
    };
    std::multiset<std::pair<std::size_t, std::size_t>> found;
    for (const Contact& contact : find_contacts(turns, 2)) found.emplace(contact.first, contact.second);
    std::set<std::pair<std::size_t, std::size_t>> exact;
    for (std::size_t i = 0; i < turns.size(); ++i) {
      double nearest = HUGE_VAL;
      for (std::size_t j = 0; j < turns.size(); ++j) nearest = j == i ? nearest : std::min(nearest, squared(i, j));
      for (std::size_t j = 0; j < turns.size(); ++j) {
        if (j != i && squared(i, j) <= 2.3 * nearest) exact.emplace(std::max(i, j), std::min(i, j));
      }
    }
    EXPECT_TRUE(std::ranges::equal(found, exact)) << turns.size();
  }
}

}  // namespace
}  // namespace spurcast
