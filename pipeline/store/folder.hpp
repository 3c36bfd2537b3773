// A run's folder: one file for each stage, and all else under .spurcast.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/plan/planner.hpp"
#include "pipeline/store/posix_file.hpp"

namespace spurcast {

class Folder {
 public:
  explicit Folder(std::filesystem::path path) : path_(std::move(path)) {}

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path own() const { return path_ / ".spurcast"; }
  std::filesystem::path result(const Stage& stage) const { return path_ / (stage.name() + ".h5"); }
  std::filesystem::path work(const Stage& stage) const { return own() / "blocks" / stage.name(); }

  // Makes the folder and keeps other runs out of it; shards share it. The claim is a lock of the kernel's, so it ends
  // with the process, however that ends. Returns false where the file system has no locks.
  bool claim(bool shared);

  // The study's text and its stages' fingerprints, by which readers tell stale results.
  void record(const Planner& plan) const;

  // The stage's ledgers whose names begin with `prefix`, sorted.
  std::vector<std::string> ledgers(const Stage& stage, const std::string& prefix) const;
  // What its unfinished work of this identity takes on the disk.
  std::uint64_t work_bytes(const Stage& stage, const std::string& identity) const;
  void remove_work(const Stage& stage, const std::string& prefix) const;

 private:
  std::vector<std::string> work_files(const Stage& stage, const std::string& prefix,
                                      const std::string& extension) const;

  std::filesystem::path path_;
  std::optional<PosixFile> claim_;
};

}  // namespace spurcast
