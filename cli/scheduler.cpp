#include "cli/scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"

namespace spurcast {
namespace {

bool is_whole_number(const std::string& text) {
  return !text.empty() && std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

}  // namespace

// The forms are M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
std::optional<std::uint64_t> limit_seconds(const std::string& time) {
  constexpr std::size_t most_digits = 9;
  constexpr std::uint64_t minute = 60;
  constexpr std::uint64_t hour = 60 * minute;
  constexpr std::uint64_t day = 24 * hour;
  const std::size_t dash = time.find('-');
  std::string fields = time + ":";
  std::vector<std::uint64_t> units = {minute, 1};
  if (dash != std::string::npos) {
    if (time.find(':') < dash) return std::nullopt;
    fields[dash] = ':';
    units = {day, hour, minute, 1};
  } else if (std::ranges::count(time, ':') == 2) {
    units = {hour, minute, 1};
  }
  std::istringstream stream(fields);
  std::uint64_t seconds = 0;
  std::size_t k = 0;
  for (std::string field; std::getline(stream, field, ':'); ++k) {
    if (k == units.size() || !is_whole_number(field) || field.size() > most_digits) return std::nullopt;
    seconds += units[k] * std::stoull(field);
  }
  return seconds;
}

void check_array_size(std::uint64_t jobs) {
  std::string settings;
  if (run_program({"scontrol", "show", "config"}, settings) != 0) return;
  std::istringstream words(settings);
  for (std::string word; words >> word;) {
    std::string equals;
    std::uint64_t most = 0;
    if (word != "MaxArraySize" || !(words >> equals >> most) || jobs <= most) continue;
    throw InputError(fmt::format("--shards: expected at most {}, this cluster's MaxArraySize, found {}", most, jobs));
  }
}

// It is the last line of the form "123" or "123;cluster".
std::string job_id_in(const std::string& answer) {
  std::istringstream lines(answer);
  std::string id;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string word;
    std::string more;
    if (!(words >> word) || words >> more) continue;
    if (const std::string number = word.substr(0, word.find(';')); is_whole_number(number)) id = number;
  }
  return id;
}

}  // namespace spurcast
