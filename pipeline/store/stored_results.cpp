#include "pipeline/store/stored_results.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "pipeline/plan/cases.hpp"
#include "pipeline/stopwatch.hpp"
#include "pipeline/store/block_cache.hpp"
#include "pipeline/store/posix_file.hpp"

namespace spurcast {
namespace {

// A piece of a scan, which stays in the processor's cache.
constexpr std::uint64_t scanned_doubles = 32768;

// Of results that are not in the file. A reader's run of points seldom spans more blocks than this.
constexpr std::size_t cached_blocks = 8;

thread_local double reading_seconds = 0;

// A stage that has no file at all holds more, since each of its readers would compute it again.
std::size_t blocks_in_memory(const Task& task) {
  constexpr std::size_t most_bytes = std::size_t{64} << 20;
  constexpr std::size_t most_blocks = 4096;  // they are looked up one by one
  const std::size_t block_bytes = std::max<std::size_t>(task.block_points() * task.point_bytes(), 1);
  return std::clamp(most_bytes / block_bytes, cached_blocks, most_blocks);
}

}  // namespace

StoredResults::StoredResults(const Stage& stage, const std::string& path, FileIndex index)
    : stage_(stage), path_(path), cache_(std::make_unique<BlockCache>(stage)), index_(std::move(index)) {
  auto offset = index_.offsets.begin();
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) offsets_[&result] = *offset++;
  }
  const auto is_stored = [](std::uint64_t start) { return start != not_stored; };
  if (std::ranges::any_of(index_.offsets, is_stored)) file_ = std::make_unique<PosixFile>(path, O_RDONLY);
}

StoredResults::~StoredResults() = default;

bool StoredResults::is_in_file(const Result& result) const {
  const Stage* whole = stage_.whole();
  if (whole != nullptr) return whole->stored().is_in_file(*whole->cases()->placement(result).whole);
  return offsets_.at(&result) != not_stored;
}

void StoredResults::set_conclusions(Findings findings, NamedTexts reasons) const {
  index_.findings = std::move(findings);
  index_.reasons = std::move(reasons);
}

const ComputedBlock& StoredResults::block_holding(const Result& result, std::uint64_t point) const {
  const Task& task = *std::ranges::find_if(stage_.tasks(), [&](const Task& each) {
    return std::ranges::any_of(each.results, [&](const Result& own) { return &own == &result; });
  });
  return cache_->block_at(task, point, path_.empty() ? blocks_in_memory(task) : cached_blocks);
}

void StoredResults::fetch(const Result& result, std::uint64_t first, std::span<std::byte> bytes) const {
  const std::size_t point_bytes = result.point_bytes();
  if (const std::uint64_t offset = offsets_.at(&result); offset != not_stored) {
    const Stopwatch watch;
    if (file_->read_at(offset + first * point_bytes, bytes) != bytes.size()) {
      throw std::runtime_error(fmt::format("cannot read {}: it was cut short during the run", path_));
    }
    reading_seconds += watch.seconds();
    return;
  }
  while (!bytes.empty()) {
    const ComputedBlock& block = block_holding(result, first);
    const std::span<const std::byte> rest = block.bytes(result).subspan((first - block.first) * point_bytes);
    const std::size_t size = std::min(rest.size(), bytes.size());
    std::memcpy(bytes.data(), rest.data(), size);  // ranges::copy moves std::byte one at a time
    bytes = bytes.subspan(size);
    first += size / point_bytes;
  }
}

void StoredResults::read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const {
  if (first + points > result.point_axes.points() || out.size() < points * result.point_doubles()) {
    throw std::logic_error(fmt::format("{}.{} is read out of bounds", stage_.name(), result.name));
  }
  out = out.first(points * result.point_doubles());
  if (const Stage* whole = stage_.whole()) return whole->cases()->read(stage_, result, first, points, out);
  if (result.type == Type::byte) {
    std::ranges::copy(read_as<std::uint8_t>(result, first, points), out.begin());
  } else if (result.type == Type::mask) {
    std::ranges::copy(read_as<std::uint32_t>(result, first, points), out.begin());
  } else {
    fetch(result, first, std::as_writable_bytes(out));
  }
}

SharedValues StoredResults::values(const Result& result, std::uint64_t first, std::uint64_t points) const {
  const bool is_doubles = result.type == Type::real || result.type == Type::complex;
  if (is_doubles && stage_.whole() == nullptr && !is_in_file(result) && first < result.point_axes.points()) {
    const ComputedBlock& block = block_holding(result, first);
    if (first + points <= block.first + block.points) {
      const auto* start = reinterpret_cast<const double*>(block.bytes(result).data());
      return {block.storage, start + (first - block.first) * result.point_doubles()};
    }
  }
  const std::size_t count = points * result.point_doubles();
  const std::shared_ptr<double[]> copy(new double[count]);  // not zeroed, since the reading fills it
  read(result, first, points, {copy.get(), count});
  return copy;
}

std::vector<double> StoredResults::read(std::string_view name, const Point& point) const {
  const Result& result = stage_.result(name);
  std::vector<double> values(result.point_doubles());
  read(result, result.point_axes.flat(point), 1, values);
  return values;
}

std::vector<std::complex<double>> StoredResults::read_complex(std::string_view name, const Point& point) const {
  const std::vector<double> parts = read(name, point);
  std::vector<std::complex<double>> values(parts.size() / 2);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = {parts[2 * i], parts[2 * i + 1]};
  return values;
}

double StoredResults::read_value(std::string_view name, const Point& point) const { return read(name, point).at(0); }

void StoredResults::scan(std::string_view name,
                         const std::function<void(std::uint64_t, std::span<const double>)>& visit, std::uint64_t begin,
                         std::uint64_t end) const {
  const Result& result = stage_.result(name);
  const std::uint64_t width = result.point_doubles();
  const std::uint64_t total = std::min(end, result.point_axes.points());
  const std::uint64_t piece = std::min(scanned_doubles / std::max<std::uint64_t>(width, 1), total) + 1;
  std::vector<double> values(piece * width);
  for (std::uint64_t first = begin; first < total; first += piece) {
    const std::uint64_t points = std::min(piece, total - first);
    read(result, first, points, values);
    visit(first, std::span(values).first(points * width));
  }
}

Overview StoredResults::overview(std::string_view name, std::size_t index) const {
  const Result& result = stage_.result(name);
  if (const auto known = overviews_.find({&result, index}); known != overviews_.end()) return known->second;
  const bool is_case = stage_.whole() != nullptr;
  const Overview found = is_case ? scan_share(stage_, result, index, 0, 1) : overview_reader_(result, index);
  return overviews_[{&result, index}] = found;
}

double StoredResults::seconds_reading() { return reading_seconds; }

}  // namespace spurcast
