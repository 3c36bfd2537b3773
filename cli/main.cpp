// The command line. CLI11 is slow to compile, so it stays in this file.
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "cli/commands.hpp"
#include "jobs/catalog.hpp"
#include "pipeline/error.hpp"
#include "pipeline/run/launch.hpp"

namespace spurcast {
namespace {

void add_study_options(CLI::App& command, StudyOptions& options) {
  command.add_option("study", options.study, "The study's YAML file")->required();
  command.add_option("-o,--output", options.output, "The results' folder (default: results/<study name>)");
  command.add_option("--set", options.overrides, "Override a value: STAGE.KEY=VALUE, or samples=N")
      ->allow_extra_args(false);
  command.add_option("--stage", options.stages, "Only this stage, with what it needs")->allow_extra_args(false);
}

// A fault for each small page of the heap is a large part of a short run.
void prepare_heap() {
  constexpr int largest_piece = 16 << 20;
  constexpr int usual_heap = 64 << 20;
  // Each block's buffers are freed and taken again, so they are not handed back to the system.
  mallopt(M_MMAP_THRESHOLD, largest_piece);
  mallopt(M_TRIM_THRESHOLD, usual_heap);
  // All threads share one heap, which grows at once to its usual size and asks for huge pages. Only the pages that are
  // used take memory.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TOP_PAD, usual_heap);
  char* start = static_cast<char*>(sbrk(0));
  void* volatile piece = std::malloc(largest_piece / 2);
  std::free(piece);
  const char* end = static_cast<char*>(sbrk(0));
  start -= reinterpret_cast<std::uintptr_t>(start) % sysconf(_SC_PAGESIZE);
  madvise(start, end - start, MADV_HUGEPAGE);  // where there are none, small pages serve
}

int dispatch_command(int argc, char** argv) {
  CLI::App app("Predicts the radiated emission of a magnetically coupled nonlinear circuit.", "spurcast");
  app.set_version_flag("--version", "spurcast " SPURCAST_VERSION);
  app.require_subcommand(1);

  RunOptions run;
  CLI::App& run_app = *app.add_subcommand("run", "Run what is missing or out of date, and print the verdict");
  add_study_options(run_app, run);
  run_app.add_flag("--fail-on-limit", run.fail_on_limit, "Exit with 3 where an emission limit is exceeded");
  run_app.add_flag("--require-pass", run.require_pass,
                   "Exit with 3 unless every point has an answer and a verdict, and passes");
  run_app.add_option("--shard", run.shard, "INDEX/COUNT: compute a share of --stage, which a later run finishes");

  StudyOptions check;
  CLI::App& check_app = *app.add_subcommand("check", "Validate a study, and say what would run and why");
  add_study_options(check_app, check);

  SubmitOptions submit;
  CLI::App& submit_app = *app.add_subcommand("submit", "Write and submit SLURM jobs that run a study");
  add_study_options(submit_app, submit);
  submit_app.add_option("--profile", submit.profile, "A site profile: generic, prometheus, or a file");
  for (const std::string name : {"account", "partition", "time", "nodes", "ntasks"})
    submit_app.add_option("--" + name, submit.resources[name], "As for sbatch, in place of the profile's");
  submit_app.add_option("--shards", submit.shards, "Share each large stage among an array of this many jobs")
      ->check(CLI::Range(1, 10000));
  submit_app.add_flag("--fail-on-limit", submit.fail_on_limit, "As for run");
  submit_app.add_flag("--require-pass", submit.require_pass, "As for run");
  submit_app.add_flag("--dry-run", submit.dry_run, "Print the scripts, and write nothing");

  std::string job, example = "immobilizer", file;
  CLI::App& describe_app = *app.add_subcommand("describe", "List the jobs, or one job's keys and results");
  describe_app.add_option("job", job, "The job");
  bool schema = false, markdown = false;
  describe_app.add_flag("--schema", schema, "Print a JSON Schema of study files, for editors");
  describe_app.add_flag("--markdown", markdown, "Print the reference page");
  CLI::App& init_app = *app.add_subcommand("init", "Copy an example, with its data, into the current folder");
  init_app.add_option("example", example, "Which (default: immobilizer)");
  app.add_subcommand("report", "Write one HTML page about a folder of results, or one that compares several");
  app.add_subcommand("export", "Write a stage as CSV, XDMF, SPICE, Touchstone or X-parameters");
  for (const char* hidden : {"read-trace", "fit-ladder", "fit-overtones"})
    app.add_subcommand(hidden)->group("")->add_option("file", file)->required();
  app.add_subcommand("key-units")->group("");

  // Those two have their own options, in Python.
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (!words.empty() && (words[0] == "report" || words[0] == "export")) return python_command(words);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return speaks_for_launch() ? app.exit(request) : exit_done;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + ". See 'spurcast --help'");
  }
  const Catalog catalog = make_catalog(SPURCAST_VERSION);
  if (run_app.parsed()) return run_command(catalog, run);
  if (check_app.parsed()) return check_command(catalog, check);
  if (submit_app.parsed()) return submit_command(catalog, submit);
  if (init_app.parsed()) return init_command(example);
  if (describe_app.parsed())
    return schema ? schema_command(catalog) : markdown ? reference_command(catalog) : describe_command(catalog, job);
  if (app.got_subcommand("key-units")) return key_units_command(catalog);
  if (app.got_subcommand("fit-overtones")) return overtones_command(file);
  return app.got_subcommand("read-trace") ? trace_command(file) : ladder_command(file);
}

}  // namespace

int report_failure() {
  try {
    throw;
  } catch (const std::exception& error) {
    if (speaks_for_launch()) std::fprintf(stderr, "error: %s\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? exit_bad_input : exit_failed;
  }
}

}  // namespace spurcast

int main(int argc, char** argv) {
  spurcast::prepare_heap();
  try {
    return spurcast::dispatch_command(argc, argv);
  } catch (...) {
    return spurcast::report_failure();
  }
}
