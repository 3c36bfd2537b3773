#include "pipeline/plan/case_caveats.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <string_view>

namespace spurcast {
namespace {

// A line is words[0], figures[0], words[1] and so on, and ends with words.
struct Sentence {
  std::vector<std::string> words = {""};
  std::vector<std::string> figures;
};

// The digits in a name, such as AWG30 or 3C90, are no figure.
bool is_figure(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  return !word.empty() && word.find_first_not_of("0123456789.") == std::string_view::npos &&
         std::ranges::count(word, '.') <= 1;
}

Sentence split_at_figures(std::string_view line) {
  Sentence sentence;
  while (!line.empty()) {
    const std::string_view word = line.substr(0, line.find(' '));
    std::string_view bare = word.substr(0, word.find_last_not_of(".,;:)") + 1);
    if (is_figure(bare)) {
      sentence.figures.emplace_back(bare);
      sentence.words.emplace_back();
    } else {
      bare = line.substr(0, word.size() + 1);
      sentence.words.back() += bare;
    }
    line.remove_prefix(bare.size());
  }
  return sentence;
}

// The lines that have the same words.
struct Kin {
  std::vector<std::string*> lines;
  std::vector<std::vector<std::string>> figures;  // of each line
  std::size_t last_case = 0;
  bool repeats_in_a_case = false;

  std::string span_of(std::size_t place) const {
    const auto value = [&](const std::vector<std::string>& own) { return std::strtod(own[place].c_str(), nullptr); };
    const auto [low, high] = std::ranges::minmax_element(figures, {}, value);
    return value(*low) == value(*high) ? (*low)[place] : "[" + (*low)[place] + " to " + (*high)[place] + "]";
  }
};

}  // namespace

std::vector<std::vector<std::string>> with_spanned_figures(std::vector<std::vector<std::string>> of_cases) {
  std::map<std::vector<std::string>, Kin> by_words;
  for (std::size_t k = 0; k < of_cases.size(); ++k) {
    for (std::string& line : of_cases[k]) {
      Sentence sentence = split_at_figures(line);
      Kin& kin = by_words[sentence.words];
      if (!kin.lines.empty() && kin.last_case == k) kin.repeats_in_a_case = true;
      kin.last_case = k;
      kin.lines.push_back(&line);
      kin.figures.push_back(std::move(sentence.figures));
    }
  }
  for (const auto& [words, kin] : by_words) {
    if (kin.repeats_in_a_case) continue;
    std::string spanned = words.front();
    for (std::size_t place = 0; place + 1 < words.size(); ++place) spanned += kin.span_of(place) + words[place + 1];
    for (std::string* line : kin.lines) *line = spanned;
  }
  return of_cases;
}

}  // namespace spurcast
