// The outline of a cylindrical core as straight panels in the (r, z) plane, each with a uniform bound current round the
// axis. A point of that plane is the complex number r + j z, in metres. See docs/methods/coils.md, "The core".
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "kernels/coil/box.hpp"
#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

// Keeps 1 / (permeability - 1) finite for a core of air.
inline constexpr double least_susceptibility = 1e-12;

// Panels run up the core: out along its lower face, up its side, and in along its upper face.
struct Panel {
  Complex start;
  Complex end;

  double length() const { return std::abs((end - start).real()) + std::abs((end - start).imag()); }
  Complex middle() const { return (start + end) / 2.0; }
  bool on_side() const { return start.real() == end.real(); }
};

// `side_width` is that of the side's widest.
std::vector<Panel> make_panels(const Core& core, double side_width);

// Quadrature nodes along panels, for an integrand that is singular somewhere in a box, which may be a point.
struct PanelNodes {
  std::vector<double> r;
  std::vector<double> z;
  std::vector<double> weight;  // a panel's add up to 1
  std::vector<std::size_t> panel;

  // A short panel that is more than `one_node_beyond` of its lengths from the box gets a single node.
  void place(std::span<const Panel> panels, const Box& box, double one_node_beyond);

 private:
  void add(const Panel& piece, std::size_t index, const Box& box, double share, double one_node_beyond);
};

// The panels' action on each other, factored. It does not depend on the winding.
struct CoreSystem {
  CoreSystem(const Core& shape, double relative_permeability, double panel_width);

  Core core;
  double permeability;
  double width;  // of the side's widest panels
  std::vector<Panel> panels;
  Lu factors;
};

// Keeps the latest system, which a winding's samples share. What it gives does not depend on what it has seen.
class CoreCache {
 public:
  std::shared_ptr<const CoreSystem> system(const Core& core, double permeability, double panel_width);

 private:
  std::shared_ptr<const CoreSystem> latest_;
};

}  // namespace spurcast
