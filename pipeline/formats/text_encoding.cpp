#include "pipeline/formats/text_encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  constexpr std::size_t most_growth = 3;  // a code page's byte can become three in UTF-8
  std::string text(most_growth * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  const bool whole = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return whole ? std::optional(std::move(text)) : std::nullopt;
}

// Without a mark, UTF-16 shows itself by the zero half of each ASCII letter.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
  return bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 ? "UTF-16BE" : nullptr;
}

}  // namespace

std::string decode_text(const DataFile& file) {
  const std::string_view bytes = file.bytes;
  // The signatures of a ZIP archive (.xlsx, .ods) and of a compound file (.xls).
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(file.name + ": this is a workbook or an archive, not text. Save it as CSV");
  }
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> decoded = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  for (const char* legacy : {"CP1252", "ISO-8859-1"}) {
    if (!decoded && wide == nullptr) decoded = to_utf8(bytes, legacy);
  }
  if (!decoded) throw InputError(file.name + ": the text is cut short or damaged");

  std::string_view rest = *decoded;
  constexpr std::string_view byte_order_mark = "\uFEFF";
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  while (rest.ends_with('\x1A') || rest.ends_with('\0')) rest.remove_suffix(1);  // old end-of-file marks
  if (rest.find('\0') != std::string_view::npos) throw InputError(file.name + ": expected text, found binary data");
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const bool carriage_return = rest[i] == '\r';
    // CR LF, or the CR CR LF of a file that was converted twice, is one line end.
    if (carriage_return && (rest.substr(i + 1).starts_with('\n') || rest.substr(i + 1).starts_with("\r\n"))) continue;
    text += carriage_return ? '\n' : rest[i];
  }
  return text;
}

}  // namespace spurcast
