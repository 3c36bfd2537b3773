// What a run prints: progress and results on standard output, warnings on standard error. Only one rank prints.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "pipeline/stopwatch.hpp"

namespace spurcast {

class Console {
 public:
  explicit Console(bool speaks);

  void line(std::string_view text);
  void warning(std::string_view text);

  // A bar on a terminal; in a log, a plain line now and then.
  void begin_progress(std::string label, double share_done_before);
  // Of the work that was left at the beginning.
  void progress(double share);

 private:
  void clear_bar();

  bool speaks_;
  bool terminal_;
  bool bar_shown_ = false;
  std::string label_;
  double before_ = 0;
  Stopwatch watch_;
  double next_report_ = 0;
};

std::string format_duration(double seconds);
std::string format_bytes(double bytes);
// "1 point", "1,326 points"; without a noun, "1,326"
std::string format_count(std::uint64_t count, std::string_view noun);

}  // namespace spurcast
