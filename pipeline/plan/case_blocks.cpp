// Moves values between a whole and its cases: out of their workers into its blocks, and out of its file to their
// readers.
#include <algorithm>
#include <cstring>

#include "pipeline/plan/block.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {
namespace {

// Workers hold tables, so no more than these stay.
constexpr std::size_t most_workers = 64;

std::span<std::byte> bytes_of(Block& block, const Result& result) {
  switch (result.type) {
    case Type::complex: return std::as_writable_bytes(block.complex(result.name));
    case Type::byte: return std::as_writable_bytes(block.byte(result.name));
    case Type::mask: return std::as_writable_bytes(block.mask(result.name));
    case Type::real: break;
  }
  return std::as_writable_bytes(block.real(result.name));
}

// A point of the whole's block, and the flat index that it has in its case's task.
struct Wanted {
  std::uint64_t own = 0;
  std::size_t i = 0;
};

void copy_rows(Block& from, const Result& own, const CasePlacement& placement, std::span<const Wanted> wanted,
               Block& to) {
  const std::size_t own_row = own.point_bytes();
  if (own_row == 0) return;
  const std::size_t value = own_row / own.width();
  const std::size_t whole_row = placement.whole->point_bytes();
  const std::byte* source = bytes_of(from, own).data();
  std::byte* target = bytes_of(to, *placement.whole).data();
  for (const Wanted& point : wanted) {
    const std::byte* row = source + (point.own - from.first()) * own_row;
    std::byte* room = target + point.i * whole_row;
    if (placement.places.empty()) std::memcpy(room, row, own_row);
    for (std::size_t k = 0; k < placement.places.size(); ++k)
      std::memcpy(room + placement.places[k] * value, row + k * value, value);
  }
}

class CasesWorker : public Worker {
 public:
  explicit CasesWorker(const Cases& cases) : cases_(cases) {}

  void compute(Block& block) override {
    std::map<std::uint64_t, std::vector<std::size_t>> points_by_case;
    const std::vector<std::uint64_t> chosen = block.indices(cases_.axes());
    for (std::size_t i = 0; i < chosen.size(); ++i) points_by_case[chosen[i]].push_back(i);
    for (const auto& [k, points] : points_by_case) {
      for (const Task& task : cases_[k].tasks()) {
        if (std::ranges::any_of(task.results, [&](const Result& result) { return block.has(result.name); }))
          compute_case(cases_[k], task, points, block);
      }
    }
  }

 private:
  // The points are one run in the case's task, unless that lacks an axis which another case has.
  void compute_case(const Stage& one, const Task& task, const std::vector<std::size_t>& points, Block& block) {
    std::vector<Wanted> wanted;
    wanted.reserve(points.size());
    for (const std::size_t i : points) wanted.push_back({task.axes.flat(block.point(i)), i});
    std::ranges::stable_sort(wanted, {}, &Wanted::own);
    for (std::size_t begin = 0, end = 1; begin < wanted.size(); begin = end++) {
      while (end < wanted.size() && wanted[end].own <= wanted[end - 1].own + 1) ++end;
      compute_run(one, task, std::span(wanted).subspan(begin, end - begin), block);
    }
  }

  void compute_run(const Stage& one, const Task& task, std::span<const Wanted> wanted, Block& block) {
    const std::size_t size = wanted.back().own - wanted.front().own + 1;
    storage_.resize(Block::bytes(task, size));
    Block own(one, task, wanted.front().own, size, storage_);
    own.compute(worker_of(task), block.is_shared() ? block.share() : Share());
    for (const auto& [status, reason] : own.reasons().by_status())
      block.fail(std::ranges::find(wanted, reason.point, &Wanted::own)->i, status, reason.text);
    for (const Result& result : task.results) {
      if (block.has(result.name)) copy_rows(own, result, cases_.placement(result), wanted, block);
    }
  }

  Worker& worker_of(const Task& task) {
    if (workers_.size() == most_workers && !workers_.contains(&task)) workers_.erase(std::prev(workers_.end()));
    std::unique_ptr<Worker>& worker = workers_[&task];
    if (!worker) worker = task.start();
    return *worker;
  }

  const Cases& cases_;
  std::map<const Task*, std::unique_ptr<Worker>> workers_;
  std::vector<std::byte> storage_;
};

// How many points, from any whole multiple of that count on, are neighbours on both.
std::uint64_t common_run(const Axes& own, const Axes& whole) {
  std::uint64_t run = 1;
  for (std::size_t k = 1; k <= own.size() && own[own.size() - k]->id == whole[whole.size() - k]->id; ++k)
    run *= own[own.size() - k]->size();
  return run;
}

}  // namespace

std::unique_ptr<Worker> cases_worker(const Cases& cases) { return std::make_unique<CasesWorker>(cases); }

const Stage& case_at(const Stage& stage, const Point& point) {
  return stage.cases() != nullptr ? stage.cases()->at(point) : stage;
}

void Cases::attach(const Findings& whole) const {
  const auto listed = whole.texts.find(case_findings);
  const Node all = listed != whole.texts.end() ? parse_document(listed->second, case_findings) : Node();
  for (std::size_t k = 0; k < size(); ++k) {
    const Stage& one = *stages_[k];
    FileIndex index;
    for (const Task& task : one.tasks()) index.offsets.insert(index.offsets.end(), task.results.size(), not_stored);
    if (k < all.children.size()) {
      for (const Node& entry : all.children[k].children) index.findings.texts[entry.key] = entry.text;
    }
    one.attach(std::make_unique<StoredResults>(one, "", std::move(index)));
  }
}

void Cases::read(const Stage& one, const Result& own, std::uint64_t first, std::uint64_t points,
                 std::span<double> out) const {
  const CasePlacement& placed = placement(own);
  const Result& whole = *placed.whole;
  const StoredResults& stored = one.whole()->stored();
  const Point choices = axes_.point(one.case_index());
  const std::uint64_t run = common_run(own.point_axes, whole.point_axes);
  const std::size_t parts = own.type == Type::complex ? 2 : 1;
  std::vector<double> wide;
  for (std::uint64_t at = first; at < first + points;) {
    const std::uint64_t count = std::min(run - at % run, first + points - at);
    const std::uint64_t start = whole.point_axes.flat(own.point_axes.point(at, choices));
    const std::span<double> rows = out.subspan((at - first) * own.point_doubles(), count * own.point_doubles());
    at += count;
    if (own.width() == whole.width() && placed.places.empty()) {
      stored.read(whole, start, count, rows);
      continue;
    }
    wide.resize(count * whole.point_doubles());
    stored.read(whole, start, count, wide);
    auto next = rows.begin();
    for (std::uint64_t i = 0; i < count; ++i) {
      for (const std::size_t place : placed.places)
        next = std::copy_n(&wide[i * whole.point_doubles() + place * parts], parts, next);
    }
  }
}

}  // namespace spurcast
