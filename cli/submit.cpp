// `submit`: a study as a chain of SLURM jobs.
#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/profile.hpp"
#include "cli/scheduler.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/hash.hpp"
#include "pipeline/run/runner.hpp"
#include "pipeline/store/block_layout.hpp"
#include "pipeline/store/hdf5.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

struct BatchJob {
  std::string title;
  std::vector<std::string> stages;  // none: all
  bool is_array = false;
};

// As words that a shell takes as they are.
std::string shell_words(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) {
    const bool plain = !word.empty() && std::ranges::all_of(word, [](unsigned char c) {
      return std::isalnum(c) != 0 || std::string_view("_-./=:,").find(static_cast<char>(c)) != std::string::npos;
    });
    text += (text.empty() ? "" : " ") + (plain ? word : "'" + replace_all(word, "'", "'\\''") + "'");
  }
  return text;
}

// A stage's shards compute those before it in its pass too, so only the last ones need arrays.
std::vector<const Stage*> ends_of(const Pass& pass) {
  std::vector<const Stage*> ends = pass;
  for (const Stage* stage : pass) {
    for (const Stage* input : stage->inputs()) std::erase(ends, input);
  }
  return ends;
}

// Each pass with work for every shard gets an array. The job before it runs, or finishes, what it needs.
std::vector<BatchJob> plan_jobs(const std::vector<const Stage*>& stages, const Survey& found,
                                const SubmitOptions& options) {
  const std::vector<const Stage*> up_to_date = up_to_date_among(stages, found.reasons);
  std::vector<BatchJob> jobs;
  std::vector<std::string> waiting;
  for (const Pass& pass : plan_passes(stages, up_to_date)) {
    if (options.shards == 1 || std::ranges::count(up_to_date, pass.front()) > 0) continue;
    for (const Stage* stage : ends_of(pass)) {
      if (BlockLayout(*stage).count() < 2 * options.shards) continue;
      if (!waiting.empty()) jobs.push_back({"before-" + stage->name(), std::exchange(waiting, {})});
      jobs.push_back({stage->name(), {stage->name()}, true});
    }
    for (const Stage* stage : pass) waiting.push_back(stage->name());
  }
  jobs.push_back({jobs.empty() ? "run" : "merge", options.stages});
  return jobs;
}

std::vector<std::string> directives_of(const BatchJob& job, const Profile& profile, const SubmitOptions& options) {
  std::string name = fs::path(options.study).stem().string() + "-" + job.title;
  std::ranges::replace_if(
      name, [](unsigned char c) { return std::isalnum(c) == 0 && c != '.' && c != '-'; }, '_');
  std::vector<std::string> directives = {"--job-name=" + name, "--signal=B:USR1@" + profile.values.at("warning")};
  for (const std::string key : {"account", "partition", "time", "nodes", "ntasks", "tasks_per_node"}) {
    if (profile.values.contains(key))
      directives.push_back(
          fmt::format("--{}={}", key == "tasks_per_node" ? "ntasks-per-node" : key, profile.values.at(key)));
  }
  if (job.is_array) directives.push_back(fmt::format("--array=0-{}", options.shards - 1));
  directives.insert(directives.end(), profile.options.begin(), profile.options.end());
  return directives;
}

// A login shell would have `module`, but on Debian it would also lose the PATH that leads to the launcher.
std::string module_lines(const Profile& profile) {
  if (profile.modules.empty()) return "";
  return "if ! type module >/dev/null 2>&1; then\n  submitted=$PATH\n  . /etc/profile\n  PATH=$submitted:$PATH\nfi\n"
         "module load " +
         shell_words(profile.modules) + " || exit 1";
}

