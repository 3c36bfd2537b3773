// One stage's keys, checked against its job's declaration and with their defaults. Only that job reads them.
//
// A path is a declared key with list positions as numbers: "load.branches.0.count". Each call looks its path up, so
// keep them out of loops over poses. Asking for a key that is absent, or of another kind, is a logic_error.
#pragma once

#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/data_file.hpp"
#include "pipeline/plan/number.hpp"
#include "pipeline/study/declaration.hpp"

namespace spurcast {

struct Result;

struct ResultRef {
  const Stage* stage = nullptr;
  const Result* result = nullptr;
};

// One key's value. Its kind says which member holds it.
struct Setting {
  Kind kind = Kind::group;  // a list is a group, with a count
  std::size_t count = 0;
  std::vector<std::string> names;  // of a map with the user's own keys
  bool written = false;
  std::string where;  // "study.yaml:12"
  Number number;
  std::string text;
  DataFile file;
  ResultRef named;  // a stage, or a stage and one of its results
  Axes axes;        // that this value brings to the stage
};

class Settings {
 public:
  // `stage_axes` gives the order in which axes_of returns them.
  Settings(std::string stage_name, const Axes& stage_axes) : name_(std::move(stage_name)), order_(stage_axes) {}

  bool has(std::string_view path) const;  // written, or defaulted
  bool has(std::string_view path, Kind kind) const;
  bool written(std::string_view path) const;       // by the study itself
  std::size_t count(std::string_view path) const;  // a list's items; 0 where it is absent
  // The keys of a map that is declared as "PATH.*", in the study's order; none where it is absent.
  std::vector<std::string> names(std::string_view path) const;

  // Those that hold a number, the defaults too, in the order of their paths.
  std::vector<const Setting*> numbers() const;
  const Number& number(std::string_view path) const;
  double value(std::string_view path, const Point& point) const { return number(path).at(point); }
  // Of a key that the study may leave out, or give as something other than a number.
  double value_or(std::string_view path, const Point& point, double absent) const;
  double constant(std::string_view path) const;                // of a fixed key
  std::vector<double> constants(std::string_view path) const;  // of a list of fixed keys
  const std::string& word(std::string_view path) const;        // a word, spelt as declared, or a text
  bool boolean(std::string_view path) const;
  const DataFile& file(std::string_view path) const;
  ResultRef named_result(std::string_view path) const;
  // The handle of the stage that this key names. Its type follows from the jobs that the key's declaration allows.
  template <class JobHandle>
  const JobHandle& input(std::string_view path) const {
    return dynamic_cast<const JobHandle&>(input_handle(path));
  }

  // The axes on which anything at or below these keys varies, the stages named there included.
  Axes axes_of(std::string_view path) const { return axes_of({path}); }
  Axes axes_of(std::initializer_list<std::string_view> paths) const;

  // "study.yaml:12: link.mutual". An empty or absent path gives the line of the nearest group, or of the stage.
  std::string locate(std::string_view path) const;
  // Throws InputError, with that location.
  [[noreturn]] void refuse(std::string_view path, const std::string& message) const;

 private:
  friend class SettingsReader;
  friend class Stage;
  friend class StagePlan;

  const Setting& setting(std::string_view path, std::initializer_list<Kind> kinds) const;
  const Handle& input_handle(std::string_view path) const;

  std::string name_;  // as the study writes it, also in a replay
  const Axes& order_;
  std::map<std::string, Setting, std::less<>> entries_;
};

}  // namespace spurcast
