// The errors that reach the user, by exit code.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace spurcast {

// Bad input: exit 2. Any other exception is a failed run: exit 1.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// " Did you mean 'x'?" for the candidate nearest to a misspelt word, or "" where none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

// The user's text in quotes, shortened and without control characters, for a message.
std::string in_quotes(std::string_view text);

}  // namespace spurcast
