// How the turns' sources and a core's panels act on each other, in SI. A cluster of turns acts on the panels that are
// far from it through its grid. See docs/methods/coils.md, "The core" and "Many turns".
#pragma once

#include "kernels/coil/cluster_grid.hpp"
#include "kernels/coil/core_panels.hpp"

namespace spurcast {

// How closely a turn's image in the core is followed.
struct ImageDetail {
  int order = 1;
  bool samples_kernel = false;  // for a turn that is thick for its radius
};

class CoreCoupling {
 public:
  // There is one detail for each circle.
  CoreCoupling(std::span<const Panel> panels, std::span<const Circle> circles, std::span<const ImageDetail> details);
  // The memory that one takes.
  static std::size_t bytes_for(std::span<const Panel> panels, std::span<const Circle> circles,
                               std::span<const ImageDetail> details);

  // Adds the field along each panel, f of equation (C2), for sources as in WireField.
  void add_fields(std::span<const double> sources, std::size_t stride, std::span<double> fields) const;
  // Adds the potentials of the panels' currents.
  void add_potentials(std::span<const double> currents, std::span<double> potentials, std::size_t stride) const;

 private:
  // Its rows are some of the panels.
  struct Block {
    std::vector<std::size_t> panels;
    Matrix tangential;  // each column's field along each panel
    Matrix potential;   // and its potential there

    void add_fields(const double* columns, std::span<double> fields) const;
    void set_potentials(std::span<const double> currents, double* columns) const;
  };
  // One Fourier term of one turn.
  struct Source {
    std::size_t turn;
    std::size_t term;
  };
  struct NearBlock {
    Block block;
    std::vector<Source> columns;
  };
  struct FarBlock {
    Block block;
    ClusterGrid columns;
  };

  void add_near(const Cluster& cluster, Block block, std::span<const Panel> panels,
                std::span<const ImageDetail> details);
  void add_far(const Cluster& cluster, Block block, std::span<const Panel> panels);

  TurnTree tree_;
  std::vector<NearBlock> near_;
  std::vector<FarBlock> far_;
};

}  // namespace spurcast
