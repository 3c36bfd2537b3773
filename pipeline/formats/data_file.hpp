// A file that the user brings, read whole.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace spurcast {

inline constexpr std::size_t max_data_file_bytes = std::size_t{256} << 20;

struct DataFile {
  std::string name;   // for messages
  std::string bytes;  // as stored: not decoded
  // What the study says of the file, where its titles do not tell: `{name: FILE, columns: {...}, connection: WORD}`.
  std::map<std::string, std::string> columns = {};  // our name of a column, and its title or its position from 1
  std::string connection = {};                      // reflection, series_through, shunt_through, or nothing
  // What a reader passed over or assumed. Those of a study's file become warnings of its stage.
  mutable std::vector<std::string> warnings = {};

  void warn(const std::string& message) const { warnings.push_back(name + ": " + message); }
};

// Throws InputError for a file that is missing, unreadable or larger than `limit`.
DataFile read_data_file(const std::filesystem::path& path, std::size_t limit = max_data_file_bytes);

}  // namespace spurcast
