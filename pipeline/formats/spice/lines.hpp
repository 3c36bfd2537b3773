// A netlist's files as one run of logical lines: folded to lower case, joined, and without comments.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast::spice {

inline constexpr std::size_t max_netlist_bytes = std::size_t{16} << 20;  // with all that it includes
inline constexpr std::size_t max_included_files = 64;
inline constexpr int max_nesting = 16;  // of includes, and of subcircuits

struct Line {
  std::string text;
  std::string where;  // "bridge.cir:12"
  bool is_included = false;

  // Names and numbers; each of ( ) and =; and whatever stands in {} or '', with those. Commas only part them.
  std::vector<std::string> words() const;
  std::string_view first_word() const;
  // Throws InputError, with the line's place.
  [[noreturn]] void refuse(const std::string& message) const;
};

// An included file must lie in or below one of `folders`; each is added to `included`. Throws InputError.
std::vector<Line> read_lines(const DataFile& file, const std::vector<std::filesystem::path>& folders,
                             std::vector<DataFile>& included);

}  // namespace spurcast::spice
