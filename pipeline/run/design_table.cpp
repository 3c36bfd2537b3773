#include "pipeline/run/design_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>
#include <sstream>

#include "pipeline/plan/design_columns.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// A longer table is cut to fewer rows, beside those of each column's extremes.
constexpr std::uint64_t most_rows = 24;
constexpr std::uint64_t spaced_rows = 12;

using Row = std::vector<std::string>;

// "partial pass", by its value, which counts from 0.
std::vector<std::string> words_of(const Result& result) {
  std::istringstream meanings(result.attributes.at("flag_meanings"));
  std::vector<std::string> words{std::istream_iterator<std::string>(meanings), {}};
  for (std::string& word : words) std::ranges::replace(word, '_', ' ');
  return words;
}

std::string cell(ResultRef column, const Point& design) {
  const Result& result = *column.result;
  const StoredResults& stored = column.stage->stored();
  const double value = stored.read_value(result.name, design);
  if (result.type == Type::byte) return words_of(result).at(static_cast<std::size_t>(value));
  if (!std::isfinite(value)) return "-";
  if (result.unit == "dB") return fmt::format("{:+.1f} dB", value);
  if (result.unit == "1") {
    // Rounding must not turn a few into none, or most into all.
    constexpr double last_digit = 0.001;
    if (value > 0 && value < last_digit) return "< 0.1 %";
    return value < 1 && value > 1 - last_digit ? "> 99.9 %" : fmt::format("{:.1f} %", 100 * value);
  }
  const auto cut = result.attributes.find(attribute::at_least_where);
  const bool is_cut = cut != result.attributes.end() && stored.read_value(cut->second, design) != 0;
  return (is_cut ? ">= " : "") + format_quantity(value, result.unit);
}

