// Sensitivities and searches plan a stage many times over, and reading its tables would be most of that work.
#pragma once

#include <algorithm>
#include <deque>
#include <mutex>

#include "pipeline/formats/data_file.hpp"
#include "pipeline/hash.hpp"

namespace spurcast {

// What read(file, hints...) gives, with the same warnings. Each place that calls this remembers its latest files, by
// their contents. `read` is a lambda without captures, and the hints are texts.
template <class Read, class... Hints>
auto read_once(const DataFile& file, Read read, const Hints&... hints) {
  struct Known {
    std::vector<std::string> key;
    decltype(read(file, hints...)) value;
    std::vector<std::string> warnings;
  };
  constexpr std::size_t most_files = 8;
  static std::mutex guard;
  static std::deque<Known> latest;

  std::vector<std::string> key = {file.name, digest(file.bytes), file.connection, hints...};
  for (const auto& [column, title] : file.columns) key.insert(key.end(), {column, title});
  const std::lock_guard lock(guard);
  if (const auto known = std::ranges::find(latest, key, &Known::key); known != latest.end()) {
    file.warnings.insert(file.warnings.end(), known->warnings.begin(), known->warnings.end());
    return known->value;
  }
  const auto earlier_warnings = std::ssize(file.warnings);
  auto value = read(file, hints...);
  if (latest.size() == most_files) latest.pop_front();
  latest.push_back({std::move(key), value, {file.warnings.begin() + earlier_warnings, file.warnings.end()}});
  return value;
}

}  // namespace spurcast
