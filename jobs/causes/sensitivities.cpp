#include "jobs/causes/sensitivities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "jobs/causes/effort.hpp"
#include "jobs/causes/worst_search.hpp"
#include "pipeline/json.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_levers = 4;
constexpr double least_lever = 0.05;  // dB; less would be printed as 0.0
constexpr int shown_digits = 5;       // 1.1 times a value of four

struct Sensitivity {
  const RaisedInput* input;
  std::uint64_t points;
  double change;  // of the margin; NaN where the raised value has none

  std::string from() const { return format_quantity(input->value, input->unit, shown_digits); }
  std::string to() const { return format_quantity(input->raised, input->unit, shown_digits); }
};

std::string as_json(const std::vector<Sensitivity>& found) {
  std::vector<std::string> items;
  items.reserve(found.size());
  for (const Sensitivity& each : found) {
    items.push_back(json::object({{"key", json::string(each.input->key)},
                                  {"unit", json::string(each.input->unit)},
                                  {"value", json::number(each.input->value)},
                                  {"raised", json::number(each.input->raised)},
                                  {"from", json::string(each.from())},
                                  {"to", json::string(each.to())},
                                  {"set", json::string(each.input->assignment)},
                                  {"change", std::isnan(each.change) ? "null" : fmt::format("{:.4f}", each.change)},
                                  {"points", std::to_string(each.points)}}));
  }
  return json::array(items);
}

// Empty where every figure is a whole rerun's.
std::string describe_search(std::span<const Sensitivity> shown, std::uint64_t all) {
  if (shown.empty()) return "";
  const std::uint64_t fewest = std::ranges::min(shown, {}, &Sensitivity::points).points;
  if (fewest == all) return "";
  if (fewest == 1) return "at the worst point alone";
  return fmt::format("as found at {} of {}", format_count(fewest, ""), format_count(all, "point"));
}

std::string lever_table(std::span<const Sensitivity> shown, const std::string& search) {
  std::string text = fmt::format("With one input 10 % higher, the margin changes by (+ is better{}):",
                                 search.empty() ? "" : "; " + search);
  std::size_t width = 0;
  for (const Sensitivity& each : shown) width = std::max(width, each.input->key.size());
  for (const Sensitivity& each : shown) {
    text += fmt::format("\n  {:+5.1f} dB  {:{}}  {} to {}{}", each.change, each.input->key, width, each.from(),
                        each.to(), each.input->has_tolerance ? ", with its tolerance" : "");
  }
  return text;
}

}  // namespace

class Sensitivities::Trials : public Inquiry {
 public:
  Trials(const Sensitivities& owner, std::uint64_t worst, double margin)
      : owner_(owner), judged_(owner.judged_), worst_(worst), margin_(margin) {}

  std::string subject() const override { return "its sensitivities"; }

