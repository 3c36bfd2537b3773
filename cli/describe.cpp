// `describe`, as text and as the reference page.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

using Row = std::array<std::string, 3>;  // name, form and meaning

std::string form_of(const Key& key) {
  switch (key.kind) {
    case Kind::quantity: return key.unit_key.empty() ? range_text(key) : "a quantity";
    case Kind::integer: return "whole, " + range_text(key);
    case Kind::word:
      return key.choices.size() > 12 ? key.choices.front() + " to " + key.choices.back()
                                     : fmt::format("{}", fmt::join(key.choices, ", "));
    case Kind::text: return "a name";
    case Kind::boolean: return "true, false";
    case Kind::file: return "a file";
    case Kind::stage: return fmt::format("a stage: {}", fmt::join(key.choices, ", "));
    case Kind::result: return "a result";
    case Kind::group: break;
  }
  return "a map";
}

std::vector<Row> key_rows(const Job& job) {
  std::vector<Row> rows;
  for (const Key& key : job.keys) {
    std::string form = form_of(key);
    if (key.fallback) form += "; default " + *key.fallback;
    if (key.is_required) form += "; required";
    if (key.is_fixed) form += "; no tolerance";
    if (!key.condition_key.empty())
      form += fmt::format("; with {}: {}", key.condition_key, fmt::join(key.condition_words, " or "));
    rows.push_back({key.path, form, key.help});
  }
  return rows;
}

std::vector<Row> result_rows(const Job& job) {
  std::vector<Row> rows;
  for (const ResultDeclaration& result : job.results) {
    std::vector<std::string> axes = result.axes;
    if (result.type == Type::complex) axes.emplace_back("part");
    const std::string unit = result.unit.empty() ? "its subject's unit" : result.unit;
    rows.push_back(
        {result.name, axes.empty() ? unit : fmt::format("{}; on {}", unit, fmt::join(axes, ", ")), result.help});
  }
  return rows;
}

std::vector<Row> meaning_rows(const std::vector<Meaning>& meanings) {
  std::vector<Row> rows(meanings.size());
  std::ranges::transform(meanings, rows.begin(), [](const Meaning& m) {
    return Row{m.name, std::to_string(m.value), m.value == 0 ? m.help : m.help + ". " + m.advice};
  });
  return rows;
}

void print_text(std::string_view title, const std::vector<Row>& rows) {
  fmt::print("\n{}\n", title);
  for (const Row& row : rows) fmt::print("  {}  ({})\n      {}\n", row[0], row[1], row[2]);
}

void print_table(const Row& titles, const std::vector<Row>& rows) {
  fmt::print("\n| {} |\n|---|---|---|\n", fmt::join(titles, " | "));
  for (const Row& row : rows) {
    std::string help;
    for (const char letter : row[2]) help += letter == '|' ? "\\|" : std::string(1, letter);
    fmt::print("| `{}` | {} | {} |\n", row[0], row[1], help);
  }
}

}  // namespace

int describe_command(const Catalog& catalog, const std::string& name) {
  std::vector<std::string> names;
  for (const Job& job : catalog.jobs) {
    names.push_back(job.name);
    if (name.empty()) fmt::print("{:12} {}\n", job.name, job.help);
    if (job.name != name) continue;
    fmt::print("{}: {}\n", job.name, job.help);
    print_text("Keys", key_rows(job));
    fmt::print("\nAny key may be swept, a word, a file or a whole map too: {{values: [A, B]}}.\n");
    print_text("Results, beside status and flags", result_rows(job));
    return exit_done;
  }
  if (!name.empty())
    throw InputError(fmt::format("expected one of {}, found {}.{}", fmt::join(names, ", "), in_quotes(name),
                                 suggestion(name, names)));
  fmt::print("\n'spurcast describe JOB' lists a job's keys and results.\n");
  return exit_done;
}

int reference_command(const Catalog& catalog) {
  fmt::print(
      "# Study reference\n\n"
      "Generated from the jobs' declarations by `make docs`. [Study files](studies.md) explains quantities, sweeps "
      "and\n"
      "tolerances. `[]` stands for each item of a list. A default or a requirement counts only where its map is "
      "present.\n"
      "Equations, figures and tables are those of the [thesis](methods.md).\n\n");
  for (const Job& job : catalog.jobs) fmt::print("- [`{0}`](#{0}): {1}\n", job.name, job.help);
  for (const Job& job : catalog.jobs) {
    fmt::print("\n## {}\n", job.name);
    print_table({"Key", "Form", "Meaning"}, key_rows(job));
    print_table({"Result", "Unit and own axes", "Meaning"}, result_rows(job));
  }
  fmt::print("\n## Status and flags\n");
  print_table({"Status", "Value", "Meaning, and what to do"}, meaning_rows(catalog.statuses));
  print_table({"Flag", "Bit's value", "Meaning, and what to do"}, meaning_rows(catalog.flags));
  return exit_done;
}

}  // namespace spurcast
