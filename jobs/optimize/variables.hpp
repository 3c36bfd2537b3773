// The entries of `vary`: which numbers of the study may change, to what, and how a `--set` flag says so.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/search/search.hpp"
#include "pipeline/plan/alterations.hpp"

namespace spurcast {

// Where a variable's value goes in the study.
struct Target {
  std::string path;                  // its key, or that of its tolerance's centre
  std::optional<double> half_width;  // of a `uniform: [low, high]`, which moves as a whole

  std::string stage() const { return path.substr(0, path.find('.')); }
};

struct DesignVariable {
  std::string key;  // the first of its keys, as STAGE.KEY with dots before a list's positions
  std::string unit;
  search::Range range;
  bool is_percentage = false;        // a tolerance's width, which is relative only with that sign
  std::optional<double> as_written;  // where the study gives it a value within the range
  std::vector<Target> targets;       // several, where one part stands in several stages

  // The shortest that reads back as exactly this value: "7.25 V".
  std::string text(double value) const;
  std::string assignment(const Target& target, double value) const;  // STAGE.KEY=VALUE
};

// The words that `series` takes.
std::vector<std::string> series_names();

// Throws InputError for a key that names no number, and for a range without values.
std::vector<DesignVariable> read_design_variables(const Settings& settings, const Alterations& alterations);

std::vector<std::string> assignments_of(const std::vector<DesignVariable>& variables, const search::Values& values);
// "link.source.amplitude = 7.25 V, reader.winding.turns = 94", for a message.
std::string describe_design(const std::vector<DesignVariable>& variables, const search::Values& values);
// "--set 'link.source.amplitude=7.25 V' --set reader.winding.turns=94", for a shell.
std::string flags_of(const std::vector<DesignVariable>& variables, const search::Values& values);

}  // namespace spurcast