  // Each is the count of points, the starts of a search, a colon and the assignment.
  std::vector<std::string> questions() override {
    inputs_ = raised_inputs(owner_.emission_, judged_.axes().point(worst_));
    points_ = points_to_try(judged_, owner_.emission_, inputs_);
    std::uint64_t most_searched = 0;
    for (const std::uint64_t points : points_) {
      if (points < all_points()) most_searched = std::max(most_searched, points);
    }
    std::vector<std::uint64_t> starts;
    if (most_searched > 0) starts = likely_worst_points(judged_, worst_, most_searched);
    std::vector<std::string> asked;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (points_[i] > 0)
        asked.push_back(fmt::format("{} {}:{}", points_[i], fmt::join(starts, " "), inputs_[i].assignment));
    }
    return asked;
  }

  std::string answer(const std::string& question) override {
    std::istringstream numbers(question);
    std::uint64_t points = 0;
    numbers >> points;
    std::vector<Point> starts;
    for (std::uint64_t flat = 0; numbers >> flat;) starts.push_back(judged_.axes().point(flat));
    return fmt::format("{}", margin_after(question.substr(question.find(':') + 1), points, starts));
  }

  void record(const std::vector<std::string>& answers, Findings& findings) override {
    std::vector<Sensitivity> found;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (points_[i] == 0) continue;
      // In steps that are coarser than rounding, so that equal effects keep the study's order.
      constexpr double step = 1e-4;
      const double change = step * std::round((std::stod(answers[found.size()]) - margin_) / step) + 0.0;
      found.push_back({&inputs_[i], points_[i], std::isfinite(change) ? change : NAN});
    }
    std::ranges::stable_sort(
        found, {}, [](const Sensitivity& each) { return std::isnan(each.change) ? 1 : -std::abs(each.change); });
    findings.texts["sensitivities"] = as_json(found);
    describe(found, findings.texts);
  }

 private:
  std::uint64_t all_points() const { return judged_.axes().points(); }

  double margin_after(const std::string& assignment, std::uint64_t points, const std::vector<Point>& starts) const {
    try {
      if (points == all_points()) return least_margin(*owner_.in_blocks_.alter({assignment}).front());
      return least_margin_from(*owner_.point_by_point_.alter({assignment}).front(), starts, points);
    } catch (const std::runtime_error&) {
      // A rerun would be refused, or would fail. That is no fault of the study as it is written, whose run goes on.
      return NAN;
    }
  }

  std::string describe_left_out() const {
    std::vector<std::string> stages;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const std::string& name = inputs_[i].group;
      if (points_[i] == 0 && std::ranges::count(stages, name) == 0) stages.push_back(name);
    }
    if (stages.empty()) return "";
    if (std::ranges::max(points_) == 0) return "To save time, no input was tried for its effect";
    std::ranges::sort(stages);
    const std::string last = stages.back();
    stages.pop_back();
    return fmt::format("To save time, the inputs of {}{}{} were not tried", fmt::join(stages, ", "),
                       stages.empty() ? "" : " and ", last);
  }

  void describe(const std::vector<Sensitivity>& found, NamedTexts& texts) const {
    const auto is_lever = [](const Sensitivity& each) { return std::abs(each.change) >= least_lever; };
    const auto levers = static_cast<std::size_t>(std::ranges::count_if(found, is_lever));
    const std::span<const Sensitivity> shown = std::span(found).first(std::min(levers, most_levers));
    const std::string search = describe_search(shown, all_points());
    if (!found.empty())
      texts["levers"] = shown.empty() ? "No input that was tried moves the margin by 0.1 dB for 10 % more."
                                      : lever_table(shown, search);

    const std::string key = fmt::format("`{}.sensitivities: all`", owner_.emission_.stage().study_name());
    std::string caveat = describe_left_out();
    if (!caveat.empty()) {
      caveat += fmt::format("; {} tries them.", key);
    } else if (!search.empty() && owner_.emission_.sensitivities() != SensitivityScope::all) {
      caveat = fmt::format("A rerun may find a worse point; {} tries every point.", key);
    }
    texts["sensitivity_caveat"] = caveat;
    std::vector<std::string> note;
    if (!found.empty())
      note.emplace_back("Each figure is the change in the least margin when that input alone is 10 % higher.");
    if (!search.empty())
      note.push_back(fmt::format("That margin is {}, so a figure can err on the hopeful side.", search));
    if (!caveat.empty()) note.push_back(caveat);
    texts["sensitivity_note"] = fmt::format("{}", fmt::join(note, " "));
  }

  const Sensitivities& owner_;
  const Stage& judged_;
  std::uint64_t worst_;
  double margin_;
  // On the root alone.
  std::vector<RaisedInput> inputs_;
  std::vector<std::uint64_t> points_;
};

Key sensitivities_key() {
  return key::word("sensitivities", {"quick", "all", "none"},
                   "Which inputs are tried 10 % higher for their effect on the margin: those that fit in about a tenth "
                   "of the run's time, or all, at about a rerun each")
      .by_default("quick");
}

Sensitivities::Sensitivities(const StagePlan& plan, const EmissionStage& emission)
    : judged_(plan.stage()),
      emission_(emission),
      in_blocks_(plan, {&judged_}, {}),
      point_by_point_(plan, {&judged_}, judged_.axes()) {}

std::unique_ptr<Inquiry> Sensitivities::inquiry(std::uint64_t worst_point) const {
  if (emission_.sensitivities() == SensitivityScope::none) return nullptr;
  const double margin = judged_.stored().read_value("worst_margin", judged_.axes().point(worst_point));
  return std::isfinite(margin) ? std::make_unique<Trials>(*this, worst_point, margin) : nullptr;
}

}  // namespace spurcast
