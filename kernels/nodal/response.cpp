#include "kernels/nodal/response.hpp"

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {

void Response::reset(std::size_t signals, std::size_t states) {
  signals_ = signals;
  groups_ = (states + lane_count - 1) / lane_count;
  steps_.clear();
}

BlockLu::Columns* Response::add_step(double end, bool restarts) {
  const std::size_t first = steps_.size() * signals_ * groups_;
  steps_.push_back({end, restarts});
  if (derivatives_.size() < first + signals_ * groups_) derivatives_.resize(first + signals_ * groups_);
  return derivatives_.data() + first;
}

SPURCAST_VECTORISED void Response::apply(std::span<const double> change, Phasors& phasors) {
  std::vector<Lanes> by(groups_);
  for (std::size_t i = 0; i < change.size(); ++i) by[i / lane_count].v[i % lane_count] = change[i];
  std::vector<Cubic> courses(signals_);
  trace_.reset(signals_);
  const BlockLu::Columns* derivatives = derivatives_.data();
  for (const Step& step : steps_) {
    for (std::size_t signal = 0; signal < signals_; ++signal) {
      const auto at_stage = [&](int s) {
        Lanes::Vector sum = {};
        for (std::size_t group = 0; group < groups_; ++group)
          sum += derivatives[group * signals_ + signal][s].v * by[group].v;
        return ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
      };
      const Stages values = {{at_stage(0), at_stage(1), at_stage(2), 0}};
      courses[signal] = step.restarts ? Cubic(values) : Cubic(courses[signal].at(1), values);
    }
    trace_.add(step.end, courses);
    derivatives += signals_ * groups_;
  }
  Phasors added;
  trace_.transform(static_cast<int>(phasors.lines) - 1, added);
  for (std::size_t i = 0; i < added.values.size(); ++i) phasors.values[i] += added.values[i];
}

}  // namespace spurcast::nodal
