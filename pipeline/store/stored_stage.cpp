#include "pipeline/store/stored_stage.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/stopwatch.hpp"
#include "pipeline/store/hdf5.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

thread_local double reading_seconds = 0;

bool has_marker(const fs::path& path) {
  if (!fs::is_regular_file(path)) return false;
  std::string start(std::size_t{1} << 16, '\0');
  start.resize(PosixFile(path, O_RDONLY).read_at(0, std::as_writable_bytes(std::span(start))));
  return start.starts_with("\x89HDF") && start.find(result_marker) != std::string::npos;
}

bool same(const Node& a, const Node& b) {
  return a.key == b.key && a.text == b.text && std::ranges::equal(a.children, b.children, same);
}

void list_changes(const Node& old, const Node& now, const std::string& path, std::vector<std::string>& changes) {
  if (same(old, now)) return;
  const bool is_value = now.find("hash") != nullptr || now.find("distribution") != nullptr;
  if (!old.is(Node::Form::map) || !now.is(Node::Form::map) || is_value) {
    const Node* file = now.find("hash") != nullptr ? now.find("file") : nullptr;
    return changes.push_back(file != nullptr ? fmt::format("{} ({})", path, file->text) : path);
  }
  const auto below = [&](const Node& child) { return path.empty() ? child.key : path + "." + child.key; };
  for (const Node& child : now.children) {
    const Node* before = old.find(child.key);
    before != nullptr ? list_changes(*before, child, below(child), changes) : changes.push_back(below(child));
  }
  for (const Node& child : old.children) {
    if (now.find(child.key) == nullptr) changes.push_back(below(child));
  }
}

std::string explain_change(const Stage& stage, hid_t file) {
  const auto stored = [&](const std::string& name) {
    return parse_document(h5::read_text(file, name).value_or("{}"), name);
  };
  std::vector<std::string> changes;
  list_changes(stored("settings"), parse_document(stage.resolved(), "settings"), "", changes);
  const Node inputs = stored("inputs");
  for (const Stage* input : stage.inputs()) {
    const Node* before = inputs.find(input->name());
    if (before != nullptr && before->text != input->fingerprint()) changes.push_back("its input " + input->name());
  }
  if (changes.size() > 4) changes.resize(4), changes.emplace_back("more");
  if (!changes.empty()) return fmt::format("{} changed", fmt::join(changes, ", "));
  if (h5::read_integer(file, "job_revision") != stage.job().revision) return "the job's method was revised";
  if (h5::read_text(file, "stage") != stage.name()) return "the file holds another stage";
  return "its draws changed (seed, samples, sampling or correlations)";
}

}  // namespace

std::vector<std::uint64_t> result_offsets(const Stage& stage, const fs::path& path) {
  const h5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, h5::file_access()));
  const std::uint64_t file_size = fs::file_size(path);
  std::vector<std::uint64_t> offsets;
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) {
      const h5::Id dataset(H5Dopen2(file, result.name.c_str(), H5P_DEFAULT));
      const std::uint64_t bytes = task.axes.points() * result.point_bytes();
      const haddr_t offset = bytes == 0 ? 0 : H5Dget_offset(dataset);
      if (offset == HADDR_UNDEF || H5Dget_storage_size(dataset) != bytes || offset + bytes > file_size ||
          H5Tequal(h5::Id(H5Dget_type(dataset)), h5::native_type(result.type)) <= 0) {
        throw std::runtime_error(fmt::format("{} is not as spurcast stored it in {}", result.name, path.string()));
      }
      offsets.push_back(offset);
    }
  }
  return offsets;
}

std::string reason_to_run(const Stage& stage, const fs::path& path) {
  std::error_code unreachable;
  if (!fs::exists(fs::symlink_status(path, unreachable))) return "no result yet";
  if (!has_marker(path)) {
    throw InputError(fmt::format(
        "{} is not a result of spurcast, and stage {} would replace it. Move it, or choose another folder with -o",
        path.string(), stage.name()));
  }
  long format = 0;
  try {
    const h5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, h5::file_access()));
    format = h5::read_integer(file, "format_version").value_or(0);
    if (format <= results_format) {
      if (h5::read_text(file, "fingerprint") != stage.fingerprint()) return explain_change(stage, file);
      result_offsets(stage, path);
      return "";
    }
  } catch (const std::runtime_error&) {
    return "its file is damaged or was edited";
  }
  throw InputError(
      fmt::format("{} has results format {}, which is newer than format {} that this spurcast reads. Upgrade spurcast, "
                  "or choose another folder with -o",
                  path.string(), format, results_format));
}

StoredStage::StoredStage(const Stage& stage, const fs::path& path, const std::vector<std::uint64_t>& offsets)
    : path_(path), file_(path, O_RDONLY) {
  auto offset = offsets.begin();
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) offsets_[result.name] = *offset++;
  }
}

void StoredStage::read(const Result& result, std::uint64_t first_point, std::span<double> out) const {
  const Stopwatch watch;
  const auto fetch = [&](std::span<std::byte> bytes) {
    if (file_.read_at(offsets_.at(result.name) + first_point * result.point_bytes(), bytes) != bytes.size()) {
      throw std::runtime_error(fmt::format("cannot read {}: it was cut short during the run", path_.string()));
    }
  };
  const auto widen = [&](auto narrow) {
    narrow.resize(out.size());
    fetch(std::as_writable_bytes(std::span(narrow)));
    std::ranges::copy(narrow, out.begin());
  };
  if (result.type == Type::byte) {
    widen(std::vector<std::uint8_t>());
  } else if (result.type == Type::mask) {
    widen(std::vector<std::uint32_t>());
  } else {
    fetch(std::as_writable_bytes(out));
  }
  reading_seconds += watch.seconds();
}

double StoredStage::seconds_reading() { return reading_seconds; }

}  // namespace spurcast
