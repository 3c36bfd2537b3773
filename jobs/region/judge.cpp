#include "jobs/region/judge.hpp"

#include <cmath>

namespace spurcast {
namespace {

std::vector<double> bound_values(const Block& block, const Number* bound, double absent) {
  return bound != nullptr ? block.values(*bound) : std::vector<double>(block.size(), absent);
}

// A point fails where any of the variable's values is out of bounds, or where all are missing.
void mark_failures(const Condition& condition, const Block& block, Judge::Failures bit,
                   std::span<Judge::Failures> failed) {
  const Variable& variable = condition.variable;
  const Stage& source = *variable.source.stage;
  const std::vector<double> min = bound_values(block, condition.min, -HUGE_VAL);
  const std::vector<double> max = bound_values(block, condition.max, HUGE_VAL);
  const Rows rows = block.read(source, variable.source.result->name);
  const Result* companion = named_by(variable.source, attribute::missing_with);
  const Rows companions = companion != nullptr ? block.read(source, companion->name) : Rows();
  for (std::size_t i = 0; i < block.size(); ++i) {
    bool answered = false;
    bool outside = false;
    for (std::size_t column = 0; column < variable.width; ++column) {
      if (companion != nullptr && std::isnan(variable.value(companions.row(i).data(), column))) continue;
      const double value = variable.value(rows.row(i).data(), column);
      answered = answered || !std::isnan(value);
      outside = outside || value < min[i] || value > max[i];
    }
    if (outside || !answered) failed[i] |= bit;
  }
}

bool is_blanked_by_status(ResultRef result) {
  return is_in_first_task(result) && (result.result->type == Type::real || result.result->type == Type::complex);
}

}  // namespace

Judge::Judge(const Region& region) : region_(region) {
  std::vector<ResultRef> results;
  for (const Condition& condition : region.conditions) {
    const ResultRef result = condition.variable.source;
    results.push_back(result);
    const bool known =
        shares_status(result) && std::ranges::count(status_sources_, result.stage, &ResultRef::stage) > 0;
    if (!known) status_sources_.push_back(result);
  }
  for (const ResultRef source : flag_sources(results))
    flag_readers_.emplace_back(source, region.stage.axes(), region.stage.axes());
}

bool Judge::shares_status(ResultRef result) const {
  return region_.stage.axes().contains(result.stage->tasks().front().axes);
}

std::vector<Judge::Failures> Judge::failures(const Block& block) const {
  std::vector<Failures> failed(block.size());
  for (std::size_t c = 0; c < region_.conditions.size(); ++c) {
    const Failures bit = Failures{1} << c;
    mark_failures(region_.conditions[c], block, bit, failed);
    const ResultRef result = region_.conditions[c].variable.source;
    if (is_blanked_by_status(result) || !shares_status(result)) continue;
    const Rows theirs = block.read(*result.stage, "status");
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (theirs[i] != 0) failed[i] |= bit;
    }
  }
  return failed;
}

std::vector<Status> Judge::statuses(const Block& block) const {
  std::vector<Status> found(block.size(), Status::good);
  for (const ResultRef result : status_sources_) {
    if (shares_status(result)) {
      const Rows theirs = block.read(*result.stage, "status");
      for (std::size_t i = 0; i < block.size(); ++i) {
        if (found[i] == Status::good) found[i] = static_cast<Status>(static_cast<int>(theirs[i]));
      }
      continue;
    }
    const Rows values = block.read(*result.stage, result.result->name);
    for (const Run& run : block.runs(result.result->point_axes)) {
      if (!std::ranges::all_of(values.row(run.begin), [](double value) { return std::isnan(value); })) continue;
      std::ranges::replace(std::span(found).subspan(run.begin, run.end - run.begin), Status::good,
                           status_behind(result, block.point(run.begin)));
    }
  }
  return found;
}

std::vector<Flags> Judge::flags(const Block& block) {
  std::vector<Flags> found(block.size());
  for (FlagReader& reader : flag_readers_) reader.add_to(block, found);
  return found;
}

}  // namespace spurcast
