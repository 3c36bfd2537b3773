// The findings of a stage that has cases, from theirs.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/json.hpp"
#include "pipeline/plan/case_caveats.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/judging_handle.hpp"

namespace spurcast {
namespace {

std::string as_json(const NamedTexts& texts) {
  json::Members members;
  for (const auto& [name, text] : texts) members.emplace_back(name, json::string(text));
  return json::object(members);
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
    all.warnings = joined_lines(cases_, with_spanned_figures(std::move(warnings)));
    all.texts[case_findings] = json::array(listed);
    return all;
  }

  std::unique_ptr<Inquiry> inquiry(std::uint64_t worst_point) const override {
    const Point point = stage().axes().point(worst_point);
    const Stage& worst = cases_.at(point);
    return worst.handle().inquiry(worst.axes().flat(point));
  }

 private:
  const Cases& cases_;
};

}  // namespace

std::unique_ptr<Handle> cases_handle(const StagePlan& plan) { return std::make_unique<CasesHandle>(plan); }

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
