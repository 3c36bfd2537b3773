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

class PosixFile;

// What one rank reads of a stage's file with HDF5, so that thousands need not each parse the same metadata.
struct FileIndex {
  std::vector<std::uint64_t> offsets;  // where each result's values begin, in the order of the stage's tasks
  Findings findings;                   // this and the next stay on the rank that summarises
  NamedTexts reasons;                  // by the name of the status
};

// Results are contiguous, so they are read as plain bytes, from any thread.
class StoredResults {
 public:
  StoredResults(const Stage& stage, const std::string& path, FileIndex index);
  ~StoredResults();

  // `first` is a flat index on the result's point_axes.
  void read(const Result& result, std::uint64_t first, std::uint64_t points, std::span<double> out) const;
  std::vector<double> read(std::string_view name, const Point& point) const;
  std::vector<std::complex<double>> read_complex(std::string_view name, const Point& point) const;
  double read_value(std::string_view name, const Point& point) const;
  // Streams a result's points, or those in [begin, end), in order and in pieces: visit(first point, values).
  void scan(std::string_view name, const std::function<void(std::uint64_t, std::span<const double>)>& visit,
            std::uint64_t begin = 0, std::uint64_t end = UINT64_MAX) const;

  // These three are for Handle::conclude and Handle::summarize only. All ranks share an overview's reading.
  Overview overview(std::string_view name, std::size_t index = 0) const;
  const Findings& findings() const { return index_.findings; }
  const NamedTexts& reasons() const { return index_.reasons; }

  // For the pipeline.
  using OverviewReader = std::function<Overview(const Result&, std::size_t)>;
  void read_overviews_with(OverviewReader reader) const { overview_reader_ = std::move(reader); }
  // This thread's time in `read`, over all files.
  static double seconds_reading();

 private:
  const Stage& stage_;
  std::string path_;
  std::unique_ptr<PosixFile> file_;
  FileIndex index_;
  std::map<const Result*, std::uint64_t> offsets_;
  mutable OverviewReader overview_reader_;
};

}  // namespace spurcast
