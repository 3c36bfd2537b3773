#include "kernels/nodal/twins.hpp"

#include <algorithm>
#include <cstdint>
#include <random>

namespace spurcast::nodal {
namespace {

constexpr int most_trials = 2000;  // some milliseconds

// A sum of unknowns, as the same sum of a random word for each. Two sums have one key with a chance of 2^-64.
using Key = std::uint64_t;

Key difference(const std::vector<Key>& keys, Pair pair) { return keys[pair.plus] - keys[pair.minus]; }
Key signed_key(Key key, int sign) { return sign < 0 ? -key : key; }

bool may_become(const Term& term, const Term& twin) { return twin.kind == term.kind && twin.value == term.later_value; }

// An unknown is one end of a term's pair whose other end comes earlier. So the pair's image fixes its own.
struct Choice {
  int unknown = 0;
  int earlier = 0;
  const Term* term = nullptr;
  Pair Term::*pair = nullptr;
  std::vector<const Term*> completed;  // the terms whose last unknown it is
  Pair image;                          // of the unknown less the earlier one
};

// Those with the fewest possible twins come first, since they leave the least to try.
std::vector<const Term*> by_rarity(const std::vector<Term>& terms) {
  std::vector<const Term*> sorted;
  std::vector<std::ptrdiff_t> counts;
  for (const Term& term : terms) {
    sorted.push_back(&term);
    counts.push_back(std::ranges::count_if(terms, [&](const Term& twin) { return may_become(term, twin); }));
  }
  std::ranges::stable_sort(sorted, {}, [&](const Term* term) { return counts[term - terms.data()]; });
  return sorted;
}

// Each unknown's possible choice, once those that are `known` have been made. It rests on the first term that serves.
std::vector<Choice> open_choices(const std::vector<const Term*>& terms, const std::vector<char>& known) {
  std::vector<Choice> choices(known.size());
  for (const Term* each : terms) {
    const Term& term = *each;
    for (Pair Term::*member : {&Term::first, &Term::second}) {
      const auto [plus, minus] = term.*member;
      if (known[plus] == known[minus]) continue;
      const int unknown = known[plus] != 0 ? minus : plus;
      Choice& choice = choices[unknown];
      if (choice.term == nullptr) choice = {unknown, plus + minus - unknown, &term, member, {}, {}};
      const auto is_ready = [&](int other) { return other == unknown || known[other] != 0; };
      const std::array all = {term.first.plus, term.first.minus, term.second.plus, term.second.minus};
      const bool is_listed = !choice.completed.empty() && choice.completed.back() == &term;
      if (!is_listed && std::ranges::all_of(all, is_ready)) choice.completed.push_back(&term);
    }
  }
  return choices;
}

// A wrong guess shows soonest in the unknown that is tied most to the drives and to the earlier ones.
int ties_of(const Choice& choice) {
  constexpr int strong = 8;
  int ties = choice.term != nullptr ? 1 : 0;
  for (const Term* term : choice.completed) {
    const std::array all = {term->first.plus, term->first.minus, term->second.plus, term->second.minus};
    const bool has_others = std::ranges::any_of(all, [&](int other) { return other != 0 && other != choice.unknown; });
    ties += has_others || term->kind == TermKind::drive ? strong : 1;
  }
  return ties;
}

class Search {
 public:
  Search(const std::vector<Term>& terms, int unknowns) : terms_(terms), now_(unknowns), later_(unknowns) {
    std::mt19937_64 words(unknowns);
    std::generate(now_.begin() + 1, now_.end(), std::ref(words));
  }

  std::optional<Twins> run() {
    std::vector<char> known(now_.size());
    known[0] = 1;
    const std::vector<const Term*> sorted = by_rarity(terms_);
    while (choices_.size() + 1 < known.size()) {
      const std::vector<Choice> open = open_choices(sorted, known);
      choices_.push_back(*std::ranges::max_element(open, {}, ties_of));
      if (choices_.back().term == nullptr) return {};
      known[choices_.back().unknown] = 1;
    }
    if (!choose(0)) return {};
    return std::move(found_);
  }

