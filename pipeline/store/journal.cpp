// A note is a line: the key's digest, the bits of each value in hexadecimal, and the digest of those.
#include "pipeline/store/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <bit>
#include <sstream>

#include "pipeline/hash.hpp"
#include "pipeline/store/posix_file.hpp"

namespace spurcast {
namespace {

std::string name_of(std::span<const double> key) {
  return digest({reinterpret_cast<const char*>(key.data()), key.size_bytes()});
}

}  // namespace

Journal::Journal(const std::filesystem::path& folder, const std::string& identity, const std::string& own)
    : own_(folder / (own + journal_extension)) {
  std::error_code absent;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(identity) && name.ends_with(journal_extension)) read(entry.path());
  }
}

void Journal::read(const std::filesystem::path& path) {
  const PosixFile file(path, O_RDONLY);
  std::string text(file.size(), '\0');
  text.resize(file.read_at(0, std::as_writable_bytes(std::span(text))));
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t last_space = line.rfind(' ');
    if (last_space == std::string::npos) continue;
    const std::string body = line.substr(0, last_space);
    if (line.substr(last_space + 1) != digest(body)) continue;
    std::istringstream words(body);
    std::string name;
    words >> name >> std::hex;
    std::vector<double> values;
    for (std::uint64_t bits = 0; words >> bits;) values.push_back(std::bit_cast<double>(bits));
    notes_[name] = std::move(values);
  }
}

const std::vector<double>* Journal::find(std::span<const double> key) const {
  const auto found = notes_.find(name_of(key));
  return found == notes_.end() ? nullptr : &found->second;
}

void Journal::add(std::span<const double> key, std::span<const double> values) const {
  if (own_.empty()) return;
  std::string body = name_of(key);
  for (const double value : values) body += fmt::format(" {:x}", std::bit_cast<std::uint64_t>(value));
  // It begins a line of its own, since a kill may have cut the last one short.
  const std::string line = fmt::format("\n{} {}", body, digest(body));
  PosixFile file(own_, O_WRONLY | O_CREAT | O_APPEND);
  file.write(std::as_bytes(std::span(line)));
  file.close();
}

}  // namespace spurcast
