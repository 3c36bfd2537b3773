#include "pipeline/error.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace spurcast {
namespace {

constexpr std::size_t longest_quote = 80;

// Levenshtein distance, ignoring case.
std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const unsigned char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const bool same = std::tolower(letter) == std::tolower(static_cast<unsigned char>(b[j - 1]));
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  if (word.size() > longest_quote) return "";
  const std::string* nearest = nullptr;
  std::size_t least = std::min(word.size(), std::max<std::size_t>(2, word.size() / 3) + 1);
  for (const std::string& candidate : candidates) {
    const bool part = word.size() > 3 && candidate.find(word) != std::string::npos;
    const std::size_t apart = std::min(distance(word, candidate), part ? 2 : least);
    if (apart < least) {
      least = apart;
      nearest = &candidate;
    }
  }
  return nearest == nullptr ? "" : " Did you mean '" + *nearest + "'?";
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min(text.size(), longest_quote);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // keep UTF-8 whole
  std::string result(text.substr(0, length));
  std::ranges::replace_if(
      result, [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return "'" + result + (length < text.size() ? "...'" : "'");
}

}  // namespace spurcast
