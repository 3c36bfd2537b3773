// A study file with its overrides, and the keys at its top level.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/plan/sampling.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

inline constexpr int study_format = 1;
inline constexpr std::uint64_t max_axis_length = 20'000'000;
inline constexpr std::uint64_t max_stage_points = 10'000'000'000;
inline constexpr std::size_t max_stages = 256;

struct Study {
  std::filesystem::path path;
  std::string text;                    // as UTF-8
  std::vector<std::string> overrides;  // KEY=VALUE
  Node stages;
  Sampler sampler;  // of 0 samples where the study gives none
  std::optional<Node> keep;

  std::string name() const { return path.stem().string(); }
};

// Throws InputError. The stages' own keys are read later, by the planner.
Study read_study(const std::filesystem::path& path, const std::vector<std::string>& overrides);

// The study after more overrides of its stages' numbers. Its draws stay as they are. Throws InputError.
Study with_overrides(Study study, const std::vector<std::string>& overrides);

}  // namespace spurcast
