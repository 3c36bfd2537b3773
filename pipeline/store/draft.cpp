#include "pipeline/store/draft.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <random>

#include "pipeline/hash.hpp"
#include "pipeline/store/freshness.hpp"
#include "pipeline/store/stage_file.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

// A kill loses nothing that was written; this bounds what a node's crash loses.
constexpr double seconds_between_syncs = 20;

// A node's own disk would otherwise stand idle until the last sync. A network's clients write behind by themselves.
constexpr std::uint64_t most_waiting_bytes = 16 << 20;

// A frame ends with the checksum of its headers, so it needs no sync.
constexpr std::uint64_t seal_bytes = sizeof(std::uint64_t);

// Visits, in pieces, all of the frame's first `size` bytes that is no result: visit(offset, bytes).
template <class Visit>
void each_header_piece(const Stage& stage, const std::vector<std::uint64_t>& offsets, const PosixFile& frame,
                       std::uint64_t size, Visit visit) {
  constexpr std::uint64_t most_bytes = 1 << 20;
  std::map<std::uint64_t, std::uint64_t> results = {{size, size}};  // from their start to their end
  auto offset = offsets.begin();
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) {
      const std::uint64_t start = *offset++;
      if (result.is_kept && result.point_bytes() > 0)
        results[start] = start + task.axes.points() * result.point_bytes();
    }
  }
  std::vector<std::byte> piece;
  std::uint64_t at = 0;
  for (const auto& result : results) {
    for (; at < result.first; at += piece.size()) {
      piece.resize(std::min(most_bytes, result.first - at));
      if (frame.read_at(at, piece) != piece.size()) throw std::runtime_error("a frame was cut short");
      visit(at, std::span<const std::byte>(piece));
    }
    at = result.second;
  }
}

std::uint64_t header_checksum(const Stage& stage, const std::vector<std::uint64_t>& offsets, const PosixFile& frame,
                              std::uint64_t size) {
  std::uint64_t sum = size;
  each_header_piece(stage, offsets, frame, size, [&](std::uint64_t offset, std::span<const std::byte> bytes) {
    sum = checksum(bytes, sum + offset);
  });
  return sum;
}

// Returns no offsets for a frame that is absent or damaged.
std::vector<std::uint64_t> check_frame(const Stage& stage, const fs::path& path) {
  std::error_code absent;
  if (!fs::exists(path, absent)) return {};
  const PosixFile frame(path, O_RDONLY);
  std::vector<std::uint64_t> offsets;
  try {
    offsets = read_file_index(stage, path).offsets;
  } catch (const std::runtime_error&) {
    return {};
  }
  const std::uint64_t size = frame.size() - seal_bytes;
  std::uint64_t seal = 0;
  frame.read_at(size, std::as_writable_bytes(std::span(&seal, 1)));
  return seal == header_checksum(stage, offsets, frame, size) ? offsets : std::vector<std::uint64_t>();
}

std::vector<std::uint64_t> make_frame(const Stage& stage, const fs::path& path, const std::string& program_version) {
  std::vector<std::uint64_t> offsets;
  try {
    offsets = create_stage_file(stage, path, program_version);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
  PosixFile frame(path, O_RDWR);
  const std::uint64_t size = frame.size();
  const std::uint64_t seal = header_checksum(stage, offsets, frame, size);
  frame.write_at(size, std::as_bytes(std::span(&seal, 1)));
  frame.close();
  return offsets;
}

bool is_zero(std::span<const std::byte> bytes) {
  return bytes.empty() ||
         (bytes[0] == std::byte{0} && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0);
}

}  // namespace

PreparedDraft prepare_draft(const BlockLayout& layout, const fs::path& work, const std::string& program_version) {
  make_folders(work);
  const fs::path frame = work / (layout.identity() + frame_extension);
  std::vector<std::uint64_t> offsets = check_frame(layout.stage(), frame);
  if (offsets.empty()) {
    // Shards may start together, and the first frame serves them all. One that is there but damaged is replaced.
    const fs::path mine = work / fmt::format("{}.{:x}{}", layout.identity(), std::random_device()(), frame_extension);
    offsets = make_frame(layout.stage(), mine, program_version);
    std::error_code taken;
    fs::create_hard_link(mine, frame, taken);
    const std::vector<std::uint64_t> theirs = taken ? check_frame(layout.stage(), frame) : offsets;
    if (theirs.empty()) {
      rename_file(mine, frame);
    } else {
      offsets = theirs;
      remove_file(mine);
    }
  }
  PosixFile draft(work / (layout.identity() + draft_extension), O_WRONLY | O_CREAT);
  const bool is_new = draft.size() == 0;
  if (const std::uint64_t size = fs::file_size(frame) - seal_bytes; draft.size() < size) draft.resize(size);
  draft.close();
  return {offsets, is_new};
}