 private:
  // With which `first` turns into the twin's, or 0. The unknowns' images are `keys`.
  int sign_between(const Term& term, const std::vector<Key>& keys, const Term& twin) const {
    const bool is_directed = term.kind == TermKind::drive || term.kind == TermKind::diode;
    for (const int sign : {1, -1}) {
      if (is_directed && sign < 0) break;
      const int second_sign = term.kind == TermKind::abrupt_switch ? 1 : sign;
      if (difference(keys, term.first) == signed_key(difference(now_, twin.first), sign) &&
          difference(keys, term.second) == signed_key(difference(now_, twin.second), second_sign))
        return sign;
    }
    return 0;
  }

  int sign_of_twin(Term term, const Term& twin) const {
    if (term.later_sign < 0) std::swap(term.first.plus, term.first.minus);
    return sign_between(term, later_, twin);
  }

  bool has_twin(const Term* term) const {
    return std::ranges::any_of(
        terms_, [&](const Term& twin) { return may_become(*term, twin) && sign_of_twin(*term, twin) != 0; });
  }

  bool choose(std::size_t depth) {
    if (depth == choices_.size()) return map_unknowns() && pair_terms();
    Choice& choice = choices_[depth];
    std::vector<Pair> tried;
    for (const Term& twin : terms_) {
      if (!may_become(*choice.term, twin)) continue;
      const Pair pair = twin.*choice.pair;
      for (const Pair image : {pair, Pair{pair.minus, pair.plus}}) {
        if (std::ranges::find(tried, image) != tried.end()) continue;
        if (++trials_ > most_trials) return false;
        tried.push_back(image);
        choice.image = image;
        later_[choice.unknown] = later_[choice.earlier] + difference(now_, image);
        const auto is_matched = [&](const Term* term) { return has_twin(term); };
        if (std::ranges::all_of(choice.completed, is_matched) && choose(depth + 1)) return true;
      }
    }
    return false;
  }

  // Returns whether the map is its own inverse.
  bool map_unknowns() {
    std::vector<Key> twice(now_.size());
    for (const Choice& choice : choices_)
      twice[choice.unknown] = twice[choice.earlier] + difference(later_, choice.image);
    if (twice != now_) return false;
    found_.unknowns.assign(now_.size(), std::vector<int>(now_.size()));
    for (const Choice& choice : choices_) {
      std::vector<int>& weights = found_.unknowns[choice.unknown];
      weights = found_.unknowns[choice.earlier];
      ++weights[choice.image.plus];
      --weights[choice.image.minus];
      weights[0] = 0;
    }
    return true;
  }

  // One to one, since two like parts side by side are no twin of a single one.
  bool pair_terms() {
    constexpr Twin none = {0, 0};
    found_.terms.assign(terms_.size(), none);
    for (int i = 0; i < std::ssize(terms_); ++i) {
      for (int j = i; j < std::ssize(terms_) && found_.terms[i].sign == 0; ++j) {
        if (found_.terms[j].sign != 0 || !may_become(terms_[i], terms_[j])) continue;
        const int sign = sign_of_twin(terms_[i], terms_[j]);
        found_.terms[i] = {j, sign};
        found_.terms[j] = {i, sign};
      }
      if (found_.terms[i].sign == 0) return false;
    }
    return true;
  }

  const std::vector<Term>& terms_;
  std::vector<Key> now_, later_;  // of each unknown
  std::vector<Choice> choices_;
  int trials_ = 0;
  Twins found_;
};

}  // namespace

std::optional<Twins> find_twins(const std::vector<Term>& terms, int unknowns) { return Search(terms, unknowns).run(); }

}  // namespace spurcast::nodal
