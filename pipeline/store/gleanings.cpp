#include "pipeline/store/gleanings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

namespace spurcast {

// Each note is a letter, a whole number and two reals, with digits enough to give their bits back.
std::string Gleanings::encode() const {
  std::string encoded;
  for (const auto& [place, range] : ranges) encoded += fmt::format("r {} {} {} ", place, range.lowest, range.highest);
  if (nominee) encoded += fmt::format("n {} {} {} ", nominee->point, nominee->score, nominee->tie_break);
  return encoded;
}

void Gleanings::add_encoded(const std::string& encoded) {
  if (encoded.empty()) return;
  std::istringstream stream(encoded);
  char kind = 0;
  std::uint64_t whole = 0;
  std::string first_text;
  std::string second_text;
  while (stream >> kind >> whole >> first_text >> second_text) {
    // A stream reads no infinity. Adding 0 turns -0 into 0, or the order of the blocks would choose between them.
    const double first = std::strtod(first_text.c_str(), nullptr) + 0.0;
    const double second = std::strtod(second_text.c_str(), nullptr) + 0.0;
    if (kind == 'r') {
      ValueRange& range = ranges[whole];
      range = {std::min(range.lowest, first), std::max(range.highest, second)};
    } else if (const Nominee theirs{first, second, whole}; !nominee || theirs < *nominee) {
      nominee = theirs;
    }
  }
}

}  // namespace spurcast
