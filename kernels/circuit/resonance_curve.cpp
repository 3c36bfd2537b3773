#include "kernels/circuit/resonance_curve.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "kernels/circuit/continuation.hpp"
#include "kernels/circuit/stability.hpp"

namespace spurcast {
namespace {

constexpr std::size_t probe_count = 9;  // solutions across the range, which set the level and the steps' scale
constexpr int probed_harmonics = 3;
constexpr int lowest_level = 1;   // 7 harmonics
constexpr int highest_level = 6;  // 47
constexpr double longest_step = 0.015;
// Within this factor of its small signal, a load's rounding still stalls the corrector.
constexpr double small_signal_reach = 100;

// The parameter at a share of its range: in equal ratios, where the range is wide.
struct Range {
  double from, to;

  double operator()(double share) const {
    const bool is_wide = from > 0 && to > 10 * from;
    return is_wide ? from * std::pow(to / from, share) : from + share * (to - from);
  }
};

// By a scan, and Brent's method around its best step.
double linear_peak(const VariedCircuit& circuit, const Range& range) {
  constexpr int steps = 400;
  constexpr int bits = 24;
  Port port{0, {0}, {0}};
  const auto depth = [&](double share) {
    circuit.network(range(share))(1, 1, port);
    return -std::abs(port.voltage[0]);
  };
  std::vector<double> scan;
  for (int k = 0; k <= steps; ++k) scan.push_back(depth(1.0 * k / steps));
  const auto best = static_cast<double>(std::ranges::min_element(scan) - scan.begin());
  if (best == 0 || best == steps) return NAN;
  return range(boost::math::tools::brent_find_minima(depth, (best - 1) / steps, (best + 1) / steps, bits).first);
}

// The top of a parabola through three points, along the chords between them. `width` is the parameter's range.
ResonancePoint vertex(const ResonancePoint& left, const ResonancePoint& top, const ResonancePoint& right,
                      double width) {
  const auto chord = [&](const ResonancePoint& other) {
    return std::hypot((other.parameter - top.parameter) / width, (other.phase - top.phase) / 180);
  };
  const double before = chord(left);
  const double after = chord(right);
  struct Parabola {
    double slope, square;
  };
  const auto parabola = [&](double ResonancePoint::*value) {
    const double rise = (top.*value - left.*value) / before;
    const double fall = (right.*value - top.*value) / after;
    return Parabola{(rise * after + fall * before) / (before + after), (fall - rise) / (before + after)};
  };
  const Parabola height = parabola(&ResonancePoint::amplitude);
  const Parabola place = parabola(&ResonancePoint::parameter);
  const double along = -height.slope / (2 * height.square);
  return {top.parameter + along * (place.slope + along * place.square),
          top.amplitude + along * (height.slope + along * height.square)};
}

// Between the outermost crossings of `edge`. NaN where a piece of the curve ends above it.
double width_at(const std::vector<ResonancePoint>& points, double edge) {
  for (std::size_t k = 0; k < points.size(); ++k) {
    const bool is_end =
        k == 0 || k + 1 == points.size() || std::isnan(points[k - 1].parameter) || std::isnan(points[k + 1].parameter);
    if (is_end && points[k].amplitude >= edge) return NAN;
  }
  double low = NAN;
  double high = NAN;
  for (std::size_t k = 1; k < points.size(); ++k) {
    const ResonancePoint& before = points[k - 1];
    const double share = (edge - before.amplitude) / (points[k].amplitude - before.amplitude);
    if (!(share >= 0 && share <= 1)) continue;
    const double crossing = before.parameter + share * (points[k].parameter - before.parameter);
    low = std::fmin(low, crossing);
    high = std::fmax(high, crossing);
  }
  return high - low;
}

void measure_peak(ResonanceCurve& curve, double width) {
  const std::vector<ResonancePoint>& points = curve.points;
  const auto top =
      std::ranges::max_element(points, {}, [](const ResonancePoint& point) { return std::fmax(point.amplitude, 0); });
  if (top == points.begin() || top + 1 == points.end()) return;
  curve.peak = vertex(top[-1], *top, top[1], width);
  curve.bandwidth = width_at(points, curve.peak.amplitude / std::numbers::sqrt2);
}

void unwrap_phases(std::vector<ResonancePoint>& points) {
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double turns = std::round((points[k].phase - points[k - 1].phase) / 360);
    if (std::isfinite(turns)) points[k].phase -= 360 * turns;
  }
}

void thin(std::vector<ResonancePoint>& points) {
  constexpr std::size_t reserved = 40;  // for the folds and the ends, which are all kept
  const std::size_t stride = points.size() / (most_curve_points - reserved) + 1;
  std::vector<ResonancePoint> kept;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k % stride == 0 || points[k].is_fold || std::isnan(points[k].parameter) || k + 1 == points.size())
      kept.push_back(points[k]);
  }
  kept.resize(std::min(kept.size(), most_curve_points));
  points = std::move(kept);
}

