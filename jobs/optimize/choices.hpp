// The entries of `vary`: which numbers of the study may change, to what, and how a `--set` flag says so.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/search/search.hpp"
#include "pipeline/plan/alterations.hpp"

namespace spurcast {

struct Choice {
  std::string key;  // STAGE.KEY, with dots before a list's positions
  std::string unit;
  search::Range range;
  std::optional<double> as_written;  // where the study gives it a value within the range

  // How a value goes into the study.
  std::string target;                // the key, or that of its tolerance's centre
  bool is_percentage = false;        // a tolerance's width, which is relative only with that sign
  std::optional<double> half_width;  // of a `uniform: [low, high]`, which moves as a whole

  std::string stage() const { return key.substr(0, key.find('.')); }
  // The shortest that reads back as exactly this value: "7.25 V".
  std::string text(double value) const;
  std::string assignment(double value) const;  // STAGE.KEY=VALUE
};

// The words that `series` takes.
std::vector<std::string> series_names();

// Throws InputError for a key that names no number, and for a range without values.
std::vector<Choice> read_choices(const Settings& settings, const Alterations& alterations);

std::vector<std::string> assignments_of(const std::vector<Choice>& choices, const search::Values& values);
// "--set 'link.source.amplitude=7.25 V' --set reader.winding.turns=94", for a shell.
std::string flags_of(const std::vector<Choice>& choices, const search::Values& values);

}  // namespace spurcast
