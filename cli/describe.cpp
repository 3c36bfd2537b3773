// `describe`, as text and as the reference page.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <optional>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

// A key, a result, a status or a flag.
struct Row {
  std::string name;
  std::string form;
  std::string meaning;

  bool operator==(const Row&) const = default;
};

// One section of the reference page: a job's own rows, or those that several jobs share.
struct Section {
  std::vector<std::string> jobs;
  std::vector<Row> keys;
  std::vector<Row> results;
};

// Fewer equal rows than this are quicker to read again than to look up elsewhere.
constexpr std::size_t least_shared_rows = 4;

std::string form_of(const Key& key) {
  switch (key.kind) {
    case Kind::quantity: return key.unit_key.empty() ? range_text(key) : "a quantity";
    case Kind::integer: return "a whole number, " + range_text(key);
    case Kind::word:
      return key.choices.size() > 12 ? key.choices.front() + " to " + key.choices.back()
                                     : fmt::format("{}", fmt::join(key.choices, ", "));
    case Kind::text: return "text";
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
    std::string text = m.help + ". " + m.advice;
    text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
    return Row{m.name, std::to_string(m.value), text};
  });
  return rows;
}

void print_text(std::string_view title, const std::vector<Row>& rows) {
  fmt::print("\n{}\n", title);
  for (const Row& row : rows) fmt::print("  {}  ({})\n      {}\n", row.name, row.form, row.meaning);
}

void print_table(const Row& titles, const std::vector<Row>& rows) {
  if (rows.empty()) return;
  fmt::print("\n| {} | {} | {} |\n|---|---|---|\n", titles.name, titles.form, titles.meaning);
  for (const Row& row : rows) {
    std::string help;
    for (const char letter : row.meaning) help += letter == '|' ? "\\|" : std::string(1, letter);
    fmt::print("| `{}` | {} | {} |\n", row.name, row.form, help);
  }
}

// The rows below a map, named relative to it.
std::vector<Row> rows_below(const std::vector<Row>& rows, const std::string& map) {
  std::vector<Row> below;
  for (const Row& row : rows) {
    if (row.name.starts_with(map + ".")) below.push_back({row.name.substr(map.size()), row.form, row.meaning});
  }
  return below;
}

// A map whose keys repeat those of an earlier map gets one row that points to that.
std::vector<Row> without_repeated_maps(std::vector<Row> rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::string map = rows[i].name;
    const std::vector<Row> below = rows_below(rows, map);
    if (below.size() < least_shared_rows) continue;
    const auto here = rows.begin() + static_cast<std::ptrdiff_t>(i);
    const auto earlier = std::find_if(
        rows.begin(), here, [&](const Row& row) { return row.name != map && rows_below(rows, row.name) == below; });
    if (earlier == here) continue;
    here->meaning = fmt::format("The same as `{}`, with the same keys", earlier->name);
    std::erase_if(rows, [&](const Row& row) { return row.name.starts_with(map + "."); });
  }
  return rows;
}

// Moves the rows that both sections have, word for word, into a section of their own, where they are enough for one.
std::optional<Section> take_shared(Section& first, Section& second) {
  Section shared{{first.jobs.front(), second.jobs.front()}, {}, {}};
  const auto has = [](const std::vector<Row>& rows) {
    return [&rows](const Row& row) { return std::ranges::find(rows, row) != rows.end(); };
  };
  std::ranges::copy_if(first.keys, std::back_inserter(shared.keys), has(second.keys));
  std::ranges::copy_if(first.results, std::back_inserter(shared.results), has(second.results));
  if (shared.keys.size() + shared.results.size() < least_shared_rows) return std::nullopt;
  for (Section* section : {&first, &second}) {
    std::erase_if(section->keys, has(shared.keys));
    std::erase_if(section->results, has(shared.results));
  }
  return shared;
}

std::string title_of(const Section& shared) { return fmt::format("Shared by {}", fmt::join(shared.jobs, " and ")); }

std::string link_to(const Section& shared) {
  return fmt::format("[{}](#shared-by-{})", title_of(shared), fmt::join(shared.jobs, "-and-"));
}

// The rows' outermost names, each once: "`source`, `load`".
std::string outermost_names(const std::vector<Row>& rows) {
  std::vector<std::string> names;
  for (const Row& row : rows) {
    const std::string name = "`" + row.name.substr(0, row.name.find_first_of(".[")) + "`";
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

void print_tables(const Section& section) {
  print_table({"Key", "Form", "Meaning"}, section.keys);
  print_table({"Result", "Unit and own axes", "Meaning"}, section.results);
}

void print_job(const Job& job, const Section& own, const std::vector<Section>& shared_sections) {
  fmt::print("\n## {}\n\n{}.\n", job.name, job.help);
  for (const Section& shared : shared_sections) {
    if (std::ranges::find(shared.jobs, job.name) == shared.jobs.end()) continue;
    if (!shared.keys.empty())
      fmt::print("\nMore keys are under {}: {}.\n", link_to(shared), outermost_names(shared.keys));
    if (!shared.results.empty())
      fmt::print("\nMore results are under {}: {}.\n", link_to(shared), outermost_names(shared.results));
  }
  print_tables(own);
}

constexpr std::string_view reference_opening = R"(# Study reference

This page lists every job's keys and results. `make docs` generates it from the program, and `spurcast describe JOB` prints
one job whole. [Study files](studies.md) explains quantities, sweeps and tolerances, and [Terms, frames and signs](conventions.md)
draws the circuit, the pose and the chamber.

- A dot leads into a map, so `wire.gauge` is written `wire: {gauge: AWG33}`. `[]` stands for each item of a list, `[0]` for
  its first, and `*` for a name of your own.
- A key with several rows takes any one of those forms. A default or a requirement counts only where its map is present.
- A result has the axes of the study's sweeps and samples, and then its own. The axis `part` holds a complex number's real
  and imaginary part, and the unit 1 marks a pure number. Every job also stores [`status` and `flags`](#status-and-flags).

)";

constexpr std::string_view status_opening = R"(
## Status and flags

Every point of every stage has a `status` and `flags`, and later stages inherit both. A point whose status is not 0 has no
answer, and never counts as a pass. A flagged point has an answer, with a reason to doubt it; `flags` is the sum of the
values that apply. [Results](results.md#where-a-flag-comes-from) says where each flag's exact test is stated.
)";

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
  std::vector<Section> own;
  own.reserve(catalog.jobs.size());
  for (const Job& job : catalog.jobs)
    own.push_back({{job.name}, without_repeated_maps(key_rows(job)), result_rows(job)});
  std::vector<Section> shared;
  for (std::size_t i = 0; i < own.size(); ++i) {
    for (std::size_t k = i + 1; k < own.size(); ++k) {
      if (auto section = take_shared(own[i], own[k])) shared.push_back(std::move(*section));
    }
  }

  fmt::print("{}", reference_opening);
  fmt::print("| Job | What it finds |\n|---|---|\n");
  for (const Job& job : catalog.jobs) fmt::print("| [`{0}`](#{0}) | {1} |\n", job.name, job.help);
  for (std::size_t i = 0; i < own.size(); ++i) print_job(catalog.jobs[i], own[i], shared);
  for (const Section& section : shared) {
    fmt::print("\n## {}\n", title_of(section));
    print_tables(section);
  }
  fmt::print("{}", status_opening);
  print_table({"Status", "Value", "Meaning, and what to do"}, meaning_rows(catalog.statuses));
  print_table({"Flag", "Bit's value", "Meaning, and what to do"}, meaning_rows(catalog.flags));
  return exit_done;
}

}  // namespace spurcast
