#include "cli/profile.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/scheduler.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

bool has_only(const std::string& value, std::string_view signs) {
  return !value.empty() && std::ranges::all_of(value, [&](unsigned char letter) {
    return std::isalnum(letter) != 0 || signs.find(static_cast<char>(letter)) != std::string::npos;
  });
}

// What a value of this key must be, or "" where it is so.
std::string unmet_form(const std::string& key, const std::string& value) {
  constexpr std::string_view name_signs = "_.,:=+-@/";
  constexpr std::string_view option_signs = "_.,:=+-@/[]()&|*%";
  constexpr std::size_t most_digits = 7;
  if (key == "account" || key == "partition")
    return has_only(value, name_signs) ? "" : fmt::format("only letters, digits and {}", name_signs);
  if (key == "options") {
    const bool fits = value.starts_with('-') && has_only(value, option_signs);
    return fits ? "" : fmt::format("an option such as --qos=long, with only letters, digits and {}", option_signs);
  }
  if (key == "time") return limit_seconds(value) ? "" : "a time such as 4:00:00";
  const bool is_whole =
      !value.empty() && value.size() <= most_digits && value.find_first_not_of("0123456789") == std::string::npos;
  return is_whole && std::stoi(value) > 0 ? "" : "a whole number above 0";
}

void check_value(const std::string& key, const std::string& value, const std::string& where) {
  const std::string expected = unmet_form(key, value);
  if (!expected.empty()) throw InputError(fmt::format("{}: expected {}, found {}", where, expected, in_quotes(value)));
}

// A job that is warned as it starts would do nothing but requeue itself.
void fit_warning_to_time(Profile& profile) {
  if (!profile.values.contains("time")) return;
  const std::uint64_t limit = limit_seconds(profile.values.at("time")).value_or(0);
  std::string& warning = profile.values.at("warning");
  if (limit == 0 || 2 * std::stoull(warning) <= limit) return;
  const std::string shorter = std::to_string(1 + (limit - 1) / 4);
  profile.warnings.push_back(fmt::format(
      "a time of {} leaves too little beside the profile's warning of {} s, so a job is warned {} s before its end",
      profile.values.at("time"), warning, shorter));
  warning = shorter;
}

}  // namespace

Profile read_profile(const std::string& name, const std::map<std::string, std::string>& overrides) {
  const fs::path folder = shared_folder() / "slurm";
  const std::vector<std::string> known = names_in(folder);
  const fs::path path = std::ranges::count(known, name) > 0 ? folder / (name + ".yaml") : fs::path(name);
  if (!fs::exists(path))
    throw InputError(fmt::format("--profile: expected a file or one of {}, found {}.{}", fmt::join(known, ", "),
                                 in_quotes(name), suggestion(name, known)));
  const Node document = parse_document(decode_text(read_data_file(path, max_document_bytes)), path.string());
  document.allow_only("profile", {"account", "partition", "time", "nodes", "ntasks", "tasks_per_node", "warning",
                                  "template", "modules", "launcher", "options"});

  Profile profile{{{"warning", "120"}, {"template", folder / "job.sh.in"}}, {}, {"srun", "--mpi=pmix"}, {}};
  for (const Node& node : document.children) {
    std::vector<std::string>* list = node.key == "modules"    ? &profile.modules
                                     : node.key == "launcher" ? &profile.launcher
                                     : node.key == "options"  ? &profile.options
                                                              : nullptr;
    if (!node.is(list != nullptr ? Node::Form::list : Node::Form::scalar))
      node.refuse(node.key,
                  fmt::format("expected {}, found {}", list != nullptr ? "a list" : "one value", node.found()));
    if (list != nullptr) {
      list->clear();
      for (const Node& item : node.children) list->push_back(item.text);
    } else {
      if (node.key != "template") check_value(node.key, node.text, node.where + ": " + node.key);
      profile.values[node.key] = node.key == "template" ? (path.parent_path() / node.text).string() : node.text;
    }
  }
  for (const std::string& option : profile.options) check_value("options", option, path.string() + ": options");
  for (const auto& entry : overrides) {
    if (entry.second.empty()) continue;
    check_value(entry.first, entry.second, "--" + entry.first);
    profile.values[entry.first] = entry.second;
  }
  // A count on the command line stands in place of the profile's whole layout.
  if (!overrides.at("ntasks").empty()) profile.values.erase("tasks_per_node");
  if (!overrides.at("ntasks").empty() && overrides.at("nodes").empty()) profile.values.erase("nodes");
  if (!overrides.at("nodes").empty() && overrides.at("ntasks").empty()) profile.values.erase("ntasks");
  fit_warning_to_time(profile);
  return profile;
}

}  // namespace spurcast
