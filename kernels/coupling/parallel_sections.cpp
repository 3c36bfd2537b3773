#include "kernels/coupling/parallel_sections.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <functional>

#include "kernels/coupling/section_flux.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// Each part's tolerance is the accuracy over its margin. Near a null it is relative to `null_share` of the integral of
// the integrand's magnitude.
constexpr double flux_margin = 100;
constexpr double outer_margin = 2;
constexpr double null_share = 0.01;
// Rounding keeps the error estimate from falling much further.
constexpr double finest_accuracy = 1e-12;
// A ring whose build is below this share of the accuracy times its radius is a sheet.
constexpr double sheet_share = 0.01;

// Of the outer integral, and of a panel across the posed ring's build.
constexpr std::size_t most_panels = 400;
constexpr int kronrod_nodes = 21;
constexpr int build_nodes = 10;

// A triangle's angle between two sides, by the half-angle formula; 0 or pi where the third is too short or too long.
double angle_between(double a, double b, double opposite) {
  const double difference = std::abs(a - b);
  return 2 * std::atan2(std::sqrt(std::max(0.0, (opposite - difference) * (opposite + difference))),
                        std::sqrt(std::max(0.0, (a + b - opposite) * (a + b + opposite))));
}

// A triangle with two sides and the angle between them.
struct Triangle {
  Triangle(double first, double second, double angle) {
    const double half_sine = std::sin(angle / 2);
    const double fold = 2 * second * half_sine * half_sine;
    opposite = std::sqrt((first - second) * (first - second) + 2 * first * fold);
    cosine = (first - second + fold) / opposite;
  }

  double opposite;  // the third side
  double cosine;    // of the angle between the first side and the third
};

// W of the manual: the posed ring's turns for each metre of rho that run along the fixed ring's circle of that radius.
double turn_density(Interval build, double offset, double rho) {
  const double last = angle_between(rho, offset, build.to);
  // The integrand is singular at this imaginary angle, where the circle meets the posed axis. Panels grow from there.
  const double singular = 2 * std::asinh(std::abs(rho - offset) / (2 * std::sqrt(rho * offset)));
  const double narrowest = 1e-13;
  const GaussRule& rule = gauss_legendre(build_nodes);
  double sum = 0;
  double from = angle_between(rho, offset, build.from);
  while (from < last) {
    const Interval panel{from, std::min(last, from + std::max({from, singular, narrowest}))};
    for (int k = 0; k < build_nodes; ++k) {
      const double angle = panel.middle() + panel.width() / 2 * rule.nodes[k];
      sum += panel.width() / 2 * rule.weights[k] * Triangle(rho, offset, angle).cosine;
    }
    from = panel.to;
  }
  return sum / (pi * build.width());
}

// A part of a stretch, in the angle t of x = middle - width cos(t) / 2, which makes a square root at its ends smooth.
struct Panel {
  Interval stretch;
  Interval angles;
  double value = 0;
  double size = 0;
  double error = 0;
};

Panel integrated(const std::function<double(double)>& integrand, Interval stretch, Interval angles) {
  Panel panel{stretch, angles};
  const double half = angles.width() / 2;
  const auto mapped = [&](double node) {
    const double t = angles.middle() + half * node;
    return half * stretch.width() / 2 * std::sin(t) * integrand(stretch.middle() - stretch.width() / 2 * std::cos(t));
  };
  using Rule = boost::math::quadrature::gauss_kronrod<double, kronrod_nodes>;
  panel.value = Rule::integrate(mapped, -1.0, 1.0, 0, 0.0, &panel.error, &panel.size);
  return panel;
}

// Halves the panel with the largest error, until their sum is small enough.
Mutual integral(const std::function<double(double)>& integrand, const std::vector<Interval>& stretches,
                double accuracy) {
  std::vector<Panel> panels;
  panels.reserve(stretches.size());
  for (const Interval stretch : stretches) panels.push_back(integrated(integrand, stretch, {0, pi}));
  while (true) {
    Panel sum{};
    for (const Panel& panel : panels) {
      sum.value += panel.value;
      sum.size += panel.size;
      sum.error += panel.error;
    }
    if (sum.error <= accuracy / outer_margin * std::max(std::abs(sum.value), null_share * sum.size)) return {sum.value};
    if (panels.size() >= most_panels) return {sum.value, false};
    Panel& worst = *std::ranges::max_element(panels, {}, &Panel::error);
    const Panel upper = integrated(integrand, worst.stretch, worst.angles.half(1));
    worst = integrated(integrand, worst.stretch, worst.angles.half(0));
    panels.push_back(upper);
  }
}

}  // namespace

Mutual parallel_sections(const Ring& fixed, const Ring& posed, const Pose& pose, double wanted) {
  const double accuracy = std::max(wanted, finest_accuracy);
  const double offset = pose.centre.x;
  SectionFlux section(fixed, posed.length, accuracy / flux_margin);
  const auto flux = [&](double rho) { return section(rho, pose.centre.z + pose.axis.z * posed.axial); };
  const Interval edges = build_of(fixed);
  Mutual found;
  if (posed.height < sheet_share * accuracy * posed.radius) {
    const auto around = [&](double angle) {
      const Triangle triangle(posed.radius, offset, angle);
      return flux(triangle.opposite) * triangle.cosine * posed.radius / (pi * triangle.opposite);
    };
    const auto crossing = [&](double rho) { return angle_between(posed.radius, offset, rho); };
    found = integral(around, divided({0, pi}, {crossing(edges.from), crossing(edges.to)}), accuracy);
  } else {
    const Interval build = build_of(posed);
    const auto across = [&](double rho) { return flux(rho) * turn_density(build, offset, rho); };
    const std::vector<double> kinks = {edges.from, edges.to, std::abs(build.from - offset), std::abs(build.to - offset),
                                       build.from + offset};
    found = integral(across, divided({build.distance(offset), build.to + offset}, kinks), accuracy);
  }
  found.henries *= pose.axis.z * posed.turns;
  return found;
}

}  // namespace spurcast
