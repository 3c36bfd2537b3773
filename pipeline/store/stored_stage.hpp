// Reading a stage's file: whether it is what the study asks for, and its values.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/store/posix_file.hpp"

namespace spurcast {

// Stands near the start of every result file, where it can be found even if the file is damaged.
inline constexpr std::string_view result_marker = "spurcast stage result";

// Why the stage has to run, or "" where the file is up to date. Throws InputError where running would overwrite a
// file that spurcast did not write, or one of a newer format.
std::string reason_to_run(const Stage& stage, const std::filesystem::path& path);

// Where each result's values begin in an up-to-date file, in the order of the stage's tasks.
std::vector<std::uint64_t> result_offsets(const Stage& stage, const std::filesystem::path& path);

// Results are contiguous, so they are read as plain bytes: from any thread, and without thousands of ranks each
// parsing the same metadata.
class StoredStage {
 public:
  StoredStage(const Stage& stage, const std::filesystem::path& path, const std::vector<std::uint64_t>& offsets);

  void read(const Result& result, std::uint64_t first_point, std::span<double> out) const;

  // This thread's time in `read`, over all files.
  static double seconds_reading();

 private:
  std::filesystem::path path_;
  PosixFile file_;
  std::map<std::string, std::uint64_t> offsets_;
};

}  // namespace spurcast
