#include "pipeline/run/case_summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {
namespace {

// Of cases whose summaries differ.
constexpr std::size_t most_summarized = 6;
constexpr std::size_t most_joined_lines = 12;

class CaseSummary {
 public:
  explicit CaseSummary(const Stage& whole) : whole_(whole), cases_(*whole.cases()) {}

  void summarize(Summary& summary) const {
    if (whole_.stored().findings().texts.contains(worst_case)) return summarize_worst(summary);
    std::vector<Summary> own(cases_.size());
    for (std::size_t k = 0; k < cases_.size(); ++k) {
      cases_[k].handle().summarize(own[k]);
      for (const Judgement judgement : own[k].judgements) summary.judge(judgement);
    }
    list_cases(own, summary);
    summary.title = own.front().title;
    summary.closing = joined(own, &Summary::closing);
    summary.caveats = joined(own, &Summary::caveats);
    summary.provisional = joined(own, &Summary::provisional);
    for (const Stage* earlier : whole_.chain()) {
      summary.in_place_of_provisional[earlier->name()] =
          joined(own, [&](Summary& each) { return each.in_place_of_provisional[earlier->name()]; });
    }
  }

 private:
  // That case states the whole's findings.
  void summarize_worst(Summary& summary) const {
    NamedTexts texts = whole_.stored().findings().texts;
    const std::size_t k = std::stoul(texts.at(worst_case));
    const Point point = whole_.axes().point(std::stoull(texts.at("worst_point")));
    texts["worst_point"] = std::to_string(cases_[k].axes().flat(point));
    cases_[k].stored().set_conclusions({std::move(texts)}, {});
    summary.line("Worst case: " + cases_.name(k));
    cases_[k].handle().summarize(summary);
  }

  template <class Part>
  std::vector<std::string> joined(std::vector<Summary>& own, Part part) const {
    std::vector<std::vector<std::string>> parts(own.size());
    std::ranges::transform(own, parts.begin(), [&](Summary& each) { return std::invoke(part, each); });
    std::vector<std::string> lines = joined_lines(cases_, parts);
    if (lines.size() <= most_joined_lines) return lines;
    const std::size_t left_out = lines.size() - most_joined_lines;
    lines.resize(most_joined_lines);
    lines.push_back(fmt::format("Other cases have {} more such lines", left_out));
    return lines;
  }

  // Cases with the same lines stand together.
  void list_cases(const std::vector<Summary>& own, Summary& summary) const {
    std::vector<std::vector<std::size_t>> groups;
    for (std::size_t k = 0; k < own.size(); ++k) {
      const auto alike =
          std::ranges::find_if(groups, [&](const auto& group) { return own[group[0]].lines == own[k].lines; });
      (alike == groups.end() ? groups.emplace_back() : *alike).push_back(k);
    }
    std::size_t left_out = own.size();
    for (std::size_t g = 0; g < std::min(groups.size(), most_summarized); ++g) {
      const std::vector<std::string>& lines = own[groups[g].front()].lines;
      if (groups.size() > 1 && !lines.empty()) summary.line(fmt::format("With {}:", names_of(cases_, groups[g])));
      for (const std::string& line : lines) summary.line(groups.size() > 1 ? "  " + line : line);
      left_out -= groups[g].size();
    }
    if (left_out > 0)
      summary.line(fmt::format("{} more of the {} cases are in the stage's file", left_out, own.size()));
  }

  const Stage& whole_;
  const Cases& cases_;
};

}  // namespace

void summarize_cases(const Stage& whole, Summary& summary) { CaseSummary(whole).summarize(summary); }

}  // namespace spurcast
