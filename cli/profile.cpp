#include "cli/profile.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

void check_value(const std::string& key, const std::string& value, const std::string& where) {
  const bool is_name = key == "account" || key == "partition" || key == "options";
  const std::string_view signs = is_name ? "_.,:=+-@/" : key == "time" ? ":-" : "";
  const auto fits = [&](unsigned char letter) {
    return std::isdigit(letter) != 0 || (is_name && std::isalpha(letter) != 0) ||
           signs.find(static_cast<char>(letter)) != std::string::npos;
  };
  if (!value.empty() && std::ranges::all_of(value, fits) &&
      (!signs.empty() || (value.size() < 8 && std::stoi(value) > 0)))
    return;
  throw InputError(fmt::format("{}: expected {}, found {}", where,
                               is_name         ? fmt::format("only letters, digits and {}", signs)
                               : key == "time" ? "a time such as 4:00:00"
                                               : "a whole number above 0",
                               in_quotes(value)));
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
  return profile;
}

}  // namespace spurcast
