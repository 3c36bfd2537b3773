// A stage's file while it is computed. Every rank writes its blocks straight to their final place in it, as plain
// bytes.
//
// HDF5 touches it only at the very end, and a kill there could leave its headers half written. So the headers wait in a
// second file, the frame: an HDF5 file with room for the results, which takes no space until it is written. Finishing
// copies them into the draft, and can be repeated any number of times.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/stopwatch.hpp"
#include "pipeline/store/block_cache.hpp"
#include "pipeline/store/block_layout.hpp"
#include "pipeline/store/ledger.hpp"

namespace spurcast {

inline const std::string draft_extension = ".draft";
inline const std::string frame_extension = ".frame";

struct PreparedDraft {
  std::vector<std::uint64_t> offsets;  // where the results lie, as in FileIndex
  bool is_new = false;                 // so that it holds only zeros
};

// On one rank of a run: makes the draft and its frame in `work`, unless they are there and sound.
PreparedDraft prepare_draft(const BlockLayout& layout, const std::filesystem::path& work,
                            const std::string& program_version);

// One rank's access to a prepared draft.
class Draft {
 public:
  Draft(const BlockLayout& layout, const std::filesystem::path& work, PreparedDraft prepared,
        std::filesystem::path ledger);

  const std::filesystem::path& path() const { return path_; }
  const std::vector<std::uint64_t>& offsets() const { return offsets_; }
  FileSystem file_system() const { return file_system_; }

  void write(std::uint64_t block, const ComputedBlock& computed);
  // Afterwards other ranks see what this one wrote.
  void close();
  // Whether the block's place holds what the entry says was written there.
  bool holds(const LedgerEntry& entry);
  // Whether the block may share a page of the file with a result of this task or a later one.
  bool adjoins(std::uint64_t block, std::size_t first_task) const;
  // On one rank, once every block is written: makes the draft an HDF5 file.
  void add_frame() const;

 private:
  template <class Visit>
  void each_piece(std::uint64_t block, Visit visit) const;
  PosixFile& file();
  void write_piece(std::uint64_t offset, std::span<const std::byte> bytes);
  std::span<const std::byte> read_piece(std::uint64_t offset, std::size_t size);

  const BlockLayout& layout_;
  std::filesystem::path path_;
  std::filesystem::path frame_path_;
  std::filesystem::path ledger_path_;
  std::vector<std::uint64_t> offsets_;
  bool is_blank_;  // at the place of every block that this rank is given, until it has written and closed the draft
  FileSystem file_system_;
  std::optional<PosixFile> file_;
  std::optional<PosixFile> ledger_;
  std::vector<std::byte> piece_;
  Stopwatch since_sync_;
  std::uint64_t waiting_bytes_ = 0;  // that the disk has not begun on
};

}  // namespace spurcast
