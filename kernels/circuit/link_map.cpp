#include "kernels/circuit/link_map.hpp"

#include <algorithm>

#include "kernels/circuit/stability.hpp"

namespace spurcast {
namespace {

// Positions count the finest cells, which only the neighbourhood of a fold needs.
constexpr std::int64_t cell = 256;
constexpr double per_octave = 16 * cell;

}  // namespace

void LinkMap::solve_alone(double mutual, PortSolution& solution) {
  solver_.solve([&](int first, int step, Port& port) { circuit_.fill(mutual, first, step, port); }, solution);
  solution.oscillates = false;
  if (!solution.converged || solver_.load().is_monotone) return;
  Balance& balance = solver_.balance(solution.level);
  residual_.resize(solution.x.size());
  balance.residual(solution.x, residual_);
  solution.oscillates = oscillates(narrowband_equations(circuit_.parts(), mutual, solver_.load()), balance);
}

const LinkMap::Node& LinkMap::node(std::int64_t position, bool negative) {
  const auto entry = nodes_.try_emplace(2 * position + (negative ? 1 : 0));
  Node& made = entry.first->second;
  if (!entry.second) return made;
  const double mutual = (negative ? -1 : 1) * std::exp2(static_cast<double>(position) / per_octave);
  solve_alone(mutual, made.solution);
  if (!made.solution.converged || made.solution.level > 8) return made;  // a larger inverse would take too much memory

  constexpr double nudge = 1e-3;
  const std::vector<double>& x = made.solution.x;
  Balance& balance = solver_.balance(made.solution.level);
  residual_.resize(x.size()), made.slope.resize(x.size());
  balance.connect([&](int first, int step, Port& port) { circuit_.fill(mutual, first, step, port); });
  balance.residual(x, residual_);
  balance.factors.factor(balance.jacobian());
  balance.connect([&](int first, int step, Port& port) {
    circuit_.fill(mutual * std::exp2(nudge / per_octave), first, step, port);
  });
  balance.residual_again(x, made.slope);
  for (std::size_t k = 0; k < x.size(); ++k) made.slope[k] = (residual_[k] - made.slope[k]) / nudge;
  balance.factors.solve(made.slope);
  made.inverse = balance.factors.inverse();
  return made;
}

bool LinkMap::correct(double mutual, const Node& left, const Node& right, double along, double width,
                      PortSolution& solution) {
  const Node& guide =
      left.solution.level > right.solution.level || (left.solution.level == right.solution.level && along < 0.5)
          ? left
          : right;
  std::vector<double>& x = solution.x;
  x.assign(guide.slope.size(), 0);
  const auto add = [&](const Node& end, double t, double sign) {
    const double value = (1 + 2 * t) * (1 - t) * (1 - t);
    const double slope = sign * width * t * (1 - t) * (1 - t);
    for (std::size_t k = 0; k < end.slope.size(); ++k) x[k] += value * end.solution.x[k] + slope * end.slope[k];
  };
  add(left, along, 1);
  add(right, 1 - along, -1);

  Balance& balance = solver_.balance(guide.solution.level);
  balance.connect([&](int first, int step, Port& port) { circuit_.fill(mutual, first, step, port); });
  residual_.resize(x.size()), step_.resize(x.size());
  // A first correction beyond 1 % means that the two nodes are not on one smooth branch.
  const double size = dot(x, x);
  double limit = 1e-4 * size;
  for (int iteration = 0; iteration < 8; ++iteration) {
    balance.residual(x, residual_, false);
    guide.inverse.multiply(residual_.data(), step_.data());
    const double length = dot(step_, step_);
    if (!(length <= limit)) return false;
    for (std::size_t k = 0; k < x.size(); ++k) x[k] -= step_[k];
    limit = length / 4;
    if (length > 1e-11 * size) continue;
    solution.level = guide.solution.level;
    solution.stable_solutions = guide.solution.stable_solutions;
    solution.oscillates = guide.solution.oscillates;
    solution.settled = left.solution.settled && right.solution.settled;
    solution.peak_voltage = std::isinf(solver_.load().range) ? 0 : balance.peak_voltage();
    return solution.converged = true;
  }
  return false;
}

void LinkMap::solve(double mutual, PortSolution& solution) {
  if (std::abs(mutual) < 1e-18 || solver_.load().is_linear) return solve_alone(mutual, solution);
  const double position = std::log2(std::abs(mutual)) * per_octave;
  for (std::int64_t width = cell; width > 0; width /= 2) {
    const auto span = static_cast<double>(width);
    const std::int64_t first = static_cast<std::int64_t>(std::floor(position / span)) * width;
    const Node& left = node(first, mutual < 0);
    const Node& right = node(first + width, mutual < 0);
    if (left.slope.empty() || right.slope.empty()) break;
    // A narrow bistable band could hide between two suspects.
    const bool doubtful = width > cell / 4 && (left.solution.suspect || right.solution.suspect);
    if (doubtful || left.solution.stable_solutions != right.solution.stable_solutions ||
        left.solution.oscillates != right.solution.oscillates)
      continue;
    if (correct(mutual, left, right, (position - static_cast<double>(first)) / span, span, solution)) return;
  }
  solve_alone(mutual, solution);
}

}  // namespace spurcast
