// What is installed beside the program: the examples for `init`, and the Python package.
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

// Taken before main, because a lone process then sets up MPI for itself, and sbatch would hand that to every job.
const std::vector<std::string> users_environment = [] {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return entries;
}();

// The null-terminated array that exec takes.
std::vector<char*> pointers(std::vector<std::string>& words) {
  std::vector<char*> list(words.size() + 1);
  std::ranges::transform(words, list.begin(), [](std::string& word) { return word.data(); });
  return list;
}

// The first on PATH is often a private one, without the system's libraries.
std::string find_python() {
  if (const char* chosen = std::getenv("SPURCAST_PYTHON")) return chosen;
  const std::string probe =
      "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, ['h5py', 'numpy', 'matplotlib'])))";
  for (const char* python : {"python3", "/usr/bin/python3"}) {
    std::string unused;
    if (run_program({python, "-c", probe}, unused) == 0) return python;
  }
  throw std::runtime_error(
      "this needs Python 3 with h5py, numpy and matplotlib (Debian: python3-h5py python3-matplotlib). Set "
      "SPURCAST_PYTHON to choose one");
}

}  // namespace

fs::path own_program() { return fs::read_symlink("/proc/self/exe"); }

fs::path shared_folder() {
  const fs::path folder = own_program().parent_path();
  for (const fs::path& found : {folder / "share/spurcast", folder.parent_path() / "share/spurcast"}) {
    if (fs::is_directory(found / "configs")) return found;
  }
  throw std::runtime_error(
      fmt::format("share/spurcast is not beside {}. Install the program with 'cmake --install', not by copying it",
                  own_program().string()));
}

int run_program(std::vector<std::string> words, std::string& output) {
  int ends[2];
  if (pipe(ends) != 0) return -1;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t child = 0;
  std::vector<std::string> environment = users_environment;
  const int error =
      posix_spawnp(&child, words[0].c_str(), &actions, nullptr, pointers(words).data(), pointers(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  for (char letter = 0; read(ends[0], &letter, 1) == 1;) output += letter;
  close(ends[0]);
  int status = 0;
  return error == 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int python_command(const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {
      find_python(), "-B", "-c",
      "import sys; sys.path[0] = sys.argv.pop(1); from spurcast.commands import main; sys.exit(main())",
      shared_folder() / "postprocess"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  setenv("SPURCAST", own_program().c_str(), 1);
  execvp(words[0].c_str(), pointers(words).data());
  throw std::runtime_error(fmt::format("cannot start {}: {}", words[0], std::strerror(errno)));
}

std::vector<std::string> names_in(const fs::path& folder) {
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == ".yaml") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

int init_command(const std::string& example) {
  const fs::path configs = shared_folder() / "configs";
  const std::vector<std::string> names = names_in(configs);
  const std::string name = example.ends_with(".yaml") ? example.substr(0, example.size() - 5) : example;
  if (std::ranges::count(names, name) == 0)
    throw InputError(fmt::format("expected one of {}, found {}.{}", fmt::join(names, ", "), in_quotes(name),
                                 suggestion(name, names)));
  std::vector<fs::path> files = {name + ".yaml"};
  const std::string study = read_data_file(configs / files[0]).bytes;
  for (const fs::directory_entry& entry : fs::directory_iterator(configs / "data")) {
    const fs::path file = "data" / entry.path().filename();
    if (study.find(file.string()) != std::string::npos) files.push_back(file);
  }
  for (const fs::path& file : files) {
    if (fs::exists(fs::symlink_status(file)) && read_data_file(file).bytes != read_data_file(configs / file).bytes) {
      throw InputError(
          fmt::format("{} exists and differs from the example's. Nothing was written: move it, or use another folder",
                      file.string()));
    }
  }
  for (const fs::path& file : files) {
    if (file.has_parent_path()) fs::create_directories(file.parent_path());
    if (fs::copy_file(configs / file, file, fs::copy_options::skip_existing)) fmt::print("Wrote {}\n", file.string());
  }
  fmt::print("Run it with: spurcast run {}\nThe examples are: {}\n", files[0].string(), fmt::join(names, ", "));
  return exit_done;
}

}  // namespace spurcast
