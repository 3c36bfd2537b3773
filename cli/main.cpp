// The command line. CLI11 is slow to compile, so it stays in this file.
#include <CLI/CLI.hpp>
#include <cstdio>

#include "cli/commands.hpp"
#include "jobs/catalog.hpp"
#include "pipeline/error.hpp"
#include "pipeline/ranks.hpp"

namespace spurcast {
namespace {

void add_study_options(CLI::App& command, StudyOptions& options) {
  command.add_option("study", options.study, "The study's YAML file")->required();
  command.add_option("-o,--output", options.output, "The results' folder (default: results/<study name>)");
  command.add_option("--set", options.overrides, "Override a value: STAGE.KEY=VALUE, or samples=N")
      ->allow_extra_args(false);
  command.add_option("--stage", options.stages, "Only this stage, with what it needs")->allow_extra_args(false);
}

int dispatch_command(int argc, char** argv) {
  CLI::App app("Predicts the radiated emission of a magnetically coupled nonlinear circuit.", "spurcast");
  app.set_version_flag("--version", "spurcast " SPURCAST_VERSION);
  app.require_subcommand(1);

  RunOptions run;
  CLI::App& run_app = *app.add_subcommand("run", "Run what is missing or out of date, and print the verdict");
  add_study_options(run_app, run);
  run_app.add_flag("--fail-on-limit", run.fail_on_limit, "Exit with 3 where an emission limit is exceeded");
  run_app.add_option("--shard", run.shard, "INDEX/COUNT: compute a share of --stage, which a later run merges");

  StudyOptions check;
  CLI::App& check_app = *app.add_subcommand("check", "Validate a study, and say what would run and why");
  add_study_options(check_app, check);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return speaks_for_launch() ? app.exit(request) : exit_done;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + ". See 'spurcast --help'");
  }
  const Catalog catalog = make_catalog(SPURCAST_VERSION);
  if (run_app.parsed()) return run_command(catalog, run);
  return check_command(catalog, check);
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
  try {
    return spurcast::dispatch_command(argc, argv);
  } catch (...) {
    return spurcast::report_failure();
  }
}
