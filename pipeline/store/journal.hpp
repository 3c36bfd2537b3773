// Block files. Each rank appends its finished blocks to a file of its own, each block with a checksum, so that the
// count of files follows the ranks and not the study. A block is done when some file holds it whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/stopwatch.hpp"
#include "pipeline/store/posix_file.hpp"

namespace spurcast {

struct BlockExtent {
  std::size_t task = 0;
  std::uint64_t first = 0;
  std::size_t points = 0;
  std::size_t bytes = 0;
};

// A stage's blocks, numbered through its tasks.
class BlockLayout {
 public:
  explicit BlockLayout(const Stage& stage);

  const Stage& stage() const { return stage_; }
  std::uint64_t count() const { return starts_.back(); }
  BlockExtent extent(std::uint64_t block) const;
  double estimated_seconds(std::uint64_t block) const;
  // Changes with the fingerprint and with anything that moves the blocks' bytes. Block files' names begin with it.
  const std::string& identity() const { return identity_; }

 private:
  const Stage& stage_;
  std::vector<std::uint64_t> starts_ = {0};
  std::string identity_;
};

class JournalWriter {
 public:
  JournalWriter(const BlockLayout& layout, std::filesystem::path path) : layout_(layout), path_(std::move(path)) {}

  // Room for a block's results, valid until the next call.
  std::span<std::byte> begin_block(std::uint64_t block);
  void append_block(const Reasons& reasons);
  void close();

 private:
  const BlockLayout& layout_;
  std::filesystem::path path_;
  std::optional<PosixFile> file_;
  std::vector<std::byte> record_;
  std::uint64_t block_ = 0;
  Stopwatch since_sync_;
};

// A block's number, its results and its encoded Reasons.
using BlockVisit = std::function<bool(std::uint64_t, std::span<const std::byte>, const std::string&)>;

// Visits each whole block of a file until `visit` returns false, and skips whatever is cut short or corrupt.
void read_journal(const BlockLayout& layout, const std::filesystem::path& path, const BlockVisit& visit);

}  // namespace spurcast
