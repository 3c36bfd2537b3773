#include "kernels/circuit/link_map.hpp"

#include <algorithm>
#include <utility>

#include "kernels/circuit/stability.hpp"

namespace spurcast {
namespace {

// Positions count the finest cells, which only the neighbourhood of a fold needs.
constexpr std::int64_t widest_cell = 256;
constexpr double per_octave = 16 * widest_cell;
constexpr std::int64_t widening = 4;    // a node costs as much as some 30 corrections
constexpr double least_mutual = 1e-18;  // henries; the grid has no place for 0
constexpr int highest_node_level = 8;   // 95 harmonics; a larger inverse would take too much memory

// Squared corrections, over the squared solution. A first one beyond 1 % means that the two nodes are not on one smooth
// branch.
constexpr double largest_correction = 1e-4;
constexpr double final_correction = 1e-11;
constexpr int most_corrections = 8;

// Of the harmonics first, first + step, ...; `turn` is the fundamental's.
void shift_in_time(std::span<Complex> lines, int first, int step, Complex turn) {
  const Complex stride = std::pow(turn, step);
  Complex factor = std::pow(turn, first);
  for (Complex& line : lines) {
    line *= factor;
    factor *= stride;
  }
}

}  // namespace

void LinkMap::set(LinkParts parts, LoadRef load, int reported, Branch branch) {
  solver_.set(std::move(load), parts.source.is_odd(), parts.source.harmonics_to_solve(reported), branch);
  Windings posed = std::exchange(parts.posed, {});
  circuit_.emplace(std::move(parts), solver_.load());
  has_wide_cells_ = false;
  nodes_.clear();
  posed_.reset();
  if (posed) set_pose(std::move(posed));
}

void LinkMap::set_pose(Windings posed) {
  if (!posed_) posed_ = circuit_;
  posed_->set_pose(std::move(posed));
}

void LinkMap::solve_alone(double mutual, PortSolution& solution) { solve_circuit(circuit(), mutual, solution); }

void LinkMap::solve_circuit(LinkCircuit& circuit, double mutual, PortSolution& solution) {
  solver_.solve(circuit.network(mutual), solution);
  solution.oscillates = false;
  if (!solution.converged || solver_.load().is_monotone) return;
  Balance& balance = solver_.balance(solution.level);
  balance.evaluate(solution.x);
  solution.oscillates = oscillates(narrowband_equations(circuit.parts(), mutual, solver_.load()), balance);
}

const LinkMap::Node& LinkMap::node(std::int64_t position, bool negative) {
  const auto [entry, is_new] = nodes_.try_emplace(2 * position + (negative ? 1 : 0));
  Node& made = entry->second;
  if (!is_new) return made;
  if (negative && solver_.load().is_symmetric) {
    // The drive turns round, and with it the solution. The Jacobian stays.
    made = node(position, false);
    for (double& value : made.solution.x) value = -value;
    for (double& value : made.slope) value = -value;
    return made;
  }
  const double mutual = (negative ? -1 : 1) * std::exp2(static_cast<double>(position) / per_octave);
  solve_circuit(*circuit_, mutual, made.solution);
  if (!made.solution.converged || made.solution.is_small_signal || made.solution.level > highest_node_level)
    return made;

  // J dx/dp = -dF/dp, with a difference quotient in the position p.
  constexpr double nudge = 1e-3;
  const std::vector<double>& x = made.solution.x;
  Balance& balance = solver_.balance(made.solution.level);
  residual_.resize(x.size());
  made.slope.resize(x.size());
  balance.connect(circuit_->network(mutual));
  balance.residual(x, residual_);
  const Lu& factors = balance.factor();
  balance.connect(circuit_->network(mutual * std::exp2(nudge / per_octave)));
  balance.residual_again(x, made.slope);
  for (std::size_t k = 0; k < x.size(); ++k) made.slope[k] = (residual_[k] - made.slope[k]) / nudge;
  factors.solve(made.slope);
  made.inverse = factors.inverse();
  return made;
}

// Starts from Hermite's cubic between the nodes, and corrects by the chord method with one node's Jacobian.
bool LinkMap::correct(const Network& network, const Node& left, const Node& right, double along, double width,
                      PortSolution& solution) {
  const bool same_level = left.solution.level == right.solution.level;
  const bool left_guides = same_level ? along < 0.5 : left.solution.level > right.solution.level;
  const Node& guide = left_guides ? left : right;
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
  balance.connect(network);
  residual_.resize(x.size());
  step_.resize(x.size());
  const double size = dot(x, x);
  double limit = largest_correction * size;
  for (int iteration = 0; iteration < most_corrections; ++iteration) {
    balance.residual(x, residual_, false);
    guide.inverse.multiply(residual_.data(), step_.data());
    const double correction = dot(step_, step_);
    if (!(correction <= limit)) return false;
    for (std::size_t k = 0; k < x.size(); ++k) x[k] -= step_[k];
    limit = correction / 4;  // each must halve the one before
    if (correction > final_correction * size) continue;
    solution.level = guide.solution.level;
    solution.stable_solutions = guide.solution.stable_solutions;
    solution.oscillates = guide.solution.oscillates;
    solution.settled = left.solution.settled && right.solution.settled;
    solution.peak_voltage = std::isinf(solver_.load().range) ? 0 : balance.peak_voltage();
    solution.is_small_signal = false;
    solution.converged = true;
    return true;
  }
  return false;
}

void LinkMap::solve(double mutual, PortSolution& solution) {
  if (std::abs(mutual) < least_mutual || solver_.load().is_linear) return solve_alone(mutual, solution);
  const bool is_solved = posed_ ? solve_posed_from_grid(mutual, solution)
                                : solve_from_grid(mutual, circuit_->network(mutual), true, solution);
  if (!is_solved) solve_alone(mutual, solution);
}

// A complex M drives the load as a real one does, but at another time. So the pose is solved with its clock set back,
// from the place on the grid that has the same drive.
bool LinkMap::solve_posed_from_grid(double mutual, PortSolution& solution) {
  constexpr double most_detuning = 0.01;  // of the port's impedance; beyond it, the grid may not show the pose's folds
  circuit_->fill(mutual, 1, solver_.is_odd() ? 2 : 1, fundamental_);
  const Complex plain_drive = fundamental_.voltage[0];
  posed_->fill(mutual, 1, solver_.is_odd() ? 2 : 1, fundamental_);
  const Complex impedance = fundamental_.impedance[0];
  const Complex gain = fundamental_.voltage[0] / plain_drive;
  const double size = std::abs(gain);
  if (!(std::abs(mutual) * size > least_mutual) || std::isinf(size)) return false;
  circuit_->fill(mutual * size, 1, solver_.is_odd() ? 2 : 1, fundamental_);
  if (!(std::norm(impedance / fundamental_.impedance[0] - 1.0) < most_detuning * most_detuning)) return false;

  struct {
    double mutual;
    Complex turn;
  } const pose{mutual, gain / size};
  const Network set_back = [this, &pose](int first, int step, Port& port) {
    posed_->fill(pose.mutual, first, step, port);
    shift_in_time(port.voltage, first, step, std::conj(pose.turn));
  };
  if (!solve_from_grid(mutual * size, set_back, false, solution)) return false;
  shift_in_time(phasors(std::span(solution.x)), solver_.is_odd() ? 1 : 0, solver_.is_odd() ? 2 : 1, pose.turn);
  return true;
}

bool LinkMap::solve_from_grid(double mutual, const Network& network, bool is_exact, PortSolution& solution) {
  const std::int64_t finest_corrected = is_exact ? 1 : widest_cell / 4;
  const double position = std::log2(std::abs(mutual)) * per_octave;
  const std::int64_t first_cell = has_wide_cells_ && is_exact ? widening * widest_cell : widest_cell;
  for (std::int64_t cell = first_cell; cell > 0; cell /= 2) {
    const auto width = static_cast<double>(cell);
    const std::int64_t first = static_cast<std::int64_t>(std::floor(position / width)) * cell;
    const Node& left = node(first, mutual < 0);
    const Node& right = node(first + cell, mutual < 0);
    const bool can_start = !left.slope.empty() && !right.slope.empty();
    // Where the count of harmonics changes, it does so at the same M as without widening.
    if (cell > widest_cell && (!can_start || left.solution.level != right.solution.level)) continue;
    if (!can_start) break;
    // A narrow bistable band could hide in a wide cell.
    const bool may_hide_fold = cell > widest_cell / 4 && (left.solution.near_fold || right.solution.near_fold);
    const bool are_alike = left.solution.stable_solutions == right.solution.stable_solutions &&
                           left.solution.oscillates == right.solution.oscillates;
    if (may_hide_fold || !are_alike) continue;
    if (correct(network, left, right, (position - static_cast<double>(first)) / width, width, solution)) return true;
    if (cell <= finest_corrected) break;
  }
  return false;
}

}  // namespace spurcast
