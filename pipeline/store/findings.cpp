#include "pipeline/store/findings.hpp"

#include <fmt/format.h>

#include <sstream>

namespace spurcast {

void Reasons::add(std::uint8_t status, std::uint64_t point, const std::string& text) {
  const auto known = first_.find(status);
  if (text.empty() || (known != first_.end() && known->second.point <= point)) return;
  first_[status] = {point, text};
}

// Each reason is "STATUS POINT:TEXT" and a null character.
std::string Reasons::encode() const {
  std::string encoded;
  for (const auto& [status, reason] : first_) {
    encoded += fmt::format("{} {}:{}", int{status}, reason.point, reason.text.c_str());
    encoded.push_back('\0');
  }
  return encoded;
}

void Reasons::add_encoded(const std::string& encoded) {
  if (encoded.empty()) return;
  std::istringstream stream(encoded);
  int status = 0;
  std::uint64_t point = 0;
  char colon = 0;
  std::string text;
  while (stream >> status >> point >> colon && std::getline(stream, text, '\0')) {
    add(static_cast<std::uint8_t>(status), point, text);
  }
}

}  // namespace spurcast