using Solutions = std::vector<std::vector<double>>;

// Within 0.1 %.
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
  problem.is_end = [](const CurvePoint& point) { return point.parameter > most_overdrive || point.parameter < 0; };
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

void add_point(ResonanceCurve& curve, Balance& balance, const VariedCircuit& circuit, const CurvePoint& point,
               double parameter) {
  balance.connect(circuit.network(parameter));
  balance.evaluate(point.x);
  const bool gives_way = point.stable && circuit.equations && oscillates(circuit.equations(parameter), balance);
  const Complex u = phasors(std::span(point.x))[balance.fundamental()];
  curve.points.push_back({parameter, std::abs(u), std::arg(u) * 180 / pi, point.stable && !gives_way, point.is_fold});
  curve.oscillates = curve.oscillates || gives_way;
  curve.is_multivalued = curve.is_multivalued || point.is_fold;
  curve.peak_voltage = std::max(curve.peak_voltage, balance.peak_voltage());
}

// Each solution at either end of the range lies on a piece of the curve, which leads to another of them.
ResonanceCurve join_ends(Balance& balance, const VariedCircuit& circuit, const Range& range, Continuation problem,
                         Solutions at_from, Solutions at_to) {
  ResonanceCurve curve;
  curve.is_multivalued = at_from.size() > 2 || at_to.size() > 2;
  for (const bool backward : {false, true}) {
    const auto parameter = [&](double share) { return range(backward ? 1 - share : share); };
    problem.network = [&](double share) { return circuit.network(parameter(share)); };
    Solutions& starts = backward ? at_to : at_from;
    Solutions& opposite = backward ? at_from : at_to;
    while (!starts.empty()) {
      std::vector<CurvePoint> piece = piece_from(balance, problem, starts.front());
      if (piece.empty()) return {};
      starts.erase(starts.begin());
      Solutions& reached = piece.back().parameter == 1 ? opposite : starts;
      std::erase_if(reached, [&](const std::vector<double>& x) { return are_alike(x, piece.back().x); });
      if (backward) std::ranges::reverse(piece);
      if (!curve.points.empty()) curve.points.emplace_back();
      for (const CurvePoint& point : piece) add_point(curve, balance, circuit, point, parameter(point.parameter));
    }
  }
  return curve;
}

}  // namespace

double along_range(double from, double to, double share) { return Range{from, to}(share); }

void finish_curve(ResonanceCurve& curve, double width) {
  unwrap_phases(curve.points);
  measure_peak(curve, width);
  thin(curve.points);
}

ResonanceCurve trace_resonance(const VariedCircuit& circuit, double from, double to) {
  const Range range{from, to};
  PortSolver solver(circuit.load, circuit.odd_source, probed_harmonics, Branch::rising);
  std::array<PortSolution, probe_count> probes;
  int level = lowest_level;
  std::vector<double> amplitudes;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    solver.solve(circuit.network(range(static_cast<double>(k) / (probes.size() - 1))), probes[k]);
    if (!probes[k].converged) continue;
    level = std::clamp(probes[k].level, level, highest_level);
    amplitudes.push_back(std::abs(solver.harmonic(probes[k], 1)));
  }
  if (amplitudes.empty()) return {};
  std::ranges::sort(amplitudes);
  if (!circuit.load->is_linear && amplitudes.back() < small_signal_reach * circuit.load->small_signal)
    solver.set(small_signal_load(*circuit.load), solver.is_odd(), probed_harmonics, Branch::rising);

  Continuation problem;
  // The median: one probe on a sharp peak would make the steps long enough to pass over it.
  problem.least_scale = amplitudes[amplitudes.size() / 2];
  problem.longest_step = longest_step;
  problem.target = 1;
  problem.is_end = [](const CurvePoint& point) { return point.parameter > 1 || point.parameter < 0; };

  Balance& balance = solver.balance(level);
  Solutions at_from = solutions_of(balance, circuit.network(from), probes.front().x);
  Solutions at_to = solutions_of(balance, circuit.network(to), probes.back().x);
  if (at_from.empty()) return {};
  ResonanceCurve curve = join_ends(balance, circuit, range, problem, std::move(at_from), std::move(at_to));
  if (curve.points.empty()) return {};
  finish_curve(curve, to - from);
  curve.linear_peak = linear_peak(circuit, range);
  return curve;
}

}  // namespace spurcast
