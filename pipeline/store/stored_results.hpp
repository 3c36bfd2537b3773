// Reading a finished stage. Values of any type come as doubles, a complex one as two. Calls that take a result's name
// look it up: in a loop over points, use Block::read.
#pragma once

#include <complex>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/plan/task.hpp"
#include "pipeline/store/findings.hpp"
#include "pipeline/store/overview.hpp"

namespace spurcast {

class BlockCache;
struct ComputedBlock;
class PosixFile;

// In place of an offset.
inline constexpr std::uint64_t not_stored = UINT64_MAX;

// Values that stay valid for as long as this does. They may lie in a block that is still in memory.
using SharedValues = std::shared_ptr<const double[]>;

// What one rank reads of a stage's file with HDF5, so that thousands need not each parse the same metadata.
struct FileIndex {
  std::vector<std::uint64_t> offsets;  // where each result's values begin, in the order of the stage's tasks
  Findings findings;                   // this and the rest stay on the rank that summarises
  NamedTexts reasons;                  // by the name of the status
  Gleanings gleanings;
};

// Results are contiguous, so they are read as plain bytes, by one thread at a time. One that is not in the file is
// computed again where it is read, with the same bits. A case reads its whole's.
class StoredResults {
 public:
  StoredResults(const Stage& stage, const std::string& path, FileIndex index);
  ~StoredResults();

  bool is_in_file(const Result& result) const;

  // `first` is a flat index on the result's point_axes.
  void read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const;
  // The same, without a copy where the points are in memory.
  SharedValues values(const Result& result, std::uint64_t first, std::uint64_t points) const;
  // Values in the type that they are stored in. Not for a case.
  template <class Stored>
  std::vector<Stored> read_as(const Result& result, std::uint64_t first, std::uint64_t points) const {
    std::vector<Stored> found(points * result.point_bytes() / sizeof(Stored));
    fetch(result, first, std::as_writable_bytes(std::span(found)));
    return found;
  }
  std::vector<double> read(std::string_view name, const Point& point) const;
  std::vector<std::complex<double>> read_complex(std::string_view name, const Point& point) const;
  double read_value(std::string_view name, const Point& point) const;
  // Streams a result's points, or those in [begin, end), in order and in pieces: visit(first point, values).
  void scan(std::string_view name, const std::function<void(std::uint64_t, std::span<const double>)>& visit,
            std::uint64_t begin = 0, std::uint64_t end = UINT64_MAX) const;

  // These four are for Handle::conclude and Handle::summarize only. All ranks share an overview's reading.
  Overview overview(std::string_view name, std::size_t index = 0) const;
  const Findings& findings() const { return index_.findings; }
  const NamedTexts& reasons() const { return index_.reasons; }
  const Gleanings& gleanings() const { return index_.gleanings; }

  // For the pipeline.
  BlockCache& cache() const { return *cache_; }
  void set_conclusions(Findings findings, NamedTexts reasons) const;
  void set_gleanings(Gleanings gleanings) const { index_.gleanings = std::move(gleanings); }
  void set_overview(const Result& result, const Overview& found) const {
    overviews_[{&result, result.ranged_value.value_or(0)}] = found;
  }
  using OverviewReader = std::function<Overview(const Result&, std::size_t)>;
  void read_overviews_with(OverviewReader reader) const { overview_reader_ = std::move(reader); }
  // This thread's time in `read`, over all files.
  static double seconds_reading();

 private:
  const ComputedBlock& block_holding(const Result& result, std::uint64_t point) const;
  void fetch(const Result& result, std::uint64_t first, std::span<std::byte> bytes) const;

  const Stage& stage_;
  std::string path_;
  std::unique_ptr<PosixFile> file_;
  std::unique_ptr<BlockCache> cache_;
  mutable FileIndex index_;
  std::map<const Result*, std::uint64_t> offsets_;
  mutable OverviewReader overview_reader_;
  mutable std::map<std::pair<const Result*, std::size_t>, Overview> overviews_;  // each is read once
};

}  // namespace spurcast