// In letters, where the text is UTF-8.
std::size_t width_of(const std::string& text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

class Table {
 public:
  Table(Axes axes, std::vector<ResultRef> columns) : axes_(std::move(axes)), columns_(std::move(columns)) {}

  std::vector<std::string> lines() const {
    const std::set<std::uint64_t> shown = shown_designs();
    std::vector<Row> rows = {titles()};
    std::vector<std::string> legend;
    for (const std::uint64_t flat : shown) rows.push_back(row(axes_.point(flat), legend));
    std::vector<std::string> text = aligned(rows);
    text.insert(text.end(), legend.begin(), legend.end());
    if (shown.size() == axes_.points()) return text;
    text.push_back(
        fmt::format("These are {} of {}: some at even steps, and the least and the greatest of each column. "
                    "The stages' files hold them all.",
                    shown.size(), format_count(axes_.points(), "design")));
    for (const ResultRef column : columns_) {
      if (column.result->type == Type::byte) text.push_back(tally(column));
    }
    return text;
  }

 private:
  std::set<std::uint64_t> shown_designs() const {
    const std::uint64_t all = axes_.points();
    const std::uint64_t spaced = all <= most_rows ? all : spaced_rows;
    std::set<std::uint64_t> shown = {0};
    for (std::uint64_t k = 1; k < spaced; ++k) shown.insert(k * (all - 1) / (spaced - 1));
    if (spaced == all) return shown;
    for (const ResultRef column : columns_) {
      if (column.result->type == Type::byte) continue;
      const Overview found = column.stage->stored().overview(column.result->name);
      for (const std::uint64_t at : {found.lowest_at, found.highest_at})
        shown.insert(axes_.flat(column.result->point_axes.point(at)));
    }
    return shown;
  }

  // With its stage's name, where another column has the same title.
  std::string title(ResultRef column) const {
    const auto plain = [](ResultRef each) { return each.result->attributes.at(attribute::design_column); };
    const bool is_unique = std::ranges::count(columns_, plain(column), plain) == 1;
    return is_unique ? plain(column) : column.stage->name() + " " + plain(column);
  }

  Row titles() const {
    Row titles;
    for (const AxisRef& axis : axes_) titles.push_back(axis->name);
    for (const ResultRef column : columns_) titles.push_back(title(column));
    return titles;
  }

  // Of a caption that lists keys, the number stands in the row and the rest in the legend.
  Row row(const Point& design, std::vector<std::string>& legend) const {
    Row cells;
    for (const AxisRef& axis : axes_) {
      const std::string step = axis->step_text(design.index[axis->id]);
      const std::size_t keys = axis->captions.empty() ? std::string::npos : step.find(" (");
      cells.push_back(step.substr(0, keys));
      if (keys == std::string::npos) continue;
      const std::string entry =
          fmt::format("{} {}: {}", axis->name, cells.back(), step.substr(keys + 2, step.size() - keys - 3));
      if (std::ranges::count(legend, entry) == 0) legend.push_back(entry);
    }
    for (const ResultRef column : columns_) cells.push_back(cell(column, design));
    return cells;
  }

  std::vector<std::string> aligned(const std::vector<Row>& rows) const {
    std::vector<std::string> text(rows.size());
    for (std::size_t c = 0; c < rows.front().size(); ++c) {
      std::size_t width = 0;
      for (const Row& cells : rows) width = std::max(width, width_of(cells[c]));
      const bool is_number = c >= axes_.size() && columns_[c - axes_.size()].result->type != Type::byte;
      for (std::size_t r = 0; r < rows.size(); ++r) {
        const std::string gap(width - width_of(rows[r][c]), ' ');
        text[r] += is_number ? gap + rows[r][c] : rows[r][c] + gap;
        text[r] += "  ";
      }
    }
    for (std::string& line : text) line.erase(line.find_last_not_of(' ') + 1);
    return text;
  }

  // "By verdict: 30 fail, 10 pass"
  std::string tally(ResultRef column) const {
    Overview found = column.stage->stored().overview(column.result->name);
    found.tally[0] = found.count;
    for (std::size_t value = 1; value < found.tally.size(); ++value) found.tally[0] -= found.tally[value];
    const std::vector<std::string> words = words_of(*column.result);
    const std::uint64_t repeats = axes_.points() / column.result->point_axes.points();
    std::vector<std::string> parts;
    for (std::size_t value = 0; value < words.size(); ++value) {
      if (found.tally[value] > 0) parts.push_back(format_count(found.tally[value] * repeats, "") + " " + words[value]);
    }
    return fmt::format("By {}: {}.", title(column), fmt::join(parts, ", "));
  }

  Axes axes_;
  std::vector<ResultRef> columns_;
};

std::vector<ResultRef> columns_of(const std::vector<const Stage*>& stages) {
  std::vector<ResultRef> columns;
  for (const Stage* stage : stages) {
    if (stage->is_replay()) continue;
    for (const Task& task : stage->tasks()) {
      for (const Result& result : task.results) {
        if (result.attributes.contains(attribute::design_column) && !result.point_axes.empty())
          columns.push_back({stage, &result});
      }
    }
  }
  return columns;
}

// The columns' sets of axes that are part of no other.
std::vector<Axes> widest_axes(const std::vector<ResultRef>& columns) {
  std::vector<Axes> widest;
  for (const ResultRef column : columns) {
    const Axes& axes = column.result->point_axes;
    if (std::ranges::any_of(widest, [&](const Axes& known) { return known.contains(axes); })) continue;
    std::erase_if(widest, [&](const Axes& known) { return axes.contains(known); });
    widest.push_back(axes);
  }
  return widest;
}

}  // namespace

std::vector<std::string> design_table(const std::vector<const Stage*>& stages) {
  const std::vector<ResultRef> columns = columns_of(stages);
  std::vector<std::string> text;
  for (const Axes& axes : widest_axes(columns)) {
    std::vector<ResultRef> fitting = columns;
    std::erase_if(fitting, [&](ResultRef column) { return !axes.contains(column.result->point_axes); });
    if (!text.empty()) text.emplace_back();
    std::ranges::copy(Table(axes, fitting).lines(), std::back_inserter(text));
  }
  return text;
}

}  // namespace spurcast
