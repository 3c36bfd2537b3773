// Notes of finished work within a block, so that a kill does not lose all of a long one. A note holds numbers that are
// a pure function of its key, so it only ever saves time: the ranks need not agree on which notes they have.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace spurcast {

inline const std::string journal_extension = ".journal";

class Journal {
 public:
  // One that has no notes, and takes none.
  Journal() = default;
  // Reads all journals in `folder` whose names begin with `identity`, and skips whatever is cut short or corrupt. This
  // rank's notes go to the one named `own`.
  Journal(const std::filesystem::path& folder, const std::string& identity, const std::string& own);

  // These two know only the notes of earlier runs.
  std::size_t size() const { return notes_.size(); }
  const std::vector<double>* find(std::span<const double> key) const;  // or null

  void add(std::span<const double> key, std::span<const double> values) const;

 private:
  void read(const std::filesystem::path& path);

  std::filesystem::path own_;
  std::map<std::string, std::vector<double>> notes_;
};

}  // namespace spurcast
