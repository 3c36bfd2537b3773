// A winding's cross-section, halved again and again down to octets: eight turns that lie together, and that fill one
// vector. In metres. See docs/methods/coils.md, "Many turns".
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/box.hpp"
#include "kernels/coil/ring_kernel.hpp"

namespace spurcast {

struct Cluster {
  std::size_t begin;  // places in the tree's order; this one is a multiple of eight
  std::size_t end;
  Box box;                 // holds its circles
  double thickest;         // their greatest size
  std::size_t halves = 0;  // the index of the first of its two; 0 for an octet

  std::size_t size() const { return end - begin; }
};

class TurnTree {
 public:
  explicit TurnTree(std::span<const Circle> circles);

  std::size_t size() const { return turns_.size(); }
  std::size_t turn_at(std::size_t place) const { return turns_[place]; }
  const Circle& circle_at(std::size_t place) const { return circles_[place]; }
  // The first is the whole winding.
  const std::vector<Cluster>& clusters() const { return clusters_; }

  // A winding of few turns is quickest with every pair taken by itself.
  bool is_small() const;
  // Whether a cluster has too few turns to gain from interpolating over its halves.
  bool is_leaf(const Cluster& cluster) const;
  // The octets up to this one that may hold a turn at least so close to one of its own. Closeness is the square of two
  // turns' sizes together over their distance.
  std::vector<std::size_t> octets_near(std::size_t octet, double closeness) const;

 private:
  void split(std::size_t index, std::span<const Circle> circles);

  std::vector<std::size_t> turns_;
  std::vector<Circle> circles_;
  std::vector<Cluster> clusters_;
  std::vector<std::size_t> octets_;  // their indices among the clusters
};

}  // namespace spurcast
