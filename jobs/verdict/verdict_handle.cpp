#include "jobs/verdict/verdict_handle.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/verdict/verdict.hpp"
#include "pipeline/plan/case_caveats.hpp"
#include "pipeline/plan/cases.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_notes_of_other_cases = 6;

const VerdictHandle& handle_of(const Stage& one) { return dynamic_cast<const VerdictHandle&>(one.handle()); }

// The least margin. Where none is finite, the first that has an answer.
std::size_t worst_of(const Cases& cases) {
  const auto rank = [&](std::size_t k) {
    const double margin = std::stod(cases[k].stored().findings().texts.at("worst_margin"));
    return std::pair(std::isnan(margin) ? HUGE_VAL : margin, !stored_worst_point(cases[k]).has_value());
  };
  std::size_t worst = 0;
  for (std::size_t k = 1; k < cases.size(); ++k) {
    if (rank(k) < rank(worst)) worst = k;
  }
  return worst;
}

// Without those that count its points, which the whole counts anew, and those that call for nothing.
std::vector<std::string> caveats_of(const Stage& one) {
  std::vector<std::string> notes = stored_lines(one, "notes");
  for (const std::string& counted : uncounted_points(tally_of(one))) std::erase(notes, counted);
  for (const std::string& fact : stored_lines(one, "basis")) std::erase(notes, fact);
  return notes;
}

// All of the worst case's, and the first few that only others have.
void add_caveats(const Cases& cases, std::size_t worst, std::vector<std::string>& notes) {
  std::vector<std::vector<std::string>> of_cases(cases.size());
  for (std::size_t k = 0; k < cases.size(); ++k) of_cases[k] = caveats_of(cases[k]);
  of_cases = with_spanned_figures(std::move(of_cases));
  std::vector<std::string> others;
  for (const std::string& line : joined_lines(cases, of_cases)) {
    const bool is_worsts =
        std::ranges::any_of(of_cases[worst], [&](const std::string& own) { return line.starts_with(own); });
    (is_worsts ? notes : others).push_back(line);
  }
  const std::size_t shown = std::min(others.size(), most_notes_of_other_cases);
  notes.insert(notes.end(), others.begin(), others.begin() + static_cast<std::ptrdiff_t>(shown));
  if (shown < others.size()) {
    notes.push_back(fmt::format("Other cases have {} more caveats. Run the one that you choose alone, with --set.",
                                others.size() - shown));
  }
}

}  // namespace

Findings VerdictHandle::join_cases(const Stage& whole) const {
  const Cases& cases = *whole.cases();
  Coverage least = coverage();
  bool varies = false;
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const Coverage own = handle_of(cases[k]).coverage();
    varies = varies || handle_of(cases[k]).fundamental_varies() || own.judged_up_to() != least.judged_up_to();
    if (own.judged_up_to() < least.judged_up_to()) least = own;
  }
  const std::size_t worst = worst_of(cases);
  const Stage& deciding = cases[worst];
  Verdict verdict{.tally = tally_of(whole), .limits_end = least.limits_end};
  verdict.finding = finding_of(verdict.tally);
  verdict.headline = headline_of(verdict.finding, verdict.tally, least, varies);
  if (const std::optional<Point> point = stored_worst_point(deciding)) {
    verdict.worst = cases.axes().point(worst, *point);
    verdict.why = stored_lines(deciding, "why");
    if (!verdict.why.empty())
      verdict.why.insert(verdict.why.begin(),
                         fmt::format("The worst case is {}, and what follows is of it alone.", cases.name(worst)));
    verdict.notes = uncounted_points(verdict.tally);
    verdict.basis = stored_lines(deciding, "basis");
    add_caveats(cases, worst, verdict.notes);
  }
  Findings findings = findings_of(whole, verdict);
  findings.texts.merge(NamedTexts(deciding.stored().findings().texts));
  findings.texts[worst_case] = std::to_string(worst);
  return findings;
}

}  // namespace spurcast
