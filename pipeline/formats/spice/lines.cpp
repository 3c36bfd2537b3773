#include "pipeline/formats/spice/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/numbers.hpp"
#include "pipeline/formats/text_encoding.hpp"

namespace spurcast::spice {
namespace {

namespace fs = std::filesystem;

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\f\x1A";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

// A $ that begins a name, as in PSpice's $N_0001, is no comment.
std::string_view without_comment(std::string_view text) {
  text = trimmed(text);
  if (text.find_first_of("*#$") == 0 || text.starts_with("//")) return {};
  for (const std::string_view mark : {";", " $ ", "\t$ ", " // ", "\t// "}) text = text.substr(0, text.find(mark));
  if (text.ends_with(" $")) text.remove_suffix(1);
  return trimmed(text);
}

// In the case in which they were written, which a file's name needs.
std::vector<Line> joined_lines(const DataFile& file) {
  const std::string whole = decode_text(file);
  std::vector<Line> lines;
  bool goes_on = false;
  std::size_t number = 0;
  for (std::size_t start = 0; start < whole.size();) {
    const std::size_t end = std::min(whole.find('\n', start), whole.size());
    std::string_view text = without_comment(std::string_view(whole).substr(start, end - start));
    start = end + 1;
    ++number;
    if (text.empty()) continue;
    const bool continues = (goes_on || text.starts_with('+')) && !lines.empty();
    if (text.starts_with('+')) text.remove_prefix(1);
    goes_on = text.ends_with("\\\\");
    if (goes_on) text.remove_suffix(2);
    if (continues) {
      lines.back().text += " " + std::string(text);
    } else if (!text.empty()) {
      lines.push_back({std::string(text), fmt::format("{}:{}", file.name, number)});
    }
  }
  return lines;
}

// What follows .include or .lib: a name, perhaps in quotes, and perhaps a section.
struct Target {
  std::string name;
  std::string section;
};

Target target_of(const Line& line, bool may_have_section) {
  const std::string_view rest = trimmed(std::string_view(line.text).substr(line.first_word().size()));
  if (rest.empty()) line.refuse("expected a file's name");
  if (rest.front() == '"' || rest.front() == '\'') {
    const std::size_t close = rest.find(rest.front(), 1);
    if (close == std::string_view::npos) line.refuse("the file's name lacks its closing quote");
    return {std::string(rest.substr(1, close - 1)), folded(trimmed(rest.substr(close + 1)))};
  }
  // LTspice writes a path with spaces bare, so a last word with a dot or a slash belongs to the name.
  const std::size_t blank = rest.find_last_of(" \t");
  if (!may_have_section || blank == std::string_view::npos || rest.find_first_of("./\\", blank) != rest.npos)
    return {std::string(rest), ""};
  return {std::string(trimmed(rest.substr(0, blank))), folded(rest.substr(blank + 1))};
}

bool lies_within(const fs::path& path, const fs::path& folder) {
  std::error_code failure;
  const fs::path base = fs::weakly_canonical(fs::current_path(failure) / folder / ".", failure);
  const fs::path below = fs::weakly_canonical(fs::current_path(failure) / path, failure).lexically_relative(base);
  return !failure && !below.empty() && *below.begin() != "..";
}

// Windows does not tell the cases of a name apart.
std::optional<fs::path> existing(const fs::path& path) {
  std::error_code failure;
  if (fs::is_regular_file(path, failure)) return path;
  std::optional<fs::path> found;
  for (fs::directory_iterator entry(path.parent_path() / ".", failure), end; !failure && entry != end;
       entry.increment(failure)) {
    const bool matches = folded(entry->path().filename().string()) == folded(path.filename().string());
    if (matches && entry->is_regular_file(failure) && (!found || entry->path() < *found)) found = entry->path();
  }
  return found;
}

class LineReader {
 public:
  LineReader(const DataFile& top, const std::vector<fs::path>& folders, std::vector<DataFile>& included)
      : top_(top), folders_(folders), included_(included), bytes_(top.bytes.size()) {}

  // Returns whether the file has the section. Without one, it takes all that stands outside any.
  bool read(const DataFile& file, const std::string& section, int depth) {
    const std::vector<Line> written = joined_lines(file);
    const bool has_sections =
        std::ranges::any_of(written, [](const Line& line) { return folded(line.first_word()) == ".endl"; });
    std::string open_section;
    bool is_found = section.empty();
    for (const Line& line : written) {
      const std::string command = folded(line.first_word());
      const bool includes = command == ".include" || command == ".inc" || command == ".lib";
      const Target target = includes ? target_of(line, command == ".lib") : Target{};
      if (command == ".lib" && has_sections && target.section.empty() && target.name.find('.') == std::string::npos) {
        open_section = folded(target.name);
        is_found = is_found || open_section == section;
      } else if (command == ".endl") {
        open_section.clear();
      } else if (open_section == section && includes) {
        include(line, target, fs::path(file.name).parent_path(), depth + 1);
      } else if (open_section == section && command != ".end") {
        lines.push_back({folded(line.text), line.where, depth > 0});
      }
    }
    return is_found;
  }

