// The record of which blocks are whole. Each rank appends to a ledger of its own, so that the count of files follows
// the ranks and not the study. An entry counts only if the block's place in the draft still has its checksum, so it
// does not matter which of the two a crash lets through to the disk.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

#include "pipeline/store/posix_file.hpp"

namespace spurcast {

inline const std::string ledger_extension = ".blocks";

struct LedgerEntry {
  std::uint64_t block = 0;
  std::uint64_t checksum = 0;  // of the block's stored results
  std::string reasons;         // Reasons::encode
  std::string gleanings;       // Gleanings::encode
};

void append_entry(PosixFile& ledger, const LedgerEntry& entry);

// Visits each entry, and skips whatever is cut short or corrupt.
void read_ledger(const std::filesystem::path& path, const std::function<void(const LedgerEntry&)>& visit);

}  // namespace spurcast
