// A planned stage, as the pipeline and every job may see it: its axes, its inputs and its results.
// Its keys are its own job's business (Settings), as is what it means (Handle).
// Stages live until the program ends, so references to them stay valid.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/plan/task.hpp"
#include "pipeline/store/stored_results.hpp"
#include "pipeline/study/settings.hpp"
// OLD JOINTS BEGIN
#include <algorithm>
#include <any>
// OLD JOINTS END

namespace spurcast {

struct SampleSet;

// What tells a stage's file from that of any other study.
struct Provenance {
  std::string settings;     // with their defaults, as JSON
  std::string draws;        // all that its random values depend on
  std::string fingerprint;  // of those two, the job's revision and the inputs' fingerprints
};

class Stage {
 public:
  Stage(const std::string& study_name, const Job& job, const Sampler& sampler, const SampleSet& samples);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  const std::string& name() const { return name_; }
  const std::string& study_name() const { return settings_.name_; }  // without a replay's prefix
  bool is_replay() const { return name_ != study_name(); }
  const Job& job() const { return job_; }
  const Handle& handle() const { return *handle_; }
  const Provenance& provenance() const { return provenance_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // The point axes: the stage's own sweeps and tolerances, and those of the stages that it names.
  const Axes& axes() const { return axes_; }
  const std::vector<const Stage*>& inputs() const { return inputs_; }
  // This stage and all before it, each once.
  std::vector<const Stage*> chain() const;
  const Sampler& sampler() const { return sampler_; }
  // Of this stage and all before it, sorted by name.
  std::vector<UncertainInput> uncertain_inputs() const;
  // Every sweep and tolerance of this stage and those before it.
  std::vector<const Number*> varied_numbers() const;
  // Those whose values are stored beside the results.
  std::vector<const Number*> stored_numbers() const;

  // For Point::overrides: every tolerance, here and before, at its mean.
  std::vector<Override> nominal_overrides() const;
  // Whether the point overrides a number of this stage or of one before it, so that no stored result holds there.
  bool is_overridden(const Point& point) const;

  const std::deque<Task>& tasks() const { return tasks_; }
  const Result* find_result(std::string_view name) const;  // or null
  const Result& result(std::string_view name) const;
  // Once the stage has run: for the workers of later stages, and for its own findings and summary.
  bool is_stored() const { return stored_ != nullptr; }
  const StoredResults& stored() const;
  void attach(std::unique_ptr<StoredResults> stored) const { stored_ = std::move(stored); }

  // OLD JOINTS BEGIN
  bool has(std::string_view path) const { return settings_.has(path); }
  bool has(std::string_view path, Kind kind) const { return settings_.has(path, kind); }
  bool written(std::string_view path) const { return settings_.written(path); }
  std::size_t count(std::string_view path) const { return settings_.count(path); }
  const Number& number(std::string_view path) const { return settings_.number(path); }
  double constant(std::string_view path) const { return settings_.constant(path); }
  std::vector<double> constants(std::string_view path) const { return settings_.constants(path); }
  const std::string& word(std::string_view path) const { return settings_.word(path); }
  bool boolean(std::string_view path) const { return settings_.boolean(path); }
  const DataFile& file(std::string_view path) const { return settings_.file(path); }
  const Stage& input(std::string_view path) const {
    return *settings_.setting(path, {Kind::stage, Kind::result}).named.stage;
  }
  ResultRef named_result(std::string_view path) const { return settings_.named_result(path); }
  [[noreturn]] void refuse(std::string_view path, const std::string& message) const { settings_.refuse(path, message); }
  Axes axes_of(std::string_view path) const { return settings_.axes_of(path); }
  void warn(std::string_view path, const std::string& message);
  AxisRef add_pose_axis(Axis axis);
  const Noise& add_noise(std::string_view path);
  void absorb(std::string_view path, const Axis& axis);
  AxisRef define_axis(Axis axis);
  Task& add_task(const Axes& axes, double seconds_per_point, std::function<std::unique_ptr<Worker>()> start);
  template <class W>
  Task& add_task(const Axes& axes, double seconds_per_point) {
    return add_task(axes, seconds_per_point, [this] { return std::make_unique<W>(*this); });
  }
  Result& add_result(std::string_view declared);
  void add_results(std::initializer_list<std::string_view> declared);
  const Stage& replay(const Stage& source, Design design);
  template <class T>
  const T& keep(T value) {
    return std::any_cast<const T&>(kept_.emplace_back(std::move(value)));
  }
  template <class T>
  const T* kept() const {
    for (const std::any& value : kept_) {
      if (const T* found = std::any_cast<T>(&value)) return found;
    }
    return nullptr;
  }
  void read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const {
    stored().read(result, first, points, out);
  }
  std::vector<double> read(std::string_view name, const Point& point) const { return stored().read(name, point); }
  std::vector<std::complex<double>> read_complex(std::string_view name, const Point& point) const {
    return stored().read_complex(name, point);
  }
  double read_value(std::string_view name, const Point& point) const { return stored().read_value(name, point); }
  void scan(std::string_view name, const std::function<void(std::uint64_t, std::span<const double>)>& visit,
            std::uint64_t begin = 0, std::uint64_t end = UINT64_MAX) const {
    stored().scan(name, visit, begin, end);
  }
  Overview overview(std::string_view name, std::size_t index = 0) const { return stored().overview(name, index); }
  StagePlan* old_plan = nullptr;
  std::deque<std::any> kept_;
  // OLD JOINTS END

 private:
  friend class Planner;
  friend class SettingsReader;
  friend class StagePlan;

  void add_input(const Stage& input);

  std::string name_;
  const Job& job_;
  const Sampler& sampler_;
  const SampleSet& samples_;
  Axes axes_;
  Settings settings_;
  std::vector<const Stage*> inputs_;
  std::deque<Noise> noises_;
  std::deque<Task> tasks_;
  std::vector<std::string> warnings_;
  Provenance provenance_;
  std::unique_ptr<Handle> handle_;
  mutable std::unique_ptr<StoredResults> stored_;
};

}  // namespace spurcast
