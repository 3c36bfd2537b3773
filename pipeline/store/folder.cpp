#include "pipeline/store/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>

#include "pipeline/json.hpp"
#include "pipeline/run/ranks.hpp"
#include "pipeline/stopwatch.hpp"
#include "pipeline/store/draft.hpp"
#include "pipeline/store/journal.hpp"

namespace spurcast {

namespace fs = std::filesystem;

namespace {

// Returns 0, EWOULDBLOCK where another run holds the lock, or why there can be none. A record lock comes first, since
// flock reaches no other node on GPFS.
int try_lock(int descriptor, bool shared) {
  struct flock lock {};
  lock.l_type = shared ? F_RDLCK : F_WRLCK;
  lock.l_whence = SEEK_SET;
  if (fcntl(descriptor, F_OFD_SETLK, &lock) == 0) return 0;
  if (errno == EAGAIN || errno == EACCES) return EWOULDBLOCK;
  return flock(descriptor, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0 ? 0 : errno;
}

}  // namespace

bool Folder::claim(bool shared) {
  // The ranks of a launcher that was just killed need a moment to go.
  constexpr double patience = 0.3;
  make_folders(own());
  claim_.emplace(own() / "claim", O_RDWR | O_CREAT);
  const Stopwatch watch;
  int error = 0;
  wait_until([&] {
    error = try_lock(claim_->descriptor(), shared);
    return error != EWOULDBLOCK || watch.seconds() > patience;
  });
  if (error == EWOULDBLOCK) {
    throw std::runtime_error(
        fmt::format("another run is already using {}. Wait for it, or choose another folder with -o", path_.string()));
  }
  return error == 0;
}

void Folder::record(const Planner& plan) const {
  json::Members stages;
  for (const Stage* stage : plan.stages()) {
    if (!stage->is_replay()) stages.emplace_back(stage->name(), json::string(stage->provenance().fingerprint));
  }
  const Study& study = plan.study();
  replace_file(own() / "manifest.json", json::object({{"name", json::string(study.name())},
                                                      {"overrides", json::strings(study.overrides)},
                                                      {"stages", json::object(stages)}}) +
                                            "\n");
  replace_file(own() / "study.yaml", study.text);
}

std::vector<std::string> Folder::work_files(const Stage& stage, const std::string& prefix,
                                            const std::string& extension) const {
  std::vector<std::string> paths;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(work(stage), absent)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(prefix) && name.ends_with(extension)) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::vector<std::string> Folder::ledgers(const Stage& stage, const std::string& prefix) const {
  return work_files(stage, prefix, ledger_extension);
}

std::uint64_t Folder::work_bytes(const Stage& stage, const std::string& identity) const {
  std::uint64_t bytes = 0;
  for (const std::string& path : work_files(stage, identity, draft_extension)) bytes += allocated_bytes(path);
  return bytes;
}

void Folder::remove_work(const Stage& stage, const std::string& prefix) const {
  const std::string released_merge = ".merging";  // what a killed run of release 1.0.0 may have left
  for (const std::string& extension :
       {ledger_extension, journal_extension, draft_extension, frame_extension, released_merge}) {
    for (const std::string& path : work_files(stage, prefix, extension)) remove_file(path);
  }
  std::error_code not_empty;
  fs::remove(work(stage), not_empty);
  fs::remove(work(stage).parent_path(), not_empty);
}

}  // namespace spurcast
