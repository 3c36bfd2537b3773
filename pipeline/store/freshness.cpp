#include "pipeline/store/freshness.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/store/hdf5.hpp"
#include "pipeline/store/posix_file.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {
namespace {

namespace fs = std::filesystem;

bool has_marker(const fs::path& path) {
  if (!fs::is_regular_file(path)) return false;
  std::string start(std::size_t{1} << 16, '\0');
  start.resize(PosixFile(path, O_RDONLY).read_at(0, std::as_writable_bytes(std::span(start))));
  if (!start.starts_with("\x89HDF")) return false;
  if (start.find(result_marker) != std::string::npos) return true;
  // HDF5's newer layouts keep attributes in a heap, which may lie anywhere.
  try {
    const h5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, h5::file_access()));
    return h5::read_fixed_text(file, "content") == result_marker;
  } catch (const std::runtime_error&) {
    return false;
  }
}

// An attribute that the file lacks is empty.
Node read_json(hid_t file, const std::string& name) {
  return parse_document(h5::read_text(file, name).value_or("{}"), name);
}

NamedTexts read_named_texts(hid_t file, const std::string& name) {
  NamedTexts texts;
  for (const Node& entry : read_json(file, name).children) texts[entry.key] = entry.text;
  return texts;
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
  std::vector<std::string> changes;
  list_changes(read_json(file, "settings"), parse_document(stage.provenance().settings, "settings"), "", changes);
  const Node inputs = read_json(file, "inputs");
  for (const Stage* input : stage.inputs()) {
    const Node* before = inputs.find(input->name());
    if (before != nullptr && before->text != input->provenance().fingerprint)
      changes.push_back("its input " + input->name());
  }
  constexpr std::size_t most_named = 4;
  if (changes.size() > most_named) {
    changes.resize(most_named);
    changes.emplace_back("more");
  }
  if (!changes.empty()) return fmt::format("{} changed", fmt::join(changes, ", "));
  if (h5::read_integer(file, "job_revision") != stage.job().revision) return "the job's method was revised";
  if (h5::read_text(file, "stage") != stage.name()) return "the file holds another stage";
  if (stage.cases() != nullptr) return "a key, an included file or the draws of one of its swept values changed";
  return "its draws changed (seed, samples, sampling or correlations)";
}

std::vector<std::uint64_t> result_offsets(const Stage& stage, hid_t file, const fs::path& path) {
  const std::uint64_t file_size = fs::file_size(path);
  std::vector<std::uint64_t> offsets;
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) {
      if (h5::check(H5Lexists(file, result.name.c_str(), H5P_DEFAULT)) == 0 && !result.is_kept) {
        offsets.push_back(not_stored);
        continue;
      }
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

}  // namespace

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
      if (h5::read_text(file, "fingerprint") != stage.provenance().fingerprint) return explain_change(stage, file);
      for (const Node& dropped : read_json(file, "not_kept").children) {
        const Result* result = stage.find_result(dropped.text);
        if (result != nullptr && result->is_kept) return fmt::format("{} was not kept", result->name);
      }
      result_offsets(stage, file, path);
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

FileIndex read_file_index(const Stage& stage, const fs::path& path) {
  const h5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, h5::file_access()));
  // Where locks do not reach from node to node, another run could have replaced it since the survey.
  if (h5::read_text(file, "fingerprint") != stage.provenance().fingerprint) {
    throw std::runtime_error(fmt::format("{} changed during the run: is another run using its folder?", path.string()));
  }
  FileIndex index{result_offsets(stage, file, path)};
  index.findings.texts = read_named_texts(file, "findings");
  if (const std::optional<std::string> listed = h5::read_text(file, case_findings))
    index.findings.texts[case_findings] = *listed;
  for (const Node& warning : read_json(file, "result_warnings").children)
    index.findings.warnings.push_back(warning.text);
  index.reasons = read_named_texts(file, "reasons");
  index.gleanings.add_encoded(h5::read_text(file, "gleanings").value_or(""));
  return index;
}

}  // namespace spurcast
