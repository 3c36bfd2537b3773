#include "jobs/statistics/causes.hpp"

#include <algorithm>

#include "jobs/coil/stage.hpp"
#include "kernels/numerics/constants.hpp"
#include "pipeline/plan/cases.hpp"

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

// A winding's disorder has hundreds of dimensions, but it acts through a few values of its coil.
Cause disorder_cause(const Stage& stage, Point point, std::uint64_t samples) {
  const auto& coil = dynamic_cast<const CoilStage&>(stage.handle());
  const std::vector<UncertainInput> inputs = stage.uncertain_inputs();
  // A case without the disorder that another has.
  if (std::ranges::count(inputs, nullptr, &UncertainInput::tolerance) == 0) return Cause(std::vector<double>(samples));
  std::uint32_t& sample = point.index[stage.axes().find("sample")->id];
  std::vector<std::vector<double>> features;
  for (sample = 0; sample < samples; ++sample) {
    const std::vector<double> values = coil.disorder_features(point);
    features.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) features[k].push_back(values[k]);
  }
  std::vector<std::vector<double>> tolerances;
  for (const UncertainInput& input : inputs) {
    if (input.tolerance != nullptr) tolerances.push_back(drawn(*input.tolerance, samples));
  }
  return {features, tolerances};
}

// The study correlates normal scores, and a uniform value follows its score a little less than fully.
double value_correlation(const Sampler& sampler, const UncertainInput& a, const UncertainInput& b) {
  if (a.name == b.name) return 1;
  const bool a_normal = a.tolerance->distribution->is_normal;
  const bool b_normal = b.tolerance->distribution->is_normal;
  for (const Correlation& given : sampler.correlations()) {
    if (std::minmax(given.first, given.second) != std::minmax(a.name, b.name)) continue;
    if (a_normal != b_normal) return given.coefficient * std::sqrt(3 / pi);
    return a_normal ? given.coefficient : 6 / pi * std::asin(given.coefficient / 2);
  }
  return 0;
}

}  // namespace

ResultRef replayed(StagePlan& plan, const Variable& variable, Design design) {
  if (!variable.source.result->point_axes.find("sample")) return {};
  const Stage& replay = plan.replay(*variable.source.stage, design);
  return {&replay, &replay.result(variable.source.result->name)};
}

Slab replay_slab(ResultRef replay, std::size_t sharers) {
  return {replay, replay.result->point_axes.of_kind(AxisKind::sample), sharers};
}

std::vector<const Result*> results_behind_blame(const Stage& stage) {
  std::vector<const Result*> results;
  for (const UncertainInput& input : stage.uncertain_inputs()) {
    if (input.tolerance != nullptr) continue;
    const auto& coil = dynamic_cast<const CoilStage&>(case_at(*input.stage, {}).handle());
    for (const Result* result : coil.disorder_results()) results.push_back(&input.stage->result(result->name));
  }
  return results;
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
    const std::uint64_t coil_point = suspect.input.stage->axes().flat(point);
    if (suspect.cause && coil_point == suspect.coil_point) continue;
    suspect.cause = disorder_cause(case_at(*suspect.input.stage, point), point, samples_);
    suspect.coil_point = coil_point;
  }
}

void Blame::first_order(const Series& y, std::span<double> out) const {
  std::vector<const Cause*> causes(suspects_.size());
  std::ranges::transform(suspects_, causes.begin(),
                         [](const Suspect& suspect) { return suspect.cause ? &*suspect.cause : nullptr; });
  std::ranges::copy(first_order_indices(causes, stretch(y, 0, samples_), independent_, y.share), out.begin());
  // A lone input causes all of the variance, however well a fit follows it.
  const bool alone = std::ranges::count(suspects_, true, &Suspect::upstream) == 1;
  for (std::size_t j = 0; j < suspects_.size(); ++j) {
    if (alone && suspects_[j].upstream && !std::isnan(out[j])) out[j] = 1;
  }
}

void Blame::total(const Series& y, const Series& redrawn, std::span<double> out) const {
  const std::vector<double> values = stretch(y, 0, samples_);
  const auto index_of = [&](std::size_t j) {
    std::vector<double> again = stretch(redrawn, j * y.size, samples_);
    if (variable_.is_angle()) {
      for (std::size_t i = 0; i < again.size(); ++i) again[i] -= 360 * std::round((again[i] - values[i]) / 360);
    }
    return total_index(values, again);
  };
  std::ranges::copy(shared_indices(suspects_.size(), y.share, index_of), out.begin());
}

std::vector<double> input_covariance(const Stage& stage) {
  const std::vector<UncertainInput> inputs = stage.uncertain_inputs();
  const std::size_t n = inputs.size();
  std::vector<double> result(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      if (inputs[i].tolerance == nullptr || inputs[j].tolerance == nullptr) continue;
      result[i * n + j] = value_correlation(stage.sampler(), inputs[i], inputs[j]) *
                          inputs[i].tolerance->distribution->deviation() *
                          inputs[j].tolerance->distribution->deviation();
    }
  }
  return result;
}

// The order of the samples is that of Design::linear.
void differentiate(std::span<const UncertainInput> inputs, const Series& design, std::span<double> out) {
  const std::vector<double> y = stretch(design, 0, design.size);
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    out[j] = 0;
    if (inputs[j].tolerance == nullptr) continue;
    const Distribution& distribution = *inputs[j].tolerance->distribution;
    const double width = linear_value(distribution, 1) - linear_value(distribution, -1);
    if (width > 0) out[j] = (y[1 + 2 * j] - y[2 + 2 * j]) / width;
  }
}

}  // namespace spurcast
