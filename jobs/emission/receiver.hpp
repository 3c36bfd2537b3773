// What turns an emission stage's signals and couplings into field strengths, for its worker and for `orientation`.
#pragma once

#include <optional>

#include "jobs/emission/setup.hpp"
#include "kernels/chamber/paths.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

// Each member has an entry for each harmonic.
struct Receiver {
  Receiver(const Stage& emission, const Point& point);

  std::vector<Channel> channels;
  std::vector<PathGains> gains;
  std::vector<double> limits;
};
Axes receiver_axes(const Stage& emission);

// The link's and the chamber's results at a block's points; zero where the study has none.
class EmissionInputs {
 public:
  EmissionInputs(const Stage& emission, const Block& block);

  PathValues couplings(std::size_t i) const {
    PathValues values{};
    for (const auto& path : couplings_) values[path.first] = path.second[i];
    return values;
  }
  Signals signals(std::size_t i, std::size_t harmonic) const {
    Signals values{};
    for (std::size_t k = 0; k < signals_.size(); ++k) values[k] = signals_[k].complex_row(i)[harmonic];
    return values;
  }

 private:
  std::vector<std::pair<std::size_t, Rows>> couplings_;
  std::vector<Rows> signals_;
};

}  // namespace spurcast
