#include "pipeline/formats/terms.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <utility>
#include <vector>

#include "pipeline/formats/cells.hpp"

namespace spurcast {
namespace {

// Each entry is a term, then its other spellings. A phrase is written without its blanks.
// A letter stands for the quantity that it usually denotes; a table in which it denotes another names the letter.
constexpr std::string_view synonyms[] = {
    // Quantities
    "frequency f freq frq frequencies frequenz stimulus", "impedance z", "admittance y", "resistance r res esr",
    "reactance x", "conductance g", "susceptance b", "inductance l", "capacitance c cap",
    "quality q qualityfactor qfactor", "permeability mu", "permittivity eps epsilon dk dielectricconstant",
    "dissipation d df dissipationfactor losstangent tandelta tand tgdelta", "loss losses", "antennafactor af acf afe",
    "correction corr transducer", "factor", "level lvl pegel", "amplitude amp ampl ampt", "voltage volt", "current",
    "power pwr", "field fieldstrength", "limit limits lim limitline", "radius", "axial", "harmonic harmonics", "u", "v",
    "i", "e",
    // Parts of a complex number, and of an equivalent circuit
    "real re prime", "imaginary im imag doubleprime", "magnitude mag magn abs absolute modulus",
    "phase theta th phi angle ang arg phs", "series s ser", "parallel p par",
    // Detectors
    "peak pk pkd", "quasipeak qp qpk qpd qpeak quasipk", "average av avg ave avd eavg cav cavg caverage mean", "rms",
    // Ends of a band
    "from start begin", "to stop end", "min minimum low lower lo", "max maximum high upper hi", "band",
    // What sets a column apart from the plain quantity
    "negative", "peaktopeak pp ptp pkpk", "memory mem", "error err"};

// Words that tell nothing about a column. Nor does a number or an A after one of the first kind.
constexpr std::string_view numbered_fillers[] = {"trace", "trc", "channel", "ch", "scan", "cispr", "class", "data"};
constexpr std::string_view fillers[] = {"value", "values", "measured", "meas", "measurement", "part",
                                        "of",    "the",    "detector", "det",  "emi",         "typical"};

// Replaced in this order: the primes become apostrophes, and two of those are read before one.
constexpr std::pair<std::string_view, std::string_view> signs[] = {{"\u2032", "'"},
                                                                   {"\u2019", "'"},
                                                                   {"\u00B4", "'"},
                                                                   {"`", "'"},
                                                                   {"\u2033", "''"},
                                                                   {"\u201D", "''"},
                                                                   {"\"", "''"},
                                                                   {"''", " imaginary "},
                                                                   {"'", " real "},
                                                                   {"|", " magnitude "},
                                                                   {"\u00B5", " mu "},
                                                                   {"\u03BC", " mu "},
                                                                   {"\u039C", " mu "},
                                                                   {"\u03B5", " epsilon "},
                                                                   {"\u0395", " epsilon "},
                                                                   {"\u03B8", " phase "},
                                                                   {"\u0398", " phase "},
                                                                   {"\u03C6", " phase "},
                                                                   {"\u03A6", " phase "},
                                                                   {"\u03D5", " phase "},
                                                                   {"\u03B4", " delta "},
                                                                   {"\u0394", " delta "},
                                                                   {"\u00A0", " "},
                                                                   {"\u2013", " "},
                                                                   {"\u2011", " "}};

constexpr std::size_t longest_phrase = 2;  // in words

bool is_digit(char letter) { return std::isdigit(static_cast<unsigned char>(letter)) != 0; }

// From each spelling to its term, which is empty for a filler.
const std::map<std::string, std::string, std::less<>>& vocabulary() {
  static const auto known = [] {
    std::map<std::string, std::string, std::less<>> terms;
    for (const std::string_view entry : synonyms) {
      const std::vector<std::string> spellings = split_cells(entry, ' ');
      for (const std::string& spelling : spellings) terms.emplace(spelling, spellings.front());
    }
    for (const std::string_view word : numbered_fillers) terms.emplace(word, "");
    for (const std::string_view word : fillers) terms.emplace(word, "");
    return terms;
  }();
  return known;
}

// Runs of letters and runs of digits, in lower case, with the signs spelt out.
std::vector<std::string> words_of(std::string_view title) {
  std::string text = lower_case(title);
  if (text.starts_with('-')) text.insert(0, "negative ");
  const auto is_plain = [](unsigned char code) { return std::isalnum(code) != 0 || code == ' ' || code == '_'; };
  if (!std::ranges::all_of(text, is_plain)) {
    for (const auto& sign : signs) text = replace_all(std::move(text), sign.first, sign.second);
  }
  std::vector<std::string> words;
  char before = ' ';
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    const bool in_word = std::isalnum(code) != 0 || code >= 0x80;
    if (in_word && (before == ' ' || is_digit(before) != is_digit(letter))) words.emplace_back();
    if (in_word) words.back() += letter;
    before = in_word ? letter : ' ';
  }
  return words;
}

// Adds the longest known phrase that starts at `first`, and gives its number of words, or 0.
std::size_t add_phrase(const std::vector<std::string>& words, std::size_t first, Terms& terms) {
  for (std::size_t count = std::min(longest_phrase, words.size() - first); count > 0; --count) {
    std::string phrase;
    for (std::size_t i = first; i < first + count; ++i) phrase += words[i];
    const auto found = vocabulary().find(phrase);
    if (found == vocabulary().end()) continue;
    terms.insert(found->second);
    return count;
  }
  return 0;
}

// Two known words may be run together, as in "Rs", "Zreal" and "MaxPeak".
void add_compound(std::string_view word, Terms& terms) {
  for (std::size_t cut = 1; cut < word.size(); ++cut) {
    const auto head = vocabulary().find(word.substr(0, cut));
    const auto tail = vocabulary().find(word.substr(cut));
    if (head == vocabulary().end() || tail == vocabulary().end()) continue;
    terms.insert({head->second, tail->second});
    return;
  }
  terms.emplace(word);
}

}  // namespace

Terms terms_of(std::string_view words) {
  const std::vector<std::string> list = words_of(words);
  Terms terms;
  for (std::size_t i = 0; i < list.size();) {
    const bool numbers_a_filler = i > 0 && (is_digit(list[i][0]) || list[i] == "a") &&
                                  std::ranges::find(numbered_fillers, list[i - 1]) != std::end(numbered_fillers);
    const std::size_t taken = numbers_a_filler ? 1 : add_phrase(list, i, terms);
    if (taken == 0) add_compound(list[i], terms);
    i += std::max<std::size_t>(taken, 1);
  }
  terms.erase("");
  return terms;
}

bool is_known_term(std::string_view term) { return vocabulary().contains(term); }

}  // namespace spurcast
