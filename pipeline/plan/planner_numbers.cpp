// The part of the planner that puts sweeps, tolerances and noise on their axes.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pipeline/hash.hpp"
#include "pipeline/json.hpp"
#include "pipeline/plan/planner.hpp"

namespace spurcast {
namespace {

constexpr std::string_view needs_samples = "needs 'samples' at the top of the study, such as 'samples: 500'";

std::uint64_t position(const SampleSet& samples, const std::string& input) {
  return std::ranges::find(samples.inputs, input) - samples.inputs.begin();
}

std::function<double(std::uint64_t)> draw(const Sampler& sampler, const SampleSet& samples, const std::string& name,
                                          const Distribution& distribution) {
  const std::size_t input = sampler.index_of(name);
  if (!samples.is_replay()) {
    return [&sampler, input, distribution](std::uint64_t i) {
      return distribution.at_quantile(sampler.quantile(input, i));
    };
  }
  const std::uint64_t mine = position(samples, name);
  if (samples.design == Design::linear) {
    return [mine, distribution](std::uint64_t i) {
      return linear_value(distribution, i == 1 + 2 * mine ? 1 : i == 2 + 2 * mine ? -1 : 0);
    };
  }
  return [&sampler, input, mine, distribution](std::uint64_t i) {
    const std::uint64_t sample = i % sampler.samples();
    return distribution.at_quantile(i / sampler.samples() == mine ? sampler.redrawn_quantile(input, sample)
                                                                  : sampler.quantile(input, sample));
  };
}

void find_range(Number& number) {
  number.lowest = number.nominal;
  number.highest = number.nominal;
  for (std::uint64_t i = 0; i < number.axis->size(); ++i) {
    const double value = number.on_axis(i);
    number.lowest = std::min(number.lowest, value);
    number.highest = std::max(number.highest, value);
  }
}

// Jobs size their own axes by a number's range, and a replay's results must have the original's sizes.
void take_range(Number& number, const Key& key, const Number& original) {
  number.lowest = original.lowest;
  number.highest = original.highest;
  if (key.kind != Kind::integer) return;
  // A count, such as of turns, must also fit that room. This moves one redrawn sample in N / 2, on average at most.
  number.on_axis = [drawn = number.on_axis, &original](std::uint64_t i) {
    return std::clamp(drawn(i), original.lowest, original.highest);
  };
}

// A normal that loses more than this to its key's range is no longer the one that the user meant.
constexpr double most_truncated_share = 1e-3;

double share_outside_range(const Distribution& normal) {
  const auto tail = [&](double distance) { return 0.5 * std::erfc(distance / normal.spread / std::sqrt(2.0)); };
  return normal.spread > 0 ? tail(normal.mean - normal.min) + tail(normal.max - normal.mean) : 0;
}

}  // namespace

std::string Planner::bind_sweep(const Stage& stage, Number& number, const Key& key, const NumberReader& reader,
                                const Node& node) {
  const std::uint64_t size = reader.sweep_length(node);
  const Node* name = node.find("axis");
  auto axis = std::make_shared<Axis>();
  axis->name = name != nullptr ? name->text : default_axis_name(number.name);
  axis->unit = number.unit;
  axis->description = number.name;
  axis->kind = key.is_pose ? AxisKind::pose : AxisKind::sweep;
  axis->id = axis_id(name != nullptr ? name->text : number.name, size, node.where + ": " + number.name);
  const double points = static_cast<double>(stage.axes().points()) * static_cast<double>(size);
  if (!stage.axes().contains(*axis) && points > max_stage_points) {
    node.refuse(number.name, fmt::format("with this sweep the stage has {:.3g} points, more than the limit of {}",
                                         points, max_stage_points));
  }
  axis->values = reader.sweep(node);
  if (const SweptAxis* swept = choices_.axis_of(number.name)) axis->labels = swept->labels;
  if (key.is_pose && node.find("labels") != nullptr)
    node.refuse(number.name, "a pose's axis shows its own values, and takes no 'labels'");
  if (!axis->labels.empty() && axis->labels.size() != size) {
    node.refuse(number.name, fmt::format("expected {} values, one for each label of the axis {}, found {}",
                                         axis->labels.size(), axis->name, size));
  }

  number.axis = axis;
  number.on_axis = [values = axis->values.data()](std::uint64_t i) { return values[i]; };
  number.nominal = axis->values.front();
  const auto range = std::ranges::minmax(axis->values);
  number.lowest = range.min;
  number.highest = range.max;
  const std::string_view bytes(reinterpret_cast<const char*>(axis->values.data()), size * sizeof(double));
  json::Members resolved = {{"axis", json::string(axis->name)},
                            {"from", json::number(axis->values.front())},
                            {"to", json::number(axis->values.back())},
                            {"count", std::to_string(size)},
                            {"hash", json::string(digest(bytes))}};
  if (!axis->labels.empty()) resolved.emplace_back("labels", json::strings(axis->labels));
  return json::object(resolved);
}

std::string Planner::bind_tolerance(Stage& stage, Number& number, const Key& key, const Distribution& distribution,
                                    const Node& node) {
  const Sampler& sampler = study_.sampler;
  const SampleSet& samples = stage.samples_;
  if (sampler.samples() == 0) node.refuse(number.name, fmt::format("a tolerance {}", needs_samples));
  number.axis = samples.axis;
  number.nominal = distribution.mean;
  number.distribution = distribution;
  number.on_axis = draw(sampler, samples, number.name, distribution);
  if (key.kind == Kind::integer) {
    if (samples.is_replay() && samples.design == Design::linear) {
      node.refuse(number.name, "linear propagation needs derivatives, and a whole number has none");
    }
    number.nominal = std::round(number.nominal);
    number.on_axis = [exact = number.on_axis](std::uint64_t i) { return std::round(exact(i)); };
  }
  if (samples.is_replay()) {
    const std::string path = number.name.substr(stage.study_name().size() + 1);
    take_range(number, key, stages_.at(stage.study_name())->settings_.number(path));
  } else {
    find_range(number);
  }
  stage.provenance_.draws +=
      fmt::format("{} {}\n", sampler.identity(sampler.index_of(number.name)), fmt::join(samples.inputs, " "));

  if (!distribution.is_normal) {
    return json::object({{"distribution", json::string("uniform")},
                         {"mean", json::number(distribution.mean)},
                         {"half_width", json::number(distribution.spread)}});
  }
  if (const double outside = share_outside_range(distribution); outside > most_truncated_share) {
    stage.warnings_.push_back(
        fmt::format("{}: {}: {:.2g} % of this normal lies outside the key's range ({}); it is truncated there",
                    node.where, number.name, 100 * outside, range_text(key)));
  }
  return json::object({{"distribution", json::string("normal")},
                       {"mean", json::number(distribution.mean)},
                       {"deviation", json::number(distribution.spread)}});
}

Noise Planner::make_noise(Stage& stage, std::string_view path) {
  const SampleSet& samples = stage.samples_;
  const std::uint64_t seed = study_.sampler.seed();
  const std::uint64_t count = study_.sampler.samples();
  if (count == 0) stage.settings_.refuse(path, fmt::format("this is random, and {}", needs_samples));
  Noise noise{fmt::format("{}.{}", stage.study_name(), path), samples.axis, {}};
  noise.on_axis = [seed, count, name = checksum(noise.name), mine = position(samples, noise.name),
                   &samples](std::uint64_t i) {
    if (!samples.is_replay()) return RandomStream(seed, name, i);
    if (samples.design == Design::linear) return RandomStream(seed, name, 0);
    return RandomStream(seed, i / count == mine ? ~name : name, i % count);
  };
  stage.provenance_.draws += fmt::format("{} {} {} {}\n", noise.name, seed, count, fmt::join(samples.inputs, " "));
  return noise;
}

}  // namespace spurcast
