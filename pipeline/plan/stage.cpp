#include "pipeline/plan/stage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "pipeline/error.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/store/stored_stage.hpp"
#include "pipeline/study/settings.hpp"

namespace spurcast {
namespace {

std::size_t doubles_per_point(const Result& result) { return result.width() * (result.type == Type::complex ? 2 : 1); }

// The CF conventions' attributes, which xarray's tools read.
void describe(Result& result, const std::vector<Meaning>& meanings, const std::string& list) {
  const auto append = [&](const std::string& name, const std::string& item, char separator) {
    std::string& text = result.attributes[name];
    text += text.empty() ? item : separator + item;
  };
  for (const Meaning& meaning : meanings) {
    append(list, std::to_string(meaning.value), ' ');
    append("flag_meanings", meaning.name, ' ');
    append("flag_descriptions", meaning.help, '\n');
  }
}

}  // namespace

bool Stage::has(std::string_view path) const { return settings_.contains(path); }

bool Stage::has(std::string_view path, Kind kind) const {
  return has(path) && settings_.find(path)->second->kind == kind;
}

bool Stage::written(std::string_view path) const { return has(path) && settings_.find(path)->second->written; }

std::size_t Stage::count(std::string_view path) const { return has(path) ? settings_.find(path)->second->count : 0; }

const Setting& Stage::setting(std::string_view path, std::initializer_list<Kind> kinds) const {
  const auto found = settings_.find(path);
  if (found == settings_.end() || std::ranges::find(kinds, found->second->kind) == kinds.end()) {
    throw std::logic_error(fmt::format("stage {} has no key {} of the kind asked for", name_, path));
  }
  return *found->second;
}

const Number& Stage::number(std::string_view path) const {
  return setting(path, {Kind::quantity, Kind::integer}).number;
}

double Stage::constant(std::string_view path) const {
  if (number(path).axis) refuse(path, "expected a single value: this key can be neither a sweep nor a tolerance");
  return number(path).nominal;
}

std::vector<double> Stage::constants(std::string_view path) const {
  std::vector<double> values(count(path));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = constant(fmt::format("{}.{}", path, i));
  return values;
}

const std::string& Stage::word(std::string_view path) const { return setting(path, {Kind::word, Kind::text}).text; }

bool Stage::boolean(std::string_view path) const { return setting(path, {Kind::boolean}).text == "true"; }

const DataFile& Stage::file(std::string_view path) const { return setting(path, {Kind::file}).file; }

const Stage& Stage::input(std::string_view path) const { return *setting(path, {Kind::stage, Kind::result}).stage; }

ResultRef Stage::named_result(std::string_view path) const {
  const Setting& found = setting(path, {Kind::result});
  return {found.stage, found.result};
}

std::string Stage::locate(std::string_view path) const {
  std::string_view known = path;
  while (!has(known)) known = known.substr(0, known.find('.') == std::string_view::npos ? 0 : known.rfind('.'));
  return fmt::format("{}: {}{}{}", settings_.find(known)->second->where, study_name_, path.empty() ? "" : ".", path);
}

void Stage::refuse(std::string_view path, const std::string& message) const {
  throw InputError(locate(path) + ": " + message);
}

void Stage::warn(std::string_view path, const std::string& message) {
  warnings_.push_back(locate(path) + ": " + message);
}

Axes Stage::axes_of(std::string_view path) const {
  const auto below = [&](std::string_view name) {
    return path.empty() || (name.starts_with(path) && (name.size() == path.size() || name[path.size()] == '.'));
  };
  Axes found;
  for (auto entry = settings_.lower_bound(path); entry != settings_.end() && entry->first.starts_with(path); ++entry) {
    if (below(entry->first)) found.add(entry->second->axes);
  }
  for (const Noise& noise : noises_) {
    if (below(std::string_view(noise.name).substr(study_name_.size() + 1))) found.add(noise.axis);
  }
  return axes_.without(axes_.without(found));  // in the stage's order
}

void Stage::add_input(const Stage& input) {
  if (std::ranges::find(inputs_, &input) == inputs_.end()) inputs_.push_back(&input);
}

void Stage::visit_chain(const std::function<void(const Stage&)>& visit) const {
  std::set<const Stage*> seen = {this};
  for (std::vector<const Stage*> pending = {this}; !pending.empty();) {
    const Stage* stage = pending.back();
    pending.pop_back();
    visit(*stage);
    for (const Stage* input : stage->inputs_) {
      if (seen.insert(input).second) pending.push_back(input);
    }
  }
}

std::vector<UncertainInput> Stage::uncertain_inputs() const {
  std::vector<UncertainInput> found;
  visit_chain([&](const Stage& stage) {
    if (stage.samples_ != samples_) return;
    for (const auto& entry : stage.settings_) {
      const Number& number = entry.second->number;
      if (number.distribution) found.push_back({number.name, &number, &stage});
    }
    for (const Noise& noise : stage.noises_) found.push_back({noise.name, nullptr, &stage});
  });
  std::ranges::sort(found, {}, &UncertainInput::name);
  return found;
}

std::vector<const Number*> Stage::stored_numbers() const {
  Axes used;
  for (const Task& task : tasks_) used.add(task.axes);
  std::map<std::string, const Number*> found;
  visit_chain([&](const Stage& stage) {
    for (const auto& entry : stage.settings_) {
      const Number& number = entry.second->number;
      if (!number.axis || !used.contains(*number.axis)) continue;
      // A sweep that gives the axis its values is stored already, as the axis.
      if (number.distribution || used.find(number.axis->name)->description != number.name) found[number.name] = &number;
    }
  });
  std::vector<const Number*> numbers;
  numbers.reserve(found.size());
  for (const auto& entry : found) numbers.push_back(entry.second);
  return numbers;
}

const Sampler& Stage::sampler() const { return planner_->study().sampler; }

AxisRef Stage::add_pose_axis(Axis axis) {
  axis.kind = AxisKind::pose;
  axis.id = planner_->axis_id(study_name_ + ":" + axis.name, axis.size(), locate(""));
  auto added = std::make_shared<const Axis>(std::move(axis));
  axes_.add(added);
  return added;
}

const Noise& Stage::add_noise(std::string_view path) {
  const Noise& noise = noises_.emplace_back(planner_->make_noise(*this, path));
  axes_.add(noise.axis);
  return noise;
}

void Stage::absorb(std::string_view path, const Axis& axis) {
  Axes absorbed;
  absorbed.add(std::make_shared<Axis>(axis));
  Axes& theirs = settings_.find(path)->second->axes;
  theirs = theirs.without(absorbed);
  axes_ = axes_of("");
}

AxisRef Stage::define_axis(Axis axis) {
  axis.kind = AxisKind::own;
  return own_axes_.emplace_back(std::make_shared<const Axis>(std::move(axis)));
}

Task& Stage::add_task(const Axes& axes, double seconds_per_point, std::function<std::unique_ptr<Worker>()> start) {
  Task& task = tasks_.emplace_back(Task{axes, {}, seconds_per_point, tasks_.empty(), std::move(start)});
  if (tasks_.size() == 1) {
    task.results.push_back(
        {"status", "1", "Why the point has no answer; 0 where it has one", Type::byte, axes, {}, {}});
    task.results.push_back({"flags", "1", "Caveats on the point's answer, as bits", Type::mask, axes, {}, {}});
  }
  return task;
}

void Stage::describe_outcomes(const Catalog& catalog) {
  describe(tasks_.front().results[0], catalog.statuses, "flag_values");
  describe(tasks_.front().results[1], catalog.flags, "flag_masks");
}

Result& Stage::add_result(std::string_view declared) {
  const auto declaration = std::ranges::find(job_->results, declared, &ResultDeclaration::name);
  if (declaration == job_->results.end() || tasks_.empty()) {
    throw std::logic_error(fmt::format("job {} adds {}, which is undeclared or has no task", job_->name, declared));
  }
  Task& task = tasks_.back();
  Result result{declaration->name, declaration->unit, declaration->help, declaration->type, task.axes, {}, {}};
  for (const std::string& name : declaration->axes) {
    // An axis that is not defined is the job's to add: a declaration may name one that varies with the study.
    const auto axis = std::ranges::find(own_axes_, name, &Axis::name);
    if (axis != own_axes_.end()) result.own_axes.push_back(*axis);
  }
  return task.results.emplace_back(std::move(result));
}

void Stage::add_results(std::initializer_list<std::string_view> declared) {
  for (const std::string_view name : declared) add_result(name);
}

const Stage& Stage::replay(const Stage& source, Design design) {
  const Stage& replayed = planner_->replay(*this, source, design);
  add_input(replayed);
  return replayed;
}

const Result* Stage::find_result(std::string_view name) const {
  for (const Task& task : tasks_) {
    const auto found = std::ranges::find(task.results, name, &Result::name);
    if (found != task.results.end()) return &*found;
  }
  return nullptr;
}

const Result& Stage::result(std::string_view name) const {
  const Result* found = find_result(name);
  if (found == nullptr) throw std::logic_error(fmt::format("stage {} has no result {}", name_, name));
  return *found;
}

void Stage::read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const {
  if (!stored_ || first + points > result.point_axes.points() || out.size() < points * doubles_per_point(result)) {
    throw std::logic_error(fmt::format("{}.{} is read before it is stored, or out of bounds", name_, result.name));
  }
  stored_->read(result, first, out.first(points * doubles_per_point(result)));
}

std::vector<double> Stage::read(std::string_view name, const Point& point) const {
  const Result& found = result(name);
  std::vector<double> values(doubles_per_point(found));
  read(found, found.point_axes.flat(point), 1, values);
  return values;
}

std::vector<std::complex<double>> Stage::read_complex(std::string_view name, const Point& point) const {
  const std::vector<double> parts = read(name, point);
  std::vector<std::complex<double>> values(parts.size() / 2);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = {parts[2 * i], parts[2 * i + 1]};
  return values;
}

double Stage::read_value(std::string_view name, const Point& point) const { return read(name, point).at(0); }

void Stage::scan(std::string_view name, const std::function<void(std::uint64_t, std::span<const double>)>& visit,
                 std::uint64_t begin, std::uint64_t end) const {
  const Result& found = result(name);
  const std::uint64_t width = doubles_per_point(found);
  const std::uint64_t total = std::min(end, found.point_axes.points());
  const std::uint64_t piece = std::min(32768 / std::max<std::uint64_t>(width, 1), total) + 1;
  std::vector<double> values(piece * width);
  for (std::uint64_t first = begin; first < total; first += piece) {
    const std::uint64_t points = std::min(piece, total - first);
    read(found, first, points, values);
    visit(first, std::span(values).first(points * width));
  }
}

}  // namespace spurcast
