// The findings and the summary of a stage that has cases, from theirs.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/json.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/judging_handle.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {
namespace {

// Of cases whose summaries differ.
constexpr std::size_t most_summarized = 6;
constexpr std::size_t most_joined_lines = 12;

std::string as_json(const NamedTexts& texts) {
  json::Members members;
  for (const auto& [name, text] : texts) members.emplace_back(name, json::string(text));
  return json::object(members);
}

// "gauge = AWG30" where that is all that these cases have in common and no other has it; else the first few by name.
std::string names_of(const Cases& cases, const std::vector<std::size_t>& some) {
  for (const AxisRef& choice : cases.axes()) {
    const Axes axis(choice);
    const Point first = cases.axes().point(some.front());
    const auto is_alike = [&](std::size_t k) { return axis.flat(cases.axes().point(k)) == axis.flat(first); };
    if (some.size() * choice->size() == cases.size() && std::ranges::all_of(some, is_alike))
      return axis.describe(first);
  }
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(some.size(), most_named); ++i) names.push_back(cases.name(some[i]));
  if (some.size() > most_named) names.push_back(fmt::format("{} more", some.size() - most_named));
  return fmt::format("{}", fmt::join(names, " or "));
}

class CasesHandle : public Handle {
 public:
  explicit CasesHandle(const StagePlan& plan) : Handle(plan), cases_(*stage().cases()) {}

  // Unless the job judges, the whole has the texts on which all cases agree.
  Findings conclude() const override {
    std::vector<std::string> listed;
    std::vector<std::vector<std::string>> warnings;
    Findings all;
    for (std::size_t k = 0; k < cases_.size(); ++k) {
      const Findings own = cases_[k].handle().conclude();
      cases_[k].stored().set_conclusions(own, {});
      listed.push_back(as_json(own.texts));
      warnings.push_back(own.warnings);
      if (k == 0) all.texts = own.texts;
      std::erase_if(all.texts, [&](const auto& text) {
        const auto theirs = own.texts.find(text.first);
        return theirs == own.texts.end() || theirs->second != text.second;
      });
    }
    if (const auto* judge = dynamic_cast<const JudgingHandle*>(&cases_[0].handle())) all = judge->join_cases(stage());
    all.warnings = joined_lines(cases_, warnings);
    all.texts[case_findings] = json::array(listed);
    return all;
  }

  std::unique_ptr<Inquiry> inquiry(std::uint64_t worst_point) const override {
    const Point point = stage().axes().point(worst_point);
    const Stage& worst = cases_.at(point);
    return worst.handle().inquiry(worst.axes().flat(point));
  }

  void summarize(Summary& summary) const override {
    if (stage().stored().findings().texts.contains(worst_case)) return summarize_worst(summary);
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
    for (const Stage* earlier : stage().chain()) {
      summary.in_place_of_provisional[earlier->name()] =
          joined(own, [&](Summary& each) { return each.in_place_of_provisional[earlier->name()]; });
    }
  }

 private:
  // That case states the whole's findings.
  void summarize_worst(Summary& summary) const {
    NamedTexts texts = stage().stored().findings().texts;
    const std::size_t k = std::stoul(texts.at(worst_case));
    const Point point = stage().axes().point(std::stoull(texts.at("worst_point")));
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

  const Cases& cases_;
};

}  // namespace

std::unique_ptr<Handle> cases_handle(const StagePlan& plan) { return std::make_unique<CasesHandle>(plan); }

std::vector<std::string> joined_lines(const Cases& cases, const std::vector<std::vector<std::string>>& of_cases) {
  std::vector<std::string> lines;
  std::map<std::string, std::vector<std::size_t>> having;
  for (std::size_t k = 0; k < of_cases.size(); ++k) {
    for (const std::string& line : of_cases[k]) {
      std::vector<std::size_t>& some = having[line];
      if (some.empty()) lines.push_back(line);
      if (some.empty() || some.back() != k) some.push_back(k);
    }
  }
  for (std::string& line : lines) {
    const std::vector<std::size_t>& some = having.at(line);
    if (some.size() < cases.size()) line += fmt::format(" (with {})", names_of(cases, some));
  }
  return lines;
}

}  // namespace spurcast
