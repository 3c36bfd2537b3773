#include "pipeline/store/ledger.hpp"

#include <fcntl.h>

#include <cstring>
#include <string_view>

#include "pipeline/hash.hpp"

namespace spurcast {
namespace {

// An entry is this mark, a Header, the reasons, the gleanings, and the checksum of those three.
constexpr std::string_view mark = "spurcast";

struct Header {
  std::uint64_t block = 0;
  std::uint64_t checksum = 0;
  std::uint32_t reason_bytes = 0;
  std::uint32_t gleaning_bytes = 0;
};

template <class T>
std::string_view as_text(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// From the text that follows a mark. Returns the bytes that the entry takes, or 0 where it is not whole.
std::size_t parse_entry(std::string_view text, LedgerEntry& entry) {
  Header header;
  std::uint64_t sum = 0;
  if (text.size() < sizeof header + sizeof sum) return 0;
  std::memcpy(&header, text.data(), sizeof header);
  const std::size_t note_bytes = std::size_t{header.reason_bytes} + header.gleaning_bytes;
  if (note_bytes > text.size() - sizeof header - sizeof sum) return 0;
  const std::string_view body = text.substr(0, sizeof header + note_bytes);
  std::memcpy(&sum, text.data() + body.size(), sizeof sum);
  if (sum != checksum(body)) return 0;
  entry = {header.block, header.checksum, std::string(body.substr(sizeof header, header.reason_bytes)),
           std::string(body.substr(sizeof header + header.reason_bytes))};
  return body.size() + sizeof sum;
}

}  // namespace

void append_entry(PosixFile& ledger, const LedgerEntry& entry) {
  std::string body(as_text(Header{entry.block, entry.checksum, static_cast<std::uint32_t>(entry.reasons.size()),
                                  static_cast<std::uint32_t>(entry.gleanings.size())}));
  body.append(entry.reasons).append(entry.gleanings);
  std::string text(mark);
  text.append(body).append(as_text(checksum(body)));
  ledger.write(std::as_bytes(std::span(text)));
}

void read_ledger(const std::filesystem::path& path, const std::function<void(const LedgerEntry&)>& visit) {
  const PosixFile file(path, O_RDONLY);
  std::string text(file.size(), '\0');
  text.resize(file.read_at(0, std::as_writable_bytes(std::span(text))));
  // A resumed run appends after an entry that a kill cut short, so good entries may follow a bad one.
  for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at)) {
    at += mark.size();
    LedgerEntry entry;
    const std::size_t bytes = parse_entry(std::string_view(text).substr(at), entry);
    if (bytes > 0) visit(entry);
    at += bytes;
  }
}

}  // namespace spurcast