std::string script_of(const BatchJob& job, const Profile& profile, const SubmitOptions& options) {
  std::vector<std::string> words = profile.launcher;
  words.insert(words.end(), {own_program(), "run", fs::absolute(options.study), "-o", fs::absolute(options.folder())});
  for (const std::string& assignment : options.overrides) words.insert(words.end(), {"--set", assignment});
  for (const std::string& stage : job.stages) words.insert(words.end(), {"--stage", stage});
  const bool is_last = job.stages == options.stages && !job.is_array;
  if (is_last && options.fail_on_limit) words.emplace_back("--fail-on-limit");
  if (is_last && options.require_pass) words.emplace_back("--require-pass");
  const std::map<std::string, std::string> fills = {
      {"@DIRECTIVES@", fmt::format("#SBATCH {}", fmt::join(directives_of(job, profile, options), "\n#SBATCH "))},
      {"@MODULES@", module_lines(profile)},
      {"@COMMAND@",
       shell_words(words) + (job.is_array ? fmt::format(" --shard \"$SLURM_ARRAY_TASK_ID/{}\"", options.shards) : "")}};
  // One pass, so that a path which looks like a placeholder stays a path.
  std::string script = read_data_file(profile.values.at("template")).bytes;
  for (std::size_t at = script.find('@'); at != std::string::npos; at = script.find('@', at + 1)) {
    const auto fill = fills.find(script.substr(at, script.find('@', at + 1) + 1 - at));
    if (fill == fills.end()) continue;
    script.replace(at, fill->first.size(), fill->second);
    at += fill->second.size() - 1;
  }
  return script;
}

}  // namespace

int submit_command(const Catalog& catalog, const SubmitOptions& options) {
  const Profile profile = read_profile(options.profile, options.resources);
  h5::start();
  const Ranks ranks;
  const Planner plan(read_study(options.study, options.overrides), catalog);
  const std::vector<const Stage*> stages = plan.needed_for(options.stages);
  const Folder folder(fs::absolute(options.folder()));
  const fs::path kept = folder.own() / "slurm";
  const std::vector<BatchJob> jobs = plan_jobs(stages, survey(plan, stages, folder), options);
  if (!options.dry_run && std::ranges::any_of(jobs, &BatchJob::is_array)) check_array_size(options.shards);
  for (const std::string& warning : profile.warnings) Console(true).warning(warning);
  std::string previous;
  for (const BatchJob& job : jobs) {
    const std::string script = script_of(job, profile, options);
    const fs::path path = kept / fmt::format("{}-{}.sh", job.title, digest(script).substr(0, 8));
    std::vector<std::string> words = {
        "sbatch", "--parsable",
        "--output=" + replace_all(kept, "%", "%%") + (job.is_array ? "/%x-%A_%a.log" : "/%x-%j.log")};
    // SBATCH_ACCOUNT and its kin override a script's lines, and only the command line overrides them.
    std::ranges::copy(directives_of(job, profile, options), std::back_inserter(words));
    if (!previous.empty()) words.insert(words.end(), {"--dependency=afterok:" + previous, "--kill-on-invalid-dep=yes"});
    words.push_back(path);
    if (options.dry_run) {
      fmt::print("{}# Submitted with: {}\n\n", script, replace_all(shell_words(words), "\n", "\n# "));
      previous = "PREVIOUS_JOB";
      continue;
    }
    make_folders(kept);
    replace_file(path, script);
    std::string answer;
    if (const int code = run_program(words, answer); code != 0) {
      throw std::runtime_error(code < 0
                                   ? "cannot start sbatch: is this a SLURM login node? --dry-run prints the scripts"
                                   : fmt::format("sbatch refused {}{}", path.string(),
                                                 previous.empty() ? "" : ". The jobs listed above are still queued"));
    }
    previous = job_id_in(answer);
    if (previous.empty()) {
      throw std::runtime_error(
          fmt::format("sbatch took {} but printed no job id, so no more was submitted: see squeue. It printed {}",
                      path.string(), in_quotes(answer)));
    }
    fmt::print("Submitted job {} ({})\n", previous, job.title);
  }
  if (!options.dry_run) fmt::print("Scripts and logs are in {}\n", kept.string());
  return exit_done;
}

}  // namespace spurcast
