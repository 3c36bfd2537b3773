// Solves one link at many values of M. A pose matters only through M, so solutions on a fixed logarithmic grid start
// every pose next to its answer. Each pose is then corrected until its own residual is small. The grid is filled on
// demand, and a node's solution depends on nothing but its M, so no result depends on the order of the poses.
#pragma once

#include <cstdint>
#include <unordered_map>

#include "kernels/circuit/link.hpp"
#include "kernels/circuit/port_solver.hpp"

namespace spurcast {

class LinkMap {
 public:
  LinkMap(LinkCircuit& circuit, PortSolver& solver) : circuit_(circuit), solver_(solver) {}

  void solve(double mutual, PortSolution& solution);
  void solve_alone(double mutual, PortSolution& solution);

 private:
  struct Node {
    PortSolution solution;
    std::vector<double> slope;  // by the position on the grid
    Matrix inverse;             // of the Jacobian
  };

  const Node& node(std::int64_t position, bool negative);
  bool correct(double mutual, const Node& left, const Node& right, double along, double width, PortSolution& solution);

  LinkCircuit& circuit_;
  PortSolver& solver_;
  std::unordered_map<std::int64_t, Node> nodes_;
  std::vector<double> residual_, step_;
};

}  // namespace spurcast
