// One circuit's harmonics at many values of a coupling factor, from polynomials that have been checked against
// solutions. See "Maps" in docs/methods/netlists.md.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "kernels/nodal/shooting.hpp"

namespace spurcast::nodal {

struct MapNode {
  Orbit orbit;
  Harmonics harmonics;
  bool is_plain = false;    // it has one solution, of which a polynomial may speak
  std::uint32_t label = 0;  // no polynomial joins nodes whose labels differ
};

// It fills itself on demand, and each node depends on its place alone.
class OrbitMap {
 public:
  // Fills a node, whose orbit holds a start.
  using Solve = std::function<void(double coupling, MapNode& node)>;
  explicit OrbitMap(Solve solve) : solve_(std::move(solve)) {}

  struct Found {
    bool is_interpolated = false;
    const MapNode* node = nullptr;  // one close by, if any: it gives the label, or a start
  };
  // For a coupling from -1 to 1.
  Found interpolate(double coupling, Harmonics& harmonics);

 private:
  static constexpr int cell_intervals = 8;
  struct Cell {
    enum class Kind { smooth, halved, unmapped };
    Kind kind = Kind::unmapped;
    std::array<const MapNode*, cell_intervals + 1> nodes{};
    std::array<std::unique_ptr<Cell>, 2> halves;
  };

  const MapNode& node_at(double coupling);
  std::unique_ptr<Cell> make_cell(double start, double width, int depth);

  Solve solve_;
  std::map<double, MapNode> nodes_;
  std::map<double, std::unique_ptr<Cell>> octaves_;
};

}  // namespace spurcast::nodal