Draft::Draft(const BlockLayout& layout, const fs::path& work, PreparedDraft prepared, fs::path ledger)
    : layout_(layout),
      path_(work / (layout.identity() + draft_extension)),
      frame_path_(work / (layout.identity() + frame_extension)),
      ledger_path_(std::move(ledger)),
      offsets_(std::move(prepared.offsets)),
      is_blank_(prepared.is_new),
      file_system_(file_system_of(work)) {}

// visit(result, offset, size) for each of the block's kept results.
template <class Visit>
void Draft::each_piece(std::uint64_t block, Visit visit) const {
  const BlockExtent extent = layout_.extent(block);
  const std::deque<Task>& tasks = layout_.stage().tasks();
  auto offset = offsets_.begin();
  for (std::size_t k = 0; k < extent.task; ++k) offset += std::ssize(tasks[k].results);
  for (const Result& result : tasks[extent.task].results) {
    const std::size_t point_bytes = result.point_bytes();
    if (result.is_kept) visit(result, *offset + extent.first * point_bytes, extent.points * point_bytes);
    ++offset;
  }
}

PosixFile& Draft::file() {
  if (!file_) {
    file_.emplace(path_, O_RDWR);
    if (file_system_ == FileSystem::loosely_shared) file_->keep_writes_exact();
  }
  return *file_;
}

std::span<const std::byte> Draft::read_piece(std::uint64_t offset, std::size_t size) {
  piece_.resize(size);
  return std::span(piece_).first(file().read_at(offset, piece_));
}

// Zeros are not written over zeros, so a status that is good throughout stays a hole in the file.
void Draft::write_piece(std::uint64_t offset, std::span<const std::byte> bytes) {
  if (is_zero(bytes) && (is_blank_ || is_zero(read_piece(offset, bytes.size())))) return;
  file().write_at(offset, bytes);
  waiting_bytes_ += bytes.size();
  if (waiting_bytes_ < most_waiting_bytes || file_system_ != FileSystem::local) return;
  file().begin_sync();
  waiting_bytes_ = 0;
}

void Draft::write(std::uint64_t block, const ComputedBlock& computed) {
  LedgerEntry entry{block, block, computed.reasons.encode(), computed.gleanings.encode()};
  each_piece(block, [&](const Result& result, std::uint64_t offset, std::size_t /*size*/) {
    entry.checksum = checksum(computed.bytes(result), entry.checksum);
    write_piece(offset, computed.bytes(result));
  });
  if (!ledger_) ledger_.emplace(ledger_path_, O_WRONLY | O_CREAT | O_APPEND);
  append_entry(*ledger_, entry);
  if (since_sync_.seconds() < seconds_between_syncs) return;
  file().sync();
  ledger_->sync();
  since_sync_.lap();
}

void Draft::close() {
  // On a node's own disk, the one sync before the rename covers every rank.
  if (file_ && ledger_ && file_system_ != FileSystem::local) file_->sync();
  if (file_) file_->close();
  if (ledger_) ledger_->close();
  if (ledger_) is_blank_ = false;
  file_.reset();
  ledger_.reset();
}

bool Draft::holds(const LedgerEntry& entry) {
  if (entry.block >= layout_.count()) return false;
  std::uint64_t sum = entry.block;
  each_piece(entry.block, [&](const Result& /*result*/, std::uint64_t offset, std::size_t size) {
    sum = checksum(read_piece(offset, size), sum);
  });
  return sum == entry.checksum;
}

bool Draft::adjoins(std::uint64_t block, std::size_t first_task) const {
  constexpr std::uint64_t largest_page = 1 << 16;  // of arm64 and POWER
  bool is_near = false;
  for (std::size_t task = first_task; task < layout_.stage().tasks().size(); ++task) {
    if (layout_.start(task) == layout_.start(task + 1)) continue;
    const std::uint64_t points = layout_.stage().tasks()[task].axes.points();
    each_piece(layout_.start(task), [&](const Result& later, std::uint64_t start, std::size_t /*size*/) {
      const std::uint64_t end = start + points * later.point_bytes();
      each_piece(block, [&](const Result& /*result*/, std::uint64_t offset, std::size_t size) {
        is_near = is_near || (offset < end + largest_page && start < offset + size + largest_page);
      });
    });
  }
  return is_near;
}

void Draft::add_frame() const {
  const PosixFile frame(frame_path_, O_RDONLY);
  const std::uint64_t size = frame.size() - seal_bytes;
  PosixFile draft(path_, O_WRONLY);
  each_header_piece(layout_.stage(), offsets_, frame, size,
                    [&](std::uint64_t offset, std::span<const std::byte> bytes) { draft.write_at(offset, bytes); });
  draft.resize(size);  // an earlier attempt may have added attributes beyond it
  draft.close();
}

}  // namespace spurcast
