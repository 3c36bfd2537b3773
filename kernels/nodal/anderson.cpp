#include "kernels/nodal/anderson.hpp"

#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast::nodal {
namespace {

void subtract(std::vector<double>& from, double factor, const std::vector<double>& other) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= factor * other[i];
}

}  // namespace

std::vector<double> Anderson::step(const std::vector<double>& f) {
  constexpr double least_new_share = 1e-4;  // of a direction; with less, the history is stale and is dropped
  if (!last_f_.empty()) {
    std::vector<double> direction = f;
    subtract(direction, 1, last_f_);
    std::vector<double> effect = direction;
    subtract(effect, -1, last_step_);
    const double whole = std::sqrt(dot(direction, direction));
    for (std::size_t k = 0; k < directions_.size(); ++k) {
      const double share = dot(directions_[k], direction);
      subtract(direction, share, directions_[k]);
      subtract(effect, share, effects_[k]);
    }
    const double length = std::sqrt(dot(direction, direction));
    if (length > least_new_share * whole) {
      for (double& value : direction) value /= length;
      for (double& value : effect) value /= length;
      directions_.push_back(std::move(direction));
      effects_.push_back(std::move(effect));
    } else {
      directions_.clear();
      effects_.clear();
    }
  }
  last_f_ = f;
  last_step_ = f;
  for (std::size_t k = 0; k < directions_.size(); ++k) subtract(last_step_, dot(directions_[k], f), effects_[k]);
  return last_step_;
}

}  // namespace spurcast::nodal
