#include "pipeline/store/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "pipeline/hash.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {
namespace {

// A kill loses nothing that was written; this bounds what a node's crash loses.
constexpr double seconds_between_syncs = 20;

constexpr std::array<char, 16> magic = {'s', 'p', 'u', 'r', 'c', 'a', 's', 't', ' ', 'b', 'l', 'o', 'c', 'k', ' ', '2'};

// A header that claims more is damaged.
constexpr std::uint64_t most_reason_bytes = 1 << 20;

struct Header {
  std::array<char, 16> start = magic;
  std::uint64_t block = 0;
  std::uint64_t sum = 0;
  std::uint64_t reason_bytes = 0;  // they follow the results
  std::uint64_t padding = 0;       // keeps the results aligned for complex numbers
};

std::uint64_t block_checksum(const BlockLayout& layout, std::uint64_t block, std::span<const std::byte> bytes) {
  return checksum(bytes, checksum(layout.identity()) + block);
}

std::optional<std::uint64_t> find_header(const PosixFile& file, std::uint64_t offset) {
  std::string window(std::size_t{1} << 16, '\0');
  for (;; offset += window.size() - magic.size()) {
    const std::size_t size = file.read_at(offset, std::as_writable_bytes(std::span(window)));
    const std::size_t found = std::string_view(window.data(), size).find({magic.data(), magic.size()});
    if (found != std::string_view::npos) return offset + found;
    if (size < window.size()) return {};
  }
}

}  // namespace

BlockLayout::BlockLayout(const Stage& stage) : stage_(stage) {
  std::string text = stage.provenance().fingerprint;
  for (const Task& task : stage.tasks()) {
    starts_.push_back(starts_.back() + task.blocks());
    text += fmt::format(" {} {}", task.axes.points(), task.block_points());
    for (const Result& result : task.results) text += fmt::format(" {} {}", result.name, result.point_bytes());
  }
  identity_ = digest(text);
}

BlockExtent BlockLayout::extent(std::uint64_t block) const {
  const std::size_t index = std::ranges::upper_bound(starts_, block) - starts_.begin() - 1;
  const Task& task = stage_.tasks()[index];
  const std::uint64_t size = task.block_points();
  const std::uint64_t first = (block - starts_[index]) * size;
  const std::size_t points = std::min(size, task.axes.points() - first);
  return {index, first, points, Block::bytes(task, points)};
}

double BlockLayout::estimated_seconds(std::uint64_t block) const {
  constexpr double bytes_per_second = 1e9;
  const BlockExtent where = extent(block);
  return static_cast<double>(where.points) * stage_.tasks()[where.task].seconds_per_point +
         static_cast<double>(where.bytes) / bytes_per_second;
}

std::span<std::byte> JournalWriter::begin_block(std::uint64_t block) {
  block_ = block;
  record_.resize(sizeof(Header) + layout_.extent(block).bytes);
  return std::span(record_).subspan(sizeof(Header));
}

void JournalWriter::append_block(const Reasons& reasons) {
  const std::string encoded = reasons.encode();
  const auto reason_bytes = std::as_bytes(std::span(encoded));
  record_.insert(record_.end(), reason_bytes.begin(), reason_bytes.end());
  const Header header{magic, block_, block_checksum(layout_, block_, std::span(record_).subspan(sizeof(Header))),
                      encoded.size()};
  std::memcpy(record_.data(), &header, sizeof header);
  if (!file_) file_.emplace(path_, O_WRONLY | O_CREAT | O_APPEND);
  file_->write(record_);
  if (since_sync_.seconds() < seconds_between_syncs) return;
  file_->sync();
  since_sync_.lap();
}

void JournalWriter::close() {
  if (file_) file_->close();
  file_.reset();
}

void read_journal(const BlockLayout& layout, const std::filesystem::path& path, const BlockVisit& visit) {
  const PosixFile file(path, O_RDONLY);
  std::vector<std::byte> bytes;
  for (std::optional<std::uint64_t> offset = 0; offset;) {
    Header header;
    if (file.read_at(*offset, std::as_writable_bytes(std::span(&header, 1))) < sizeof header) return;
    bool whole = header.start == magic && header.block < layout.count() && header.reason_bytes <= most_reason_bytes;
    if (whole) {
      bytes.resize(layout.extent(header.block).bytes + header.reason_bytes);
      whole = file.read_at(*offset + sizeof header, bytes) == bytes.size() &&
              block_checksum(layout, header.block, bytes) == header.sum;
    }
    if (whole) {
      const auto results = std::span(bytes).first(bytes.size() - header.reason_bytes);
      const std::string reasons(reinterpret_cast<const char*>(bytes.data()) + results.size(), header.reason_bytes);
      if (!visit(header.block, results, reasons)) return;
    }
    // A resumed run appends after a block that a kill cut short, so good blocks may follow a bad one.
    offset = whole ? *offset + sizeof header + bytes.size() : find_header(file, *offset + 1);
  }
}

}  // namespace spurcast
