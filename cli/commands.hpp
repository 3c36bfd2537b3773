// The program's commands. Each returns its exit code, or throws: InputError for exit 2, anything else for exit 1.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "pipeline/study/declaration.hpp"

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
  bool require_pass = false;
  std::string shard;  // INDEX/COUNT
};

struct SubmitOptions : RunOptions {
  std::string profile = "generic";
  std::map<std::string, std::string> resources;  // in place of the profile's, where not empty
  std::uint64_t shards = 1;
  bool dry_run = false;
};

int run_command(const Catalog& catalog, const RunOptions& options);
int check_command(const Catalog& catalog, const StudyOptions& options);
int submit_command(const Catalog& catalog, const SubmitOptions& options);
int init_command(const std::string& example);
int describe_command(const Catalog& catalog, const std::string& name);
int reference_command(const Catalog& catalog);
int schema_command(const Catalog& catalog);
// Replaces this process with the Python package, which makes reports and exports.
int python_command(const std::vector<std::string>& arguments);

int trace_command(const std::string& file);
int ladder_command(const std::string& file);
int overtones_command(const std::string& file);
int key_units_command(const Catalog& catalog);

std::filesystem::path own_program();
// It holds configs, slurm and postprocess.
std::filesystem::path shared_folder();
// Of the folder's YAML files, sorted.
std::vector<std::string> names_in(const std::filesystem::path& folder);
// Without a shell, in the environment that this program was given. Returns its exit code, or -1 where it cannot start.
int run_program(std::vector<std::string> words, std::string& output);

// Prints the exception that is being handled, where this process speaks for its launch, and gives its exit code.
int report_failure();

}  // namespace spurcast
