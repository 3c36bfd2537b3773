#include "pipeline/run/inquiring.hpp"

#include <fmt/format.h>

#include <sstream>

#include "pipeline/plan/handle.hpp"
#include "pipeline/run/dispatch.hpp"

namespace spurcast {
namespace {

// Long enough that questions are dealt one at a time.
constexpr double seconds_per_question = 1;

// Each rank's text has a line "POSITION:ANSWER" for each question that it took.
std::vector<std::string> in_order(const std::vector<std::string>& of_ranks, std::size_t count) {
  std::vector<std::string> answers(count);
  for (const std::string& text : of_ranks) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) answers.at(std::stoul(line)) = line.substr(line.find(':') + 1);
  }
  return answers;
}

}  // namespace

bool inquire(const RunContext& context, const Stage& stage, Findings& findings, DealtTime& time) {
  const Ranks& ranks = context.ranks;
  std::string worst = findings.worst_point ? std::to_string(*findings.worst_point) : "";
  ranks.broadcast(worst);
  if (worst.empty()) return true;
  std::unique_ptr<Inquiry> inquiry;
  std::vector<std::string> questions;
  ranks.together([&] {
    inquiry = stage.handle().inquiry(std::stoull(worst));
    if (inquiry && ranks.is_root()) questions = inquiry->questions();
  });
  if (!inquiry) return true;
  ranks.broadcast(questions);

  std::string mine;
  context.console.begin_progress(stage.name() + ", " + inquiry->subject(), 0);
  const bool finished =
      dispatch(ranks,
               {.items = questions.size(),
                .estimated_seconds = [](std::uint64_t /*i*/) { return seconds_per_question; },
                .run = [&](std::uint64_t i) { mine += fmt::format("{}:{}\n", i, inquiry->answer(questions[i])); },
                .report = [&](double share) { context.console.progress(share); },
                .give_up = context.give_up},
               time);
  if (!finished) return false;
  const std::vector<std::string> of_ranks = ranks.gather(mine);
  ranks.on_root([&] { inquiry->record(in_order(of_ranks, questions.size()), findings); });
  return true;
}

}  // namespace spurcast
