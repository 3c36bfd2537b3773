#include "jobs/verdict/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <sstream>

#include "models/outcome.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

struct FindingName {
  Finding finding;
  std::string_view name;  // as it is stored
  Judgement judgement;
};

constexpr std::array<FindingName, 6> finding_names = {{
    {Finding::fail, "fail", Judgement::fail},
    {Finding::pass, "pass", Judgement::pass},
    {Finding::partial_pass, "partial_pass", Judgement::partial},
    {Finding::no_answer, "no_answer", Judgement::none},
    {Finding::no_limit, "no_limit", Judgement::none},
    {Finding::no_source, "no_source", Judgement::none},
}};

MarginTally tally_of(const Stage& stage, const Overview& margins) {
  const std::uint64_t points = stage.axes().points();
  std::uint64_t answered = points;
  // The tally starts at status 1.
  for (const std::uint64_t count : stage.stored().overview("status").tally) answered -= count;
  return {.points = points,
          .answered = answered,
          .limited = margins.count,
          .failing = margins.negative,
          .doubted = stage.stored().overview("flags").tally[std::countr_zero(flag::current_over_limit)],
          .least_margin = margins.count > 0 ? margins.lowest : NAN};
}

// Among the points with this margin or, where it is not finite, among all that have an answer. One rank reads this.
std::uint64_t loudest_point(const JudgedResults& results, double margin, std::uint64_t first_candidate) {
  const StoredResults& stored = results.stage.stored();
  const std::size_t width = results.levels.width();
  double highest = NAN;
  std::uint64_t found = first_candidate;
  std::vector<double> margins;
  const auto visit = [&](std::uint64_t first, std::span<const double> levels) {
    margins.resize(levels.size() / width);
    stored.read(results.worst_margin, first, margins.size(), margins);
    for (std::size_t i = 0; i < margins.size(); ++i) {
      if (std::isfinite(margin) && margins[i] != margin) continue;
      const double level = loudest(levels.subspan(i * width, width));
      if (std::isnan(level) || level <= highest) continue;
      highest = level;
      found = first + i;
    }
  };
  stored.scan(results.levels.name, visit, first_candidate);
  return found;
}

// In the order of worst_point: the least finite margin, then the loudest, then the first.
std::optional<Nominee> nominate(std::uint64_t first, std::span<const double> margins, std::span<const double> levels) {
  const std::size_t width = levels.size() / margins.size();
  std::optional<Nominee> worst;
  const auto score_of = [](double margin) { return std::isfinite(margin) ? margin : HUGE_VAL; };
  const auto consider = [&](std::size_t i) {
    const double score = score_of(margins[i]);
    if (worst && score > worst->score) return;
    const double level = loudest(levels.subspan(i * width, width));
    if (std::isnan(level)) return;
    const Nominee candidate{score, -level, first + i};
    if (!worst || candidate < *worst) worst = candidate;
  };
  // With the least margin first, few other points have their levels read.
  consider(std::ranges::min_element(margins, {}, score_of) - margins.begin());
  for (std::size_t i = 0; i < margins.size(); ++i) consider(i);
  return worst;
}

std::uint64_t worst_point(const JudgedResults& results, const Overview& margins, const MarginTally& tally) {
  if (const std::optional<Nominee>& nominee = results.stage.stored().gleanings().nominee) return nominee->point;
  if (!std::isfinite(tally.least_margin)) return loudest_point(results, NAN, 0);
  return margins.lowest_ties > 1 ? loudest_point(results, margins.lowest, margins.lowest_at) : margins.lowest_at;
}

std::string share_of(std::uint64_t count, const MarginTally& tally) {
  return fmt::format("{} of {}", format_count(count, ""), format_count(tally.points, "point"));
}

NamedTexts texts_of(const Stage& stage, const Verdict& verdict) {
  std::vector<std::string> notes = verdict.notes;
  notes.insert(notes.end(), verdict.basis.begin(), verdict.basis.end());
  NamedTexts texts = {
      {"verdict", std::string(std::ranges::find(finding_names, verdict.finding, &FindingName::finding)->name)},
      {"headline", verdict.headline},
      {"notes", fmt::format("{}", fmt::join(notes, "\n"))},
      {"basis", fmt::format("{}", fmt::join(verdict.basis, "\n"))},
      {"worst_point", std::to_string(stage.axes().flat(verdict.worst))},
      {"worst_margin", fmt::format("{}", verdict.tally.least_margin)},
      {"limits_end", fmt::format("{}", verdict.limits_end)},
      {"failing", std::to_string(verdict.tally.failing)},
      {"unanswered", std::to_string(verdict.tally.points - verdict.tally.answered)}};
  if (!verdict.why.empty()) texts["why"] = fmt::format("{}", fmt::join(verdict.why, "\n"));
  if (!verdict.cause.empty()) texts["cause"] = verdict.cause;
  return texts;
}

const FindingName& stored_finding(const Stage& stage) {
  return *std::ranges::find(finding_names, stage.stored().findings().texts.at("verdict"), &FindingName::name);
}

}  // namespace

MarginTally tally_of(const Stage& stage) { return tally_of(stage, stage.stored().overview("worst_margin")); }

