#include "pipeline/study/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {
namespace {

bool is_at_or_below(std::string_view key, std::string_view group) {
  return group.empty() || (key.starts_with(group) && (key.size() == group.size() || key[group.size()] == '.'));
}

}  // namespace

bool Settings::has(std::string_view path) const { return entries_.contains(path); }

bool Settings::has(std::string_view path, Kind kind) const {
  const auto found = entries_.find(path);
  return found != entries_.end() && found->second.kind == kind;
}

bool Settings::written(std::string_view path) const { return has(path) && entries_.find(path)->second.written; }

std::size_t Settings::count(std::string_view path) const { return has(path) ? entries_.find(path)->second.count : 0; }

std::vector<std::string> Settings::names(std::string_view path) const {
  return has(path) ? entries_.find(path)->second.names : std::vector<std::string>{};
}

const Setting& Settings::setting(std::string_view path, std::initializer_list<Kind> kinds) const {
  const auto found = entries_.find(path);
  if (found == entries_.end() || std::ranges::find(kinds, found->second.kind) == kinds.end()) {
    throw std::logic_error(fmt::format("stage {} has no key {} of the kind asked for", name_, path));
  }
  return found->second;
}

std::vector<const Setting*> Settings::numbers() const {
  std::vector<const Setting*> found;
  for (const auto& [path, entry] : entries_) {
    if (entry.kind == Kind::quantity || entry.kind == Kind::integer) found.push_back(&entry);
  }
  return found;
}

const Number& Settings::number(std::string_view path) const {
  return setting(path, {Kind::quantity, Kind::integer}).number;
}

double Settings::value_or(std::string_view path, const Point& point, double absent) const {
  const auto found = entries_.find(path);
  if (found == entries_.end()) return absent;
  const Setting& entry = found->second;
  return entry.kind == Kind::quantity || entry.kind == Kind::integer ? entry.number.at(point) : absent;
}

double Settings::constant(std::string_view path) const {
  if (number(path).axis) refuse(path, "expected a single value: this key can be neither a sweep nor a tolerance");
  return number(path).nominal;
}

std::vector<double> Settings::constants(std::string_view path) const {
  std::vector<double> values(count(path));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = constant(fmt::format("{}.{}", path, i));
  return values;
}

const std::string& Settings::word(std::string_view path) const { return setting(path, {Kind::word, Kind::text}).text; }

bool Settings::boolean(std::string_view path) const { return setting(path, {Kind::boolean}).text == "true"; }

const DataFile& Settings::file(std::string_view path) const { return setting(path, {Kind::file}).file; }

ResultRef Settings::named_result(std::string_view path) const { return setting(path, {Kind::result}).named; }

const Handle& Settings::input_handle(std::string_view path) const {
  return setting(path, {Kind::stage, Kind::result}).named.stage->handle();
}

Axes Settings::axes_of(std::initializer_list<std::string_view> paths) const {
  Axes found;
  for (const std::string_view path : paths) {
    for (auto entry = entries_.lower_bound(path); entry != entries_.end() && entry->first.starts_with(path); ++entry) {
      if (is_at_or_below(entry->first, path)) found.add(entry->second.axes);
    }
  }
  return order_.shared_with(found);
}

std::string Settings::locate(std::string_view path) const {
  std::string_view known = path;
  while (!has(known)) {
    const std::size_t dot = known.rfind('.');
    known = known.substr(0, dot == std::string_view::npos ? 0 : dot);
  }
  return fmt::format("{}: {}{}{}", entries_.find(known)->second.where, name_, path.empty() ? "" : ".", path);
}

void Settings::refuse(std::string_view path, const std::string& message) const {
  throw InputError(locate(path) + ": " + message);
}

}  // namespace spurcast
