// Whether a stage's file is what the study asks for, and where in it the results lie.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// Stands near the start of every result file, where it can be found even if the file is damaged.
inline constexpr std::string_view result_marker = "spurcast stage result";

// Why the stage has to run, or "" where the file is up to date. Throws InputError where running would overwrite a
// file that spurcast did not write, or one of a newer format.
std::string reason_to_run(const Stage& stage, const std::filesystem::path& path);

// Of an up-to-date file.
FileIndex read_file_index(const Stage& stage, const std::filesystem::path& path);

}  // namespace spurcast