std::string headline_of(Finding finding, const MarginTally& tally, const Coverage& coverage, bool fundamental_varies) {
  if (finding == Finding::no_answer) return "NO VERDICT: no point has an answer";
  if (finding == Finding::no_limit) return "NO VERDICT: no harmonic lies in a band with a limit";
  if (finding == Finding::no_source) return "NO VERDICT: every harmonic in a band with a limit is exactly zero";
  std::string margin = fmt::format("{:.1f} dB", std::abs(tally.least_margin));
  if (std::abs(tally.least_margin) < marginal_decibels)
    margin += fmt::format(" (marginal: within the standard's {:.0f} dB uncertainty)", marginal_decibels);
  if (finding == Finding::fail)
    return fmt::format("FAIL by {}; {} over a limit", margin, share_of(tally.failing, tally));

  std::string headline = fmt::format("PASS by {} up to {}", margin, format_quantity(coverage.judged_up_to(), "Hz"));
  if (fundamental_varies && coverage.highest_harmonic < coverage.limits_end) headline += " or more";
  if (tally.limited < tally.points) {
    headline += fmt::format(", at the {} with {}", format_count(tally.limited, "point"),
                            tally.limited < tally.answered ? "a verdict" : "an answer");
  }
  if (tally.doubted > 0) headline += ", but in doubt at " + share_of(tally.doubted, tally);
  return headline;
}

std::vector<std::string> uncounted_points(const MarginTally& tally) {
  std::vector<std::string> notes;
  if (tally.answered < tally.points)
    notes.push_back(format_count(tally.points - tally.answered, "point") +
                    " without an answer, not counted as passing. Leave out those that cannot occur.");
  if (tally.limited > 0 && tally.limited < tally.answered) {
    notes.push_back(format_count(tally.answered - tally.limited, "point") +
                    " with no harmonic in a band, not counted as passing. Raise `harmonics`, or give limits there.");
  }
  if (tally.doubted > 0) {
    notes.push_back(format_count(tally.doubted, "point") +
                    " in doubt, not counted as passing: the quick estimate from the common-mode current is over a "
                    "limit. Give the harness its real route as `harness.points`.");
  }
  return notes;
}

std::vector<std::string> stored_lines(const Stage& stage, std::string_view name) {
  const NamedTexts& texts = stage.stored().findings().texts;
  const auto found = texts.find(name);
  std::istringstream text(found == texts.end() ? "" : found->second);
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

std::string describe_coverage(const Coverage& coverage, bool fundamental_varies) {
  const std::string above =
      fmt::format("Harmonics above {} are not judged", format_quantity(coverage.judged_up_to(), "Hz"));
  if (coverage.limits_end <= coverage.highest_harmonic)
    return above + ": the limits end there. `limits.file` takes others.";
  const std::string where = fundamental_varies ? " at the lowest fundamental" : "";
  if (coverage.left_out.empty()) return above + where + "; `harmonics` sets the highest.";
  std::vector<std::string> names;
  names.reserve(coverage.left_out.size());
  for (const Coverage::Gap& gap : coverage.left_out)
    names.push_back((gap.is_partial ? "part of " : "") + gap.band.name);
  return fmt::format("{}{}, which leaves out {}; `harmonics` sets the highest.", above, where, fmt::join(names, ", "));
}

void plan_verdict(Task& task, const std::string& worst_margin, const std::string& levels) {
  std::ranges::find(task.results, worst_margin, &Result::name)->is_essential = true;
  task.nominate = [=](Block& block) { return nominate(block.first(), block.real(worst_margin), block.real(levels)); };
}

Verdict reach_verdict(const JudgedResults& results, const Coverage& coverage, bool fundamental_varies) {
  const Overview margins = results.stage.stored().overview(results.worst_margin.name);
  Verdict verdict{.tally = tally_of(results.stage, margins), .limits_end = coverage.limits_end};
  verdict.finding = finding_of(verdict.tally);
  verdict.headline = headline_of(verdict.finding, verdict.tally, coverage, fundamental_varies);
  if (verdict.finding == Finding::no_answer) return verdict;
  verdict.worst = results.stage.axes().point(worst_point(results, margins, verdict.tally));
  verdict.notes = uncounted_points(verdict.tally);
  verdict.notes.push_back(describe_coverage(coverage, fundamental_varies));
  return verdict;
}

Findings findings_of(const Stage& stage, const Verdict& verdict, std::vector<std::string> warnings) {
  Findings findings{.texts = texts_of(stage, verdict), .warnings = std::move(warnings)};
  if (verdict.finding != Finding::no_answer) findings.worst_point = stage.axes().flat(verdict.worst);
  return findings;
}

std::optional<Point> stored_worst_point(const Stage& stage) {
  if (stored_finding(stage).finding == Finding::no_answer) return std::nullopt;
  return stage.axes().point(std::stoull(stage.stored().findings().texts.at("worst_point")));
}

void state_verdict(const Stage& stage, Summary& summary) {
  summary.title = "Verdict of " + stage.study_name();
  for (const char* name : {"headline", "why", "levers"}) {
    for (const std::string& line : stored_lines(stage, name)) summary.close(line);
  }
  const std::vector<std::string> basis = stored_lines(stage, "basis");
  for (const std::string& line : basis) summary.line(line);
  for (const std::string& note : stored_lines(stage, "notes")) {
    if (std::ranges::count(basis, note) == 0) summary.caveat(note);
  }
  for (const std::string& line : stored_lines(stage, "sensitivity_caveat")) summary.close(line);
  if (const std::optional<Point> worst = stored_worst_point(stage))
    summary.closing_flags = static_cast<Flags>(stage.stored().read_value("flags", *worst));
  summary.judge(stored_finding(stage).judgement);
}

}  // namespace spurcast
