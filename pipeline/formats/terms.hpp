// The one vocabulary of column titles. It reduces words to terms, so that µs'', mu_im and "Permeability, imaginary
// part" can be compared by what they say.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace spurcast {

using Terms = std::set<std::string, std::less<>>;

// Words that say nothing, such as "Trace 1" and "data", are left out. An unknown word is a term of its own.
Terms terms_of(std::string_view words);

// Whether the vocabulary holds this term.
bool is_known_term(std::string_view term);

}  // namespace spurcast
