#include "pipeline/run/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <utility>

#include "pipeline/run/launch.hpp"

namespace spurcast {
namespace {

// A log that cannot be written must not end the run, so failures are ignored.
void put(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

bool on_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (!started_by_launcher()) return true;
  // mpirun gives its ranks a terminal even where its own output goes to a file.
  std::error_code unknown;
  const std::string target = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", getppid()), unknown);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace

Console::Console(bool speaks) : speaks_(speaks), terminal_(speaks && on_terminal()) {}

void Console::clear_bar() {
  if (std::exchange(bar_shown_, false)) put(stdout, "\r\x1b[K");
}

void Console::line(std::string_view text) {
  clear_bar();
  if (speaks_) put(stdout, fmt::format("{}\n", text));
}

void Console::warning(std::string_view text) {
  clear_bar();
  if (speaks_) put(stderr, fmt::format("warning: {}\n", text));
}

void Console::begin_progress(std::string label, double share_done_before) {
  label_ = std::move(label);
  before_ = share_done_before;
  watch_.lap();
  next_report_ = terminal_ ? 0 : 2;
}

void Console::progress(double share) {
  const double elapsed = watch_.seconds();
  if (!speaks_ || elapsed < next_report_) return;
  next_report_ = elapsed + (terminal_ ? 0.1 : std::clamp(elapsed / 2, 2.0, 300.0));
  const double overall = std::min(1.0, before_ + (1 - before_) * share);
  const std::string left = share > 0 ? fmt::format(", {} left", format_duration(elapsed * std::max(0.0, 1 / share - 1)))
                                     : fmt::format(", {} so far", format_duration(elapsed));
  if (!terminal_) return line(fmt::format("{}: {:.0f} %{}", label_, 100 * overall, left));
  constexpr int width = 30;
  put(stdout, fmt::format("\r{:.24} [{:.<{}}] {:3.0f} %{}\x1b[K", label_,
                          std::string(static_cast<int>(overall * width), '#'), width, 100 * overall, left));
  bar_shown_ = true;
}

std::string format_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 2 : seconds < 10 ? 1 : 0);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"kB", "MB", "GB"}) {
    bytes /= 1000;
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  }
  return fmt::format("{:.3g} TB", bytes / 1000);
}

std::string format_count(std::uint64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, 1, ',');
  return noun.empty() ? digits : fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace spurcast