  std::vector<Line> lines;

 private:
  bool is_allowed(const fs::path& path) const {
    return std::ranges::any_of(folders_, [&](const fs::path& folder) { return lies_within(path, folder); });
  }

  // Beside the file that asks for it, and then in each folder. A path from another computer is tried by its last part.
  std::optional<fs::path> find(const fs::path& name, const fs::path& beside) const {
    std::vector<fs::path> places = {beside};
    places.insert(places.end(), folders_.begin(), folders_.end());
    const bool has_drive = name.string().find(":/") == 1;
    for (const fs::path& place : places) {
      const fs::path path = fs::path(".") / place / (has_drive ? name.filename() : name);
      if (!is_allowed(path)) continue;
      if (std::optional<fs::path> found = existing(path); found && is_allowed(*found)) return found;
    }
    return {};
  }

  void include(const Line& line, Target target, const fs::path& beside, int depth) {
    if (depth > max_nesting)
      line.refuse(fmt::format("includes nest deeper than the limit of {}: does a file include itself?", max_nesting));
    if (included_.size() == max_included_files)
      line.refuse(fmt::format("more than the limit of {} included files", max_included_files));
    std::ranges::replace(target.name, '\\', '/');
    const fs::path name = target.name;
    const std::optional<fs::path> path = find(name, beside);
    const std::string last = folded(name.filename().string());
    // A simulator names its own libraries in each netlist that it writes. A model that is missed for it is refused.
    if (!path && (last.starts_with("standard.") || last == "nom.lib")) {
      top_.warnings.push_back(
          fmt::format("{}: the simulator's own library {} is not here, and is passed over", line.where, last));
      return;
    }
    if (!path) {
      line.refuse(
          fmt::format("there is no file {} in or below the study's folder. Copy it there, or name its folder "
                      "in 'include_folders'",
                      in_quotes(target.name)));
    }
    const DataFile file = read_data_file(*path, max_netlist_bytes);
    bytes_ += file.bytes.size();
    if (bytes_ > max_netlist_bytes)
      line.refuse(fmt::format("the netlist and its includes pass the limit of {} MiB", max_netlist_bytes >> 20));
    included_.push_back(file);
    if (!read(file, target.section, depth))
      line.refuse(fmt::format("{} has no section {}", file.name, in_quotes(target.section)));
  }

  const DataFile& top_;
  const std::vector<fs::path>& folders_;
  std::vector<DataFile>& included_;
  std::size_t bytes_;
};

}  // namespace

std::string_view Line::first_word() const { return std::string_view(text).substr(0, text.find_first_of(" \t")); }

void Line::refuse(const std::string& message) const { throw InputError(where + ": " + message); }

std::vector<std::string> Line::words() const {
  std::vector<std::string> found;
  for (std::size_t at = text.find_first_not_of(" ,"); at != std::string::npos; at = text.find_first_not_of(" ,", at)) {
    std::size_t end = at + 1;
    if (text[at] == '{') {
      for (int depth = 1; depth > 0; ++end) {
        if (end == text.size()) refuse("a { is not closed");
        depth += text[end] == '{' ? 1 : text[end] == '}' ? -1 : 0;
      }
    } else if (text[at] == '\'' || text[at] == '"') {
      end = text.find(text[at], at + 1);
      if (end++ == std::string::npos) refuse("a quote is not closed");
    } else if (text[at] != '(' && text[at] != ')' && text[at] != '=') {
      end = std::min(text.find_first_of(" ,()={", at), text.size());
    }
    found.push_back(text.substr(at, end - at));
    at = end;
  }
  return found;
}

std::vector<Line> read_lines(const DataFile& file, const std::vector<fs::path>& folders,
                             std::vector<DataFile>& included) {
  if (file.bytes.size() > max_netlist_bytes)
    throw InputError(fmt::format("{}: it is larger than the limit of {} MiB", file.name, max_netlist_bytes >> 20));
  LineReader reader(file, folders, included);
  reader.read(file, "", 0);
  return std::move(reader.lines);
}

}  // namespace spurcast::spice
