#include "kernels/circuit/resonance_curve.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "kernels/circuit/continuation.hpp"
#include "kernels/circuit/stability.hpp"

namespace spurcast {
namespace {

// The parameter at a share of its range: in equal ratios, where the range is wide.
struct Range {
  double from, to;
  double operator()(double share) const {
    return from > 0 && to > 10 * from ? from * std::pow(to / from, share) : from + share * (to - from);
  }
};

double linear_peak(const std::function<Network(double)>& network, const Range& range) {
  constexpr int steps = 400;
  Port port{0, {0}, {0}};
  const auto depth = [&](double share) { return network(range(share))(1, 1, port), -std::abs(port.voltage[0]); };
  std::vector<double> scan;
  for (int k = 0; k <= steps; ++k) scan.push_back(depth(1.0 * k / steps));
  const auto best = static_cast<double>(std::ranges::min_element(scan) - scan.begin());
  if (best == 0 || best == steps) return NAN;
  return range(boost::math::tools::brent_find_minima(depth, (best - 1) / steps, (best + 1) / steps, 24).first);
}

void measure_peak(ResonanceCurve& curve, double width) {
  const std::vector<ResonancePoint>& p = curve.points;
  const auto top =
      std::ranges::max_element(p, {}, [](const ResonancePoint& point) { return std::fmax(point.amplitude, 0); });
  if (top == p.begin() || top + 1 == p.end()) return;
  // A parabola through the highest three, along the chords between them.
  const auto chord = [&](const ResonancePoint& other) {
    return std::hypot((other.parameter - top->parameter) / width, (other.phase - top->phase) / 180);
  };
  const double before = chord(top[-1]), after = chord(top[1]);
  const auto coefficients = [&](double ResonancePoint::*value) {
    const double left = ((*top).*value - top[-1].*value) / before, right = (top[1].*value - (*top).*value) / after;
    return std::array<double, 2>{(left * after + right * before) / (before + after), (right - left) / (before + after)};
  };
  const auto height = coefficients(&ResonancePoint::amplitude), place = coefficients(&ResonancePoint::parameter);
  const double s = -height[0] / (2 * height[1]);
  curve.peak = {top->parameter + s * (place[0] + s * place[1]), top->amplitude + s * (height[0] + s * height[1])};

  const double edge = curve.peak.amplitude / std::numbers::sqrt2;
  double low = NAN, high = NAN;
  for (std::size_t k = 1; k < p.size(); ++k) {
    const double share = (edge - p[k - 1].amplitude) / (p[k].amplitude - p[k - 1].amplitude);
    const double crossing = p[k - 1].parameter + share * (p[k].parameter - p[k - 1].parameter);
    if (share >= 0 && share <= 1) low = std::fmin(low, crossing), high = std::fmax(high, crossing);
  }
  for (std::size_t k = 0; k < p.size(); ++k) {
    const bool is_end = k == 0 || k + 1 == p.size() || std::isnan(p[k - 1].parameter) || std::isnan(p[k + 1].parameter);
    if (is_end && p[k].amplitude >= edge) return;
  }
  curve.bandwidth = high - low;
}

void thin(std::vector<ResonancePoint>& points) {
  const std::size_t stride = points.size() / (most_curve_points - 40) + 1;
  std::vector<ResonancePoint> kept;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k % stride == 0 || points[k].is_fold || std::isnan(points[k].parameter) || k + 1 == points.size())
      kept.push_back(points[k]);
  }
  kept.resize(std::min(kept.size(), most_curve_points));
  points = std::move(kept);
}

using Solutions = std::vector<std::vector<double>>;

bool are_alike(const std::vector<double>& a, const std::vector<double>& b) {
  return dot(a, a) + dot(b, b) - 2 * dot(a, b) <= 1e-6 * dot(a, a);
}

// `first`, and the others that the drive leads to on its way from zero to far above its own value.
Solutions solutions_of(Balance& balance, const Network& network, std::vector<double> first) {
  first.resize(balance.size());
  balance.connect(network);
  if (!balance.solve(first)) return {};
  Solutions found = {first};
  if (balance.load().is_linear || dot(first, first) == 0) return found;
  Continuation problem = raising_drive(network, std::sqrt(dot(first, first)));
  problem.is_end = [](const CurvePoint& point) { return point.parameter > 30 || point.parameter < 0; };
  for (const CurvePoint& point : follow(balance, problem, std::vector<double>(first.size()))) {
    if (point.is_target && !are_alike(first, point.x)) found.push_back(point.x);
  }
  return found;
}

