// The program's commands. Each returns its exit code, or throws: InputError for exit 2, anything else for exit 1.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/declaration.hpp"

namespace spurcast {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_limit_exceeded = 3;
inline constexpr int exit_stopped = 75;

struct StudyOptions {
  std::string study;
  std::string output;
  std::vector<std::string> overrides;
  std::vector<std::string> stages;

  std::filesystem::path folder() const {
    return output.empty() ? "results" / std::filesystem::path(study).stem() : std::filesystem::path(output);
  }
};

struct RunOptions : StudyOptions {
  bool fail_on_limit = false;
  std::string shard;  // INDEX/COUNT
};

int run_command(const Catalog& catalog, const RunOptions& options);
int check_command(const Catalog& catalog, const StudyOptions& options);
int describe_command(const Catalog& catalog, const std::string& job);
int reference_command(const Catalog& catalog);
int schema_command(const Catalog& catalog);
// Replaces this process with the Python package, which makes reports and exports.
int python_command(const std::vector<std::string>& arguments);

// Prints the exception that is being handled, where this process speaks for its launch, and gives its exit code.
int report_failure();

}  // namespace spurcast
