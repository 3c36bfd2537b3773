// A file that the user brings, read whole.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace spurcast {

inline constexpr std::size_t max_data_file_bytes = std::size_t{256} << 20;

struct DataFile {
  std::string name;   // for messages
  std::string bytes;  // as stored: not decoded
};

// Throws InputError for a file that is missing, unreadable or larger than `limit`.
DataFile read_data_file(const std::filesystem::path& path, std::size_t limit = max_data_file_bytes);

}  // namespace spurcast