// From one end of the range to wherever the curve leaves it, which becomes its last point. None where it was lost.
std::vector<CurvePoint> piece_from(Balance& balance, const Continuation& problem, const std::vector<double>& start) {
  std::vector<CurvePoint> piece = follow(balance, problem, start);
  if (!problem.is_end(piece.back())) return {};
  if (piece.back().parameter > 1) {
    std::erase_if(piece, [&](const CurvePoint& point) { return problem.is_end(point) && !point.is_target; });
    piece.back().parameter = 1;
    balance.connect(problem.network(1));
    if (std::vector<double> exact = piece.back().x; balance.solve(exact)) piece.back().x = exact;
    return piece;
  }
  std::erase_if(piece, problem.is_end);
  CurvePoint last{0, piece.back().x, piece.back().stable};
  balance.connect(problem.network(0));
  if (balance.solve(last.x)) piece.push_back(std::move(last));
  return piece;
}

void add_point(ResonanceCurve& curve, Balance& balance, const CurvePoint& point, double parameter,
               const std::function<Network(double)>& network, const std::function<StateEquations(double)>& equations) {
  std::vector<double> unused(point.x.size());
  balance.connect(network(parameter));
  balance.residual(point.x, unused);
  const bool lost = point.stable && equations && oscillates(equations(parameter), balance);
  const Complex u = phasors(std::span(point.x))[balance.fundamental()];
  curve.points.push_back({parameter, std::abs(u), std::arg(u) * 180 / pi, point.stable && !lost, point.is_fold});
  curve.oscillates = curve.oscillates || lost;
  curve.is_multivalued = curve.is_multivalued || point.is_fold;
  curve.peak_voltage = std::max(curve.peak_voltage, balance.peak_voltage());
}

}  // namespace

ResonanceCurve trace_resonance(const LoadRef& load, bool odd_source, const std::function<Network(double)>& network,
                               const std::function<StateEquations(double)>& equations, double from, double to) {
  const Range range{from, to};
  PortSolver solver(load, odd_source, 3, Branch::rising);
  std::array<PortSolution, 9> probes;
  Continuation problem;
  int level = 1;
  std::vector<double> sizes;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    solver.solve(network(range(static_cast<double>(k) / (probes.size() - 1))), probes[k]);
    if (!probes[k].converged) continue;
    level = std::clamp(probes[k].level, level, 6);
    sizes.push_back(std::abs(solver.harmonic(probes[k], 1)));
  }
  if (sizes.empty()) return {};
  // The median: one probe on a sharp peak would make the steps long enough to pass over it.
  std::ranges::sort(sizes);
  problem.least_scale = sizes[sizes.size() / 2];
  problem.longest_step = 0.015;
  problem.target = 1;
  problem.is_end = [](const CurvePoint& point) { return point.parameter > 1 || point.parameter < 0; };

  // Each solution at either end of the range lies on a piece of the curve.
  Balance& balance = solver.balance(level);
  std::array<Solutions, 2> ends = {solutions_of(balance, network(from), probes.front().x),
                                   solutions_of(balance, network(to), probes.back().x)};
  if (ends[0].empty()) return {};
  ResonanceCurve curve;
  curve.is_multivalued = ends[0].size() > 2 || ends[1].size() > 2;
  for (const bool backward : {false, true}) {
    const auto parameter = [&](double share) { return range(backward ? 1 - share : share); };
    problem.network = [&](double share) { return network(parameter(share)); };
    for (Solutions& starts = ends[backward ? 1 : 0]; !starts.empty();) {
      std::vector<CurvePoint> piece = piece_from(balance, problem, starts.front());
      if (piece.empty()) return {};
      starts.erase(starts.begin());
      std::erase_if(ends[(piece.back().parameter == 1) != backward ? 1 : 0],
                    [&](const auto& x) { return are_alike(x, piece.back().x); });
      if (backward) std::ranges::reverse(piece);
      if (!curve.points.empty()) curve.points.emplace_back();
      for (const CurvePoint& point : piece)
        add_point(curve, balance, point, parameter(point.parameter), network, equations);
    }
  }
  for (std::size_t k = 1; k < curve.points.size(); ++k) {
    const double turns = std::round((curve.points[k].phase - curve.points[k - 1].phase) / 360);
    if (std::isfinite(turns)) curve.points[k].phase -= 360 * turns;
  }
  measure_peak(curve, to - from);
  thin(curve.points);
  curve.linear_peak = linear_peak(network, range);
  return curve;
}

}  // namespace spurcast
