// Solves one link at many values of M. A pose matters only through M, so solutions on a fixed logarithmic grid start
// every pose next to its answer. Each pose is then corrected until its own residual is small. The grid is filled on
// demand, and a node's solution depends on nothing but its M, so no result depends on the order of the poses.
// See "Maps" in docs/methods/link.md.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "kernels/circuit/link.hpp"
#include "kernels/circuit/port_solver.hpp"

namespace spurcast {

// It owns its circuit, its solver and its load, so none of them can outlive another.
class LinkMap {
 public:
  // Comes before all else. It forgets the grid, and keeps the solver's memory.
  void set(LinkParts parts, LoadRef load, int reported, Branch branch);

  // For the solutions that follow, as LinkParts::posed. The grid stays that of the coils alone.
  void set_pose(Windings posed);

  // Until the next `set`, poses that differ in M alone begin with wider cells. That suits a few hundred solutions, and
  // a load without folds, which such cells could hide.
  void widen_cells() { has_wide_cells_ = true; }

  void solve(double mutual, PortSolution& solution);
  // Without the grid, which is quicker for a few values of M.
  void solve_alone(double mutual, PortSolution& solution);

  LinkCircuit& circuit() { return posed_ ? *posed_ : *circuit_; }
  PortSolver& solver() { return solver_; }

 private:
  struct Node {
    PortSolution solution;
    std::vector<double> slope;  // by the position on the grid; none where the node cannot start a pose
    Matrix inverse;             // of the Jacobian
  };

  const Node& node(std::int64_t position, bool negative);
  bool correct(const Network& network, const Node& left, const Node& right, double along, double width,
               PortSolution& solution);
  void solve_circuit(LinkCircuit& circuit, double mutual, PortSolution& solution);
  // `network` is like the grid's circuit at `mutual`. Where `is_exact` it is that circuit, and finer cells may help.
  bool solve_from_grid(double mutual, const Network& network, bool is_exact, PortSolution& solution);
  bool solve_posed_from_grid(double mutual, PortSolution& solution);

  std::optional<LinkCircuit> circuit_;
  std::optional<LinkCircuit> posed_;
  Port fundamental_{0, {0}, {0}};
  PortSolver solver_;
  bool has_wide_cells_ = false;
  std::unordered_map<std::int64_t, Node> nodes_;
  std::vector<double> residual_;
  std::vector<double> step_;
};

}  // namespace spurcast
