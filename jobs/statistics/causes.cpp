#include "jobs/statistics/causes.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

std::vector<double> drawn(const Number& tolerance, std::uint64_t samples) {
  std::vector<double> values(samples);
  for (std::uint64_t i = 0; i < samples; ++i) values[i] = tolerance.on_axis(i);
  return values;
}

std::vector<double> stretch(const Series& series, std::uint64_t first, std::uint64_t count) {
  std::vector<double> values(count);
  series.read(first, values);
  return values;
}

// A winding's disorder has hundreds of dimensions, but it acts through these few values of its coil.
Cause disorder_cause(const Stage& coil, Point point, std::uint64_t samples) {
  std::vector<std::vector<double>> features, others;
  for (const char* name : {"dc_inductance", "capacitance", "resistance", "dc_resistance", "turn_axial"}) {
    std::vector<double>& feature = features.emplace_back(samples);
    for (std::uint64_t i = 0; i < samples; ++i) {
      point.index[coil.axes().find("sample")->id] = i;
      const std::vector<double> row = coil.read(name, point);
      feature[i] = std::accumulate(row.begin(), row.end(), 0.0,
                                   [](double sum, double value) { return std::isnan(value) ? sum : sum + value; });
      if (std::isnan(row[0])) feature[i] = NAN;
    }
  }
  for (const UncertainInput& input : coil.uncertain_inputs()) {
    if (input.tolerance != nullptr) others.push_back(drawn(*input.tolerance, samples));
  }
  return {features, others};
}

}  // namespace

ResultRef replayed(Stage& stage, const Variable& variable, Design design) {
  if (!variable.source.result->point_axes.find("sample")) return {};
  const Stage& replay = stage.replay(*variable.source.stage, design);
  return {&replay, &replay.result(variable.source.result->name)};
}

Slab replay_slab(ResultRef replay, std::size_t sharers) {
  Axes samples;
  samples.add(replay.result->point_axes.find("sample"));
  return {replay, samples, sharers};
}

Blame::Blame(const Stage& stage, const Variable& variable)
    : variable_(variable),
      samples_(std::min(stage.axes().find("sample")->size(), most_blamed_samples)),
      independent_(stage.sampler().correlations().empty()) {
  const std::vector<UncertainInput> upstream = variable.source.stage->uncertain_inputs();
  for (const UncertainInput& input : stage.uncertain_inputs()) {
    Suspect& suspect =
        suspects_.emplace_back(Suspect{input, std::ranges::count(upstream, input.name, &UncertainInput::name) > 0});
    if (suspect.upstream && input.tolerance != nullptr) suspect.cause.emplace(drawn(*input.tolerance, samples_));
  }
}

void Blame::move_to(const Point& point) {
  for (Suspect& suspect : suspects_) {
    if (!suspect.upstream || suspect.input.tolerance != nullptr) continue;
    const std::uint64_t key = suspect.input.stage->axes().flat(point);
    if (!suspect.cause || key != suspect.key) suspect.cause = disorder_cause(*suspect.input.stage, point, samples_);
    suspect.key = key;
  }
}

void Blame::first_order(const Series& y, std::span<double> out) const {
  std::vector<const Cause*> causes(suspects_.size());
  std::ranges::transform(suspects_, causes.begin(),
                         [](const Suspect& suspect) { return suspect.cause ? &*suspect.cause : nullptr; });
  std::ranges::copy(first_order_indices(causes, stretch(y, 0, samples_), independent_), out.begin());
  const bool alone = std::ranges::count(suspects_, true, &Suspect::upstream) == 1;
  for (std::size_t j = 0; j < suspects_.size(); ++j) {
    if (alone && suspects_[j].upstream && !std::isnan(out[j])) out[j] = 1;
  }
}

void Blame::total(const Series& y, const Series& redrawn, std::span<double> out) const {
  const std::vector<double> values = stretch(y, 0, samples_);
  for (std::size_t j = 0; j < suspects_.size(); ++j) {
    std::vector<double> again = stretch(redrawn, j * y.size, samples_);
    for (std::size_t i = 0; variable_.is_angle() && i < again.size(); ++i)
      again[i] -= 360 * std::round((again[i] - values[i]) / 360);
    out[j] = total_index(values, again);
  }
}

std::vector<double> input_covariance(const Stage& stage) {
  const std::vector<UncertainInput> inputs = stage.uncertain_inputs();
  const std::size_t n = inputs.size();
  std::vector<double> result(n * n);
  for (std::size_t k = 0; k < n * n; ++k) {
    const UncertainInput &a = inputs[k / n], &b = inputs[k % n];
    if (a.tolerance == nullptr || b.tolerance == nullptr) continue;
    const Distribution &first = *a.tolerance->distribution, &second = *b.tolerance->distribution;
    double rho = k / n == k % n ? 1 : 0;
    for (const Correlation& c : stage.sampler().correlations()) {
      if (std::minmax(c.first, c.second) != std::minmax(a.name, b.name)) continue;
      // The study correlates normal scores, and a uniform value follows its score a little less than fully.
      rho = first.is_normal != second.is_normal ? c.coefficient * std::sqrt(3 / pi)
            : first.is_normal                   ? c.coefficient
                                                : 6 / pi * std::asin(c.coefficient / 2);
    }
    result[k] = rho * first.deviation() * second.deviation();
  }
  return result;
}

void differentiate(const Stage& stage, const Series& design, std::span<double> out) {
  const std::vector<double> y = stretch(design, 0, design.size);
  const std::vector<UncertainInput> inputs = stage.uncertain_inputs();
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    const Number* tolerance = inputs[j].tolerance;
    const double width = tolerance == nullptr
                             ? 0
                             : linear_value(*tolerance->distribution, 1) - linear_value(*tolerance->distribution, -1);
    out[j] = width > 0 ? (y[1 + 2 * j] - y[2 + 2 * j]) / width : 0;
  }
}

}  // namespace spurcast
