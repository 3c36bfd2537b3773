#include "kernels/search/trials.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace spurcast::search {
namespace {

struct Scatter {
  double median = 0;
  double spread = 1;
};

// The spread is the median distance from the median, among the values that differ from it: so neither a plateau nor a
// few huge values decide it.
Scatter scatter_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {};
  std::ranges::sort(values);
  const double median = values[values.size() / 2];
  for (double& value : values) value = std::abs(value - median);
  std::erase(values, 0.0);
  if (values.empty()) return {median, 1};
  std::ranges::sort(values);
  return {median, values[values.size() / 2]};
}

// Linear near 0 and logarithmic far from it, so that a resonance's peak does not swamp a solver's linear model.
double tamed(double value) {
  constexpr double largest = 1e100;
  return std::asinh(std::clamp(value, -largest, largest));
}

}  // namespace

bool Figures::has_answer() const {
  return !std::isnan(objective) && std::ranges::none_of(slacks, [](double slack) { return std::isnan(slack); });
}

bool Figures::is_feasible() const {
  return has_answer() && std::ranges::all_of(slacks, [](double slack) { return slack >= 0; });
}

std::vector<double> Figures::packed() const {
  std::vector<double> row = {objective};
  row.insert(row.end(), slacks.begin(), slacks.end());
  row.insert(row.end(), notes.begin(), notes.end());
  return row;
}

Figures Figures::unpacked(std::span<const double> row, std::size_t bounds) {
  const std::span<const double> slacks = row.subspan(1, bounds);
  const std::span<const double> notes = row.subspan(1 + bounds);
  return {row[0], {slacks.begin(), slacks.end()}, {notes.begin(), notes.end()}};
}

const Trial* Trials::find(const Values& values) const {
  const auto found = places_.find(values);
  return found == places_.end() ? nullptr : &list_[found->second];
}

const Trial& Trials::add(Trial trial) {
  const auto entry = places_.emplace(trial.values, list_.size());
  if (entry.second) list_.push_back(std::move(trial));
  return list_[entry.first->second];
}

Scales::Scales(const Trials& trials, std::size_t bounds) {
  const auto scatter = [&](const auto& figure) {
    std::vector<double> values;
    values.reserve(trials.size());
    for (const Trial& trial : trials.all()) values.push_back(figure(trial.figures));
    return scatter_of(std::move(values));
  };
  const Scatter objectives = scatter([](const Figures& figures) { return figures.objective; });
  usual_objective_ = objectives.median;
  objective_spread_ = objectives.spread;
  for (std::size_t bound = 0; bound < bounds; ++bound)
    slack_spreads_.push_back(scatter([&](const Figures& figures) { return figures.slacks[bound]; }).spread);
}

Merit Scales::merit(const Trial& trial) const {
  const Figures& figures = trial.figures;
  if (!figures.has_answer()) return {.lacks_answer = true};
  Merit merit{.objective = figures.objective};
  for (std::size_t bound = 0; bound < slack_spreads_.size(); ++bound)
    merit.miss += std::max(0.0, -figures.slacks[bound]) / slack_spreads_[bound];
  return merit;
}

double Scales::objective(const Figures& figures) const {
  return tamed((figures.objective - usual_objective_) / objective_spread_);
}

double Scales::slack(const Figures& figures, std::size_t bound) const {
  return tamed(figures.slacks[bound] / slack_spreads_[bound]);
}

const Trial* Excursion::attempt(const Values& values) {
  const Trial* trial = earlier_.find(values);
  if (trial == nullptr) trial = own_.find(values);
  if (trial == nullptr) {
    if (is_spent()) return nullptr;
    trial = &own_.add({values, problem_.evaluate(values)});
  }
  if (best_ == nullptr || scales_.is_better(*trial, *best_)) best_ = trial;
  return trial;
}

void run_excursions(const Problem& problem, const Scales& scales, std::size_t count, std::size_t allowance,
                    const std::function<void(std::size_t, Excursion&)>& work, Trials& trials) {
  // A piece's words are its count of new designs, and then each one's values and figures.
  const std::size_t variables = problem.ranges.size();
  const std::size_t row_words = variables + 1 + problem.bounds + problem.notes;
  const std::size_t piece_words = 1 + allowance * row_words;
  std::vector<std::uint64_t> words(count * piece_words);
  std::size_t tried = trials.size();  // as far as this process knows
  const auto run_piece = [&](std::uint64_t piece) {
    Excursion excursion(problem, trials, scales, allowance);
    work(piece, excursion);
    tried += excursion.own().size();
    if (problem.progress) problem.progress(tried);
    std::size_t at = piece * piece_words;
    words[at++] = excursion.own().size();
    for (const Trial& trial : excursion.own().all()) {
      for (const double value : trial.values) words[at++] = std::bit_cast<std::uint64_t>(value);
      for (const double figure : trial.figures.packed()) words[at++] = std::bit_cast<std::uint64_t>(figure);
    }
  };
  if (problem.share) {
    problem.share(count, run_piece, words);
  } else {
    for (std::size_t piece = 0; piece < count; ++piece) run_piece(piece);
  }

  std::vector<double> row(row_words);
  for (std::size_t piece = 0; piece < count; ++piece) {
    std::size_t at = piece * piece_words;
    for (std::uint64_t left = words[at++]; left > 0; --left) {
      for (double& value : row) value = std::bit_cast<double>(words[at++]);
      trials.add({{row.begin(), row.begin() + std::ssize(problem.ranges)},
                  Figures::unpacked(std::span(row).subspan(variables), problem.bounds)});
    }
  }
}

}  // namespace spurcast::search
