// A stage as jobs see it: its settings, its axes, its inputs and, once it has run, its stored results.
//
// A path is a declared key with list positions as numbers: "load.branches.0.count". Calls that take a path or a name
// look it up: keep them out of loops over points. Stages live until the program ends, so references stay valid.
#pragma once

#include <algorithm>
#include <any>
#include <complex>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/data_file.hpp"
#include "pipeline/plan/number.hpp"
#include "pipeline/plan/task.hpp"
#include "pipeline/run/overview.hpp"

namespace spurcast {

class Planner;
class StoredStage;
struct SampleSet;
struct Setting;

struct ResultRef {
  const Stage* stage = nullptr;
  const Result* result = nullptr;
};

// Samples laid out for a purpose; see Stage::replay. d is the count of uncertain inputs and N the study's samples.
enum class Design {
  linear,   // 2d + 1 samples: all at their means, then input j at +linear_step (1 + 2j) and -linear_step (2 + 2j)
            // standard deviations. Noise stays as in sample 0
  redrawn,  // d N samples: sample j N + s is the study's sample s with input j drawn again
};
inline constexpr double linear_step = 0.05;
inline double linear_value(const Distribution& d, int steps) {
  return std::clamp(d.mean + steps * linear_step * d.deviation(), d.min, d.max);
}

class Stage {
 public:
  const std::string& name() const { return name_; }
  const Job& job() const { return *job_; }

  // Settings. Asking for a key that is absent, or of another kind, is a logic_error.
  bool has(std::string_view path) const;  // written, or defaulted
  bool has(std::string_view path, Kind kind) const;
  bool written(std::string_view path) const;       // by the study itself
  std::size_t count(std::string_view path) const;  // a list's items; 0 where it is absent
  const Number& number(std::string_view path) const;
  double constant(std::string_view path) const;                // of a fixed key
  std::vector<double> constants(std::string_view path) const;  // of a list of fixed keys
  const std::string& word(std::string_view path) const;        // a word, spelt as declared, or a text
  bool boolean(std::string_view path) const;
  const DataFile& file(std::string_view path) const;
  const Stage& input(std::string_view path) const;
  ResultRef named_result(std::string_view path) const;

  // Throws InputError with the file, line and key. An empty or absent path blames the nearest group, or the stage.
  [[noreturn]] void refuse(std::string_view path, const std::string& message) const;

  // The point axes: the stage's own sweeps and tolerances, and those of the stages that it names.
  const Axes& axes() const { return axes_; }
  // The axes on which anything at or below this key varies, the stages named there included.
  Axes axes_of(std::string_view path) const;
  const std::vector<const Stage*>& inputs() const { return inputs_; }
  // Of this stage and all before it, sorted by name.
  std::vector<UncertainInput> uncertain_inputs() const;
  const Sampler& sampler() const;

  // Planning. Add axes and noise before the first task.
  void warn(std::string_view path, const std::string& message);
  AxisRef add_pose_axis(Axis axis);  // a point axis that is no sweep, such as a list of poses
  const Noise& add_noise(std::string_view path);
  // The stage named at `path` is read whole along this axis, so this stage does not get the axis from it.
  void absorb(std::string_view path, const Axis& axis);
  AxisRef define_axis(Axis axis);  // a result's own axis, such as `harmonic`
  // The first task also gets `status` and `flags`. Later ones are for results on fewer or other axes.
  Task& add_task(const Axes& axes, double seconds_per_point, std::function<std::unique_ptr<Worker>()> start);
  // A task whose worker is W(stage).
  template <class W>
  Task& add_task(const Axes& axes, double seconds_per_point) {
    return add_task(axes, seconds_per_point, [this] { return std::make_unique<W>(*this); });
  }
  // Adds a declared result to the latest task. The caller may change what this returns, until it adds the next.
  Result& add_result(std::string_view declared);
  void add_results(std::initializer_list<std::string_view> declared);
  void set_attribute(const std::string& name, std::string value) { attributes_[name] = std::move(value); }
  // Plans `source`, and the sampled stages before it, once more on designed samples, and makes it an input. The design
  // covers this stage's uncertain_inputs(). The replay has an axis `sample` of its own, which this stage does not get.
  const Stage& replay(const Stage& source, Design design);
  // What planning has parsed and the workers, or later stages' plans, need: a table, say. One value of each type.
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

  const std::deque<Task>& tasks() const { return tasks_; }
  const Result* find_result(std::string_view name) const;  // or null
  const Result& result(std::string_view name) const;

  // Stored results: for workers of later stages, and for the summary. Values of any type come as doubles, a complex
  // one as two. Points are flat indices on the result's point_axes.
  void read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const;
  std::vector<double> read(std::string_view name, const Point& point) const;
  std::vector<std::complex<double>> read_complex(std::string_view name, const Point& point) const;
  double read_value(std::string_view name, const Point& point) const;
  // Streams a result's points, or those in [begin, end), in order and in pieces: visit(first point, values).
  void scan(std::string_view name, const std::function<void(std::uint64_t, std::span<const double>)>& visit,
            std::uint64_t begin = 0, std::uint64_t end = UINT64_MAX) const;
  // For the summary only. All ranks share the reading.
  Overview overview(std::string_view name, std::size_t index = 0) const { return overview_(result(name), index); }

  // For the pipeline.
  bool is_replay() const { return name_ != study_name_; }
  const std::string& fingerprint() const { return fingerprint_; }
  const std::string& resolved() const { return resolved_; }  // the settings with their defaults, as JSON
  const std::map<std::string, std::string>& attributes() const { return attributes_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  // The sweeps and tolerances, here and before, whose values are stored beside the results.
  std::vector<const Number*> stored_numbers() const;
  void attach(std::shared_ptr<const StoredStage> stored) const { stored_ = std::move(stored); }
  void provide_overviews(std::function<Overview(const Result&, std::size_t)> make) const {
    overview_ = std::move(make);
  }

 private:
  friend class Planner;
  friend class SettingsReader;

  const Setting& setting(std::string_view path, std::initializer_list<Kind> kinds) const;
  std::string locate(std::string_view path) const;
  void add_input(const Stage& input);
  void visit_chain(const std::function<void(const Stage&)>& visit) const;
  void describe_outcomes(const Catalog& catalog);

  std::string name_;
  std::string study_name_;  // differs for a replay
  const SampleSet* samples_ = nullptr;
  std::string draws_;  // all that its random values depend on
  const Job* job_ = nullptr;
  Planner* planner_ = nullptr;
  std::map<std::string, std::shared_ptr<Setting>, std::less<>> settings_;
  Axes axes_;
  std::vector<const Stage*> inputs_;
  std::vector<AxisRef> own_axes_;
  std::deque<Noise> noises_;
  std::deque<Task> tasks_;
  std::deque<std::any> kept_;
  std::map<std::string, std::string> attributes_;
  std::vector<std::string> warnings_;
  std::string resolved_;
  std::string fingerprint_;
  mutable std::shared_ptr<const StoredStage> stored_;
  mutable std::function<Overview(const Result&, std::size_t)> overview_;
};

}  // namespace spurcast
