#include "pipeline/run/wrapping.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace spurcast {
namespace {

constexpr std::size_t usual_width = 100;
constexpr std::size_t least_width = 60;
constexpr std::size_t later_indent = 4;

// A number keeps its unit, and what stands in backticks stays whole.
bool may_break(std::string_view text, std::size_t at) {
  const bool follows_digit = text[at - 1] >= '0' && text[at - 1] <= '9';
  return text[at] == ' ' && !follows_digit && std::ranges::count(text.substr(0, at), '`') % 2 == 0;
}

// The place of the space at which to end a line that has this much room: after the strongest mark that there is.
std::size_t break_in(std::string_view text, std::size_t room) {
  const std::size_t last = std::min(room, text.size() - 1);
  for (const std::string_view marks : {".", ";:", ",", ""}) {
    for (std::size_t at = last; at > room / (marks == "," ? 2 : 4); --at) {
      if (may_break(text, at) && (marks.empty() || marks.find(text[at - 1]) != std::string_view::npos)) return at;
    }
  }
  return text.find(' ', last);
}

}  // namespace

std::size_t summary_width() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment while a summary is composed
  if (const char* columns = std::getenv("COLUMNS")) {
    if (const std::size_t given = std::strtoul(columns, nullptr, 10); given > 0) return std::max(given, least_width);
  }
  winsize terminal{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &terminal) != 0 || terminal.ws_col == 0) return usual_width;
  return std::clamp<std::size_t>(terminal.ws_col, least_width, usual_width);
}

std::vector<std::string> wrapped(const std::string& lead, const std::string& text, std::size_t width) {
  const std::size_t start = text.find_first_not_of(' ');
  if (start == std::string::npos) return {""};
  if (text.find("  ", start) != std::string::npos || text.find("--set") != std::string::npos) return {lead + text};
  // So does a verdict, which scripts look for.
  if (text.starts_with("PASS") || text.starts_with("FAIL")) return {lead + text};
  std::vector<std::string> lines;
  std::string indent = lead + text.substr(0, start);
  std::string_view rest = std::string_view(text).substr(start);
  while (indent.size() + rest.size() > width) {
    const std::size_t end = break_in(rest, std::max(width, indent.size() + least_width / 2) - indent.size());
    if (end >= rest.size()) break;
    lines.push_back(indent + std::string(rest.substr(0, end)));
    rest.remove_prefix(end + 1);
    indent.assign(later_indent + start, ' ');
  }
  lines.push_back(indent + std::string(rest));
  return lines;
}

}  // namespace spurcast
