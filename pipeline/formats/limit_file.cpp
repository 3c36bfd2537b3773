#include "pipeline/formats/limit_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "pipeline/error.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/formats/terms.hpp"

namespace spurcast {
namespace {

Column edge(std::vector<std::string> names) {
  return {.names = std::move(names), .unit = "Hz", .min = 1, .max = 1e11, .qualifiers = "frequency band edge range"};
}

Column limit(std::vector<std::string> names) {
  return {.names = std::move(names),
          .unit = "dBuV/m",
          .min = -100,
          .max = 200,
          .required = false,
          .allow_empty = true,
          .qualifiers = "limit level max field e line"};
}

// A limit for no named detector holds for the peak, which is the highest reading.
Layout limit_columns() {
  return {edge({"from", "min", "f1"}),
          edge({"to", "max", "f2"}),
          limit({"peak", "limit"}),
          limit({"quasi_peak"}),
          limit({"average"}),
          {.names = {"band", "name", "service"}, .required = false, .is_text = true, .qualifiers = "name service band"},
          {.names = {"detector"}, .required = false, .is_text = true}};
}

// A table may have one column of limits, and name each row's detector beside it.
void give_to_detector(const Table& table, std::size_t i, LimitRow& row) {
  const std::string& written = table.texts("detector")[i];
  const Terms detector = terms_of(written);
  if (detector.empty() || detector == terms_of("peak") || detector == terms_of("max peak")) return;
  if (detector == terms_of("quasi-peak")) {
    std::swap(row.peak, row.quasi_peak);
  } else if (detector == terms_of("average")) {
    std::swap(row.peak, row.average);
  } else {
    table.refuse(i, "expected the detector peak, quasi-peak or average, found " + in_quotes(written));
  }
}

}  // namespace

std::vector<LimitRow> read_limit_rows(const DataFile& file) {
  const Table table(file, limit_columns());
  const bool has_others = table.has("quasi_peak") || table.has("average");
  if (!table.has("peak") && !has_others) {
    throw InputError(file.name +
                     ": no title names a limit for the peak, quasi_peak or average detector. A study can name the "
                     "column by title or position, as in {name: FILE, columns: {peak: 3}}");
  }
  if (table.has("detector") && has_others)
    file.warn("the column 'detector' is not read, since the titles name the detectors");

  for (const char* detector : {"peak", "quasi_peak", "average"}) {
    if (table.has(detector) &&
        std::ranges::all_of(table.numbers(detector), [](double level) { return std::isnan(level); })) {
      file.warn(fmt::format("the column for the {} detector holds no limit", detector));
    }
  }

  std::vector<LimitRow> rows;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const auto level = [&](std::string_view detector) {
      return table.has(detector) ? table.numbers(detector)[i] : std::nan("");
    };
    const bool has_name = table.has("band") && !table.texts("band")[i].empty();
    LimitRow row{has_name ? table.texts("band")[i] : fmt::format("band {}", i + 1),
                 table.numbers("from")[i],
                 table.numbers("to")[i],
                 level("peak"),
                 level("quasi_peak"),
                 level("average")};
    if (row.to < row.from) table.refuse(i, "the band ends below its start");
    if (std::isnan(row.peak) && std::isnan(row.quasi_peak) && std::isnan(row.average)) {
      file.warn(table.where(i) + " is left out, since it has no limit under peak, quasi_peak or average");
      continue;
    }
    if (table.has("detector") && !has_others) give_to_detector(table, i, row);
    rows.push_back(std::move(row));
  }
  if (rows.empty()) table.refuse(0, "expected a limit under peak, quasi_peak or average");
  return rows;
}

}  // namespace spurcast
