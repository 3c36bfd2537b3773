#include "jobs/causes/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace spurcast {
namespace {

constexpr double rise = 1.1;

// These choose a method, a report or the limits, and are no part of the device. Each is JOB.KEY.
constexpr std::array<std::string_view, 8> no_inputs = {
    "coil.bandwidth", "coil.lumped.from",   "coil.lumped.to",      "coupling.accuracy",
    "coupling.cells", "coupling.frequency", "link.load.smoothing", "emission.limits.class"};

bool is_level(const Number& number) { return number.unit.starts_with("dB"); }

// The harness's share of the primary's voltage is a guess that the verdict rests on, also where it is the default.
bool is_stated(const Setting& setting, const EmissionStage& emission) {
  if (setting.written) return true;
  return setting.number.name == emission.stage().study_name() + ".common_mode" && emission.link() != nullptr &&
         !emission.description({}).follows_driver && emission.description({}).common_mode != 0;
}

// A key's declaration has `[]` or `[2]` for a list's position, and `*` for a name of the user's own.
bool is_declared_as(std::string_view path, std::string_view declared) {
  const auto take = [](std::string_view& text, const char* ends) {
    const std::string_view part = text.substr(0, text.find_first_of(ends, 1));
    text.remove_prefix(part.size());
    return part;
  };
  while (!path.empty() && !declared.empty()) {
    const std::string_view ours = take(path, ".");
    const std::string_view theirs = take(declared, ".[");
    const bool is_position = theirs.starts_with('[') && ours.find_first_not_of(".0123456789") == std::string_view::npos;
    if (ours != theirs && theirs != ".*" && !is_position) return false;
  }
  return path.empty() && declared.empty();
}

bool is_input(const Number& number) {
  const Job& job = number.owner->job();
  const std::string path = number.name.substr(number.name.find('.') + 1);
  if (std::ranges::count(no_inputs, job.name + "." + path) > 0) return false;
  // What can be neither a sweep nor a tolerance is a setting too.
  if (std::ranges::any_of(job.keys, [&](const Key& key) { return key.is_fixed && is_declared_as(path, key.path); }))
    return false;
  // The zero of these two scales is arbitrary, so a tenth more means nothing.
  if (number.unit == "deg" || number.unit == "degC") return false;
  return !number.axis || number.axis->kind != AxisKind::pose;
}

double raised_value(const Number& number, bool is_whole, double value) {
  if (is_level(number)) return value + 20 * std::log10(rise);
  return is_whole ? std::round(rise * value) : rise * value;
}

std::string written(double value) { return fmt::format("{:.12g}", value); }

// Its spread grows with it, but for a level or a whole number, which moves as it is.
std::string raised_tolerance(const Number& number, bool is_whole, double raised) {
  const Distribution& drawn = *number.distribution;
  const bool only_moves = is_whole || is_level(number);
  const double mean = only_moves ? drawn.mean + raised - number.nominal : raised;
  const double spread = only_moves ? drawn.spread : rise * drawn.spread;
  if (drawn.is_normal) return fmt::format("{{normal: [{}, {}]}}", written(mean), written(spread));
  // A whole number's uniform reaches almost half a unit beyond each end.
  const double low = is_whole ? std::ceil(mean - spread) : mean - spread;
  const double high = is_whole ? std::floor(mean + spread) : mean + spread;
  return fmt::format("{{uniform: [{}, {}]}}", written(low), written(high));
}

void add_raised(const Number& number, bool is_whole, const Point& worst, std::vector<RaisedInput>& inputs) {
  const double value = number.distribution ? number.nominal : number.at(worst);
  const double raised = raised_value(number, is_whole, value);
  if (raised == value) return;  // it is zero, infinite, or a whole number below 5
  const std::string text = number.distribution ? raised_tolerance(number, is_whole, raised) : written(raised);
  const std::string& stage = number.owner->study_name();
  const std::string group = number.name.starts_with(stage + ".load.") ? stage + ".load" : stage;
  inputs.push_back({number.owner, number.name, group, number.unit, value, raised, number.distribution.has_value(),
                    number.name + "=" + text});
}

}  // namespace

std::vector<RaisedInput> raised_inputs(const EmissionStage& emission, const Point& worst) {
  std::vector<RaisedInput> inputs;
  for (const Stage* stage : emission.stage().chain()) {
    for (const Setting* setting : stage->handle().numbers()) {
      if (is_stated(*setting, emission) && is_input(setting->number))
        add_raised(setting->number, setting->kind == Kind::integer, worst, inputs);
    }
  }
  if (emission.link() == nullptr) return inputs;
  for (const Number& parameter : emission.link()->netlist_defaults()) add_raised(parameter, false, worst, inputs);
  return inputs;
}

}  // namespace spurcast
