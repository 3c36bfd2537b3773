#include "pipeline/store/stage_file.hpp"

#include <hdf5_hl.h>

#include <iterator>
#include <map>
#include <sstream>

#include "pipeline/json.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/store/freshness.hpp"
#include "pipeline/store/hdf5.hpp"

namespace spurcast {
namespace {

using h5::check;
using h5::Id;
using h5::write_attribute;

// A large result begins on a page of the file, so that its blocks can be whole pages.
constexpr hsize_t page_bytes = 4096;
constexpr hsize_t least_aligned_bytes = 1 << 20;

template <class T, class Value>
void write_column(hid_t dataset, hid_t type, std::uint64_t size, Value value) {
  std::vector<T> piece(std::min<std::uint64_t>(size, 1 << 16));
  for (std::uint64_t first = 0; first < size; first += piece.size()) {
    const std::uint64_t count = std::min<std::uint64_t>(piece.size(), size - first);
    for (std::uint64_t i = 0; i < count; ++i) piece[i] = value(first + i);
    h5::write_range(dataset, type, first, count, piece.data());
  }
}

class Writer {
 public:
  explicit Writer(hid_t file) : file_(file) {}

  Id add_result(const Result& result) {
    std::vector<AxisRef> axes(result.point_axes.begin(), result.point_axes.end());
    axes.insert(axes.end(), result.own_axes.begin(), result.own_axes.end());
    if (result.type == Type::complex) axes.push_back(part_);
    Id dataset = create_on_axes(result.name, h5::native_type(result.type), axes, result.unit, result.description);
    for (const auto& [name, text] : result.attributes) {
      if (name != "flag_values" && name != "flag_masks") {
        write_attribute(dataset, name, text);
        continue;
      }
      std::istringstream words(text);
      const std::vector<std::uint32_t> values{std::istream_iterator<std::uint32_t>(words), {}};
      write_attribute(dataset, name, H5T_NATIVE_UINT32, values.data(), values.size());
    }
    return dataset;
  }

  void add_number(const Number& number) {
    const Id dataset =
        create_on_axes(number.name, H5T_NATIVE_DOUBLE, {number.axis}, number.unit,
                       number.distribution ? "The drawn values of this key" : "The swept values of this key");
    write_column<double>(dataset, H5T_NATIVE_DOUBLE, number.axis->size(), number.on_axis);
  }

 private:
  Id create(const std::string& name, hid_t type, const std::vector<hsize_t>& shape, const std::string& unit,
            const std::string& description) const {
    const Id creation(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_obj_track_times(creation, false));
    check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    if (H5Tget_class(type) != H5T_STRING) check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    const Id space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    Id dataset(H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
    write_attribute(dataset, "units", unit.empty() ? "1" : unit);
    write_attribute(dataset, "description", description);
    return dataset;
  }

  Id create_on_axes(const std::string& name, hid_t type, const std::vector<AxisRef>& axes, const std::string& unit,
                    const std::string& description) {
    std::vector<hsize_t> shape;
    shape.reserve(axes.size());
    for (const AxisRef& axis : axes) shape.push_back(axis->size());
    Id dataset = create(name, type, shape, unit, description);
    for (unsigned i = 0; i < axes.size(); ++i) {
      check(H5DSattach_scale(dataset, scale(*axes[i]), i));
      check(H5DSset_label(dataset, i, axes[i]->name.c_str()));
    }
    return dataset;
  }

  hid_t scale(const Axis& axis) {
    if (const auto known = scales_.find(axis.name); known != scales_.end()) {
      if (H5Sget_simple_extent_npoints(Id(H5Dget_space(known->second))) == static_cast<hssize_t>(axis.size()))
        return known->second;
      throw std::logic_error("two axes of different lengths are named " + axis.name);
    }
    if (check(H5Lexists(file_, axis.name.c_str(), H5P_DEFAULT)) > 0) {
      return scales_.emplace(axis.name, Id(H5Dopen2(file_, axis.name.c_str(), H5P_DEFAULT))).first->second;
    }
    const Id text = h5::text_type();
    const hid_t type = !axis.labels.empty() ? hid_t{text} : axis.values.empty() ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
    Id dataset = create(axis.name, type, {axis.size()}, axis.unit, axis.description);
    if (!axis.labels.empty()) {
      write_column<const char*>(dataset, type, axis.size(), [&](std::uint64_t i) { return axis.labels[i].c_str(); });
    } else if (axis.values.empty()) {
      write_column<std::int64_t>(dataset, type, axis.size(), [](std::uint64_t i) { return i; });
    } else {
      h5::write_range(dataset, type, 0, axis.size(), axis.values.data());
    }
    constexpr const char* kinds[] = {"sample", "sweep", "pose", "own"};
    write_attribute(dataset, "kind", kinds[static_cast<int>(axis.kind)]);
    if (!axis.captions.empty()) write_attribute(dataset, "captions", json::strings(axis.captions));
    check(H5DSset_scale(dataset, axis.name.c_str()));
    return scales_.emplace(axis.name, std::move(dataset)).first->second;
  }

  hid_t file_;
  std::map<std::string, Id> scales_;
  AxisRef part_ = std::make_shared<Axis>(Axis{"part", "1", "0 is the real part and 1 the imaginary", {}, {}, 2});
};

void write_cases(hid_t file, const Cases& cases) {
  std::vector<std::string> axes;
  for (const AxisRef& axis : cases.axes()) axes.push_back(axis->name);
  std::vector<std::string> settings(cases.size());
  for (std::size_t k = 0; k < cases.size(); ++k) settings[k] = cases[k].provenance().settings;
  write_attribute(file, "case_axes", json::strings(axes));
  write_attribute(file, "case_settings", json::array(settings));
}

void write_root_attributes(hid_t file, const Stage& stage, const std::string& program_version) {
  // Of fixed length, so that its letters stand in the file's first header.
  const Id marker(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(marker, result_marker.size() + 1));
  write_attribute(file, "content", marker, std::string(result_marker).c_str());

  const std::uint64_t seed = stage.sampler().seed();
  json::Members inputs;
  for (const Stage* input : stage.inputs())
    inputs.emplace_back(input->name(), json::string(input->provenance().fingerprint));
  write_attribute(file, "format_version", H5T_NATIVE_INT, &results_format);
  write_attribute(file, "program_version", program_version);
  write_attribute(file, "stage", stage.name());
  write_attribute(file, "job", stage.job().name);
  write_attribute(file, "job_revision", H5T_NATIVE_INT, &stage.job().revision);
  write_attribute(file, "settings", stage.provenance().settings);
  write_attribute(file, "seed", H5T_NATIVE_UINT64, &seed);
  write_attribute(file, "fingerprint", stage.provenance().fingerprint);
  write_attribute(file, "inputs", json::object(inputs));
  write_attribute(file, "warnings", json::strings(stage.warnings()));
  if (stage.cases() != nullptr) write_cases(file, *stage.cases());
  std::vector<std::string> dropped;
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) {
      if (!result.is_kept) dropped.push_back(result.name);
    }
  }
  if (!dropped.empty()) write_attribute(file, "not_kept", json::strings(dropped));
}

// Each dropped result of the first task at that one point, as worst_point.NAME.
void write_worst_point(hid_t file, const Stage& stage, std::uint64_t point) {
  Writer writer(file);
  const Task& task = stage.tasks().front();
  if (task.kept_bytes() == task.point_bytes()) return;
  write_attribute(file, "worst_point", H5T_NATIVE_UINT64, &point);
  for (const Result& result : task.results) {
    if (result.is_kept) continue;
    std::vector<double> values(result.point_doubles());
    stage.stored().read(result, point, 1, values);
    Result single = result;
    single.name = "worst_point." + result.name;
    single.point_axes = {};
    h5::write_range(writer.add_result(single), H5T_NATIVE_DOUBLE, 0, values.size(), values.data());
  }
}

std::string texts_as_json(const NamedTexts& texts) {
  json::Members members;
  for (const auto& [name, text] : texts) members.emplace_back(name, json::string(text));
  return json::object(members);
}

}  // namespace

std::vector<std::uint64_t> create_stage_file(const Stage& stage, const std::filesystem::path& path,
                                             const std::string& program_version) {
  const Id access = h5::file_access();
  check(H5Pset_alignment(access, least_aligned_bytes, page_bytes));
  Id file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
  write_root_attributes(file, stage, program_version);
  std::vector<std::uint64_t> offsets;
  {
    Writer writer(file);
    for (const Task& task : stage.tasks()) {
      for (const Result& result : task.results) {
        offsets.push_back(result.is_kept ? H5Dget_offset(writer.add_result(result)) : not_stored);
        if (result.is_kept && result.point_bytes() == 0) offsets.back() = 0;  // HDF5 gives it no place
      }
    }
    for (const Number* number : stage.stored_numbers()) writer.add_number(*number);
  }
  file.close();
  return offsets;
}

void finish_stage_file(const Stage& stage, const std::filesystem::path& path, const Timing& timing) {
  Id file(H5Fopen(path.c_str(), H5F_ACC_RDWR, h5::file_access()));
  const Findings& findings = stage.stored().findings();
  if (findings.worst_point) write_worst_point(file, stage, *findings.worst_point);
  NamedTexts texts = findings.texts;
  if (const auto listed = texts.extract(case_findings)) write_attribute(file, case_findings, listed.mapped());
  write_attribute(file, "findings", texts_as_json(texts));
  write_attribute(file, "result_warnings", json::strings(findings.warnings));
  write_attribute(file, "reasons", texts_as_json(stage.stored().reasons()));
  if (const std::string gleanings = stage.stored().gleanings().encode(); !gleanings.empty())
    write_attribute(file, "gleanings", gleanings);
  write_attribute(file, "timing_compute", H5T_NATIVE_DOUBLE, &timing.compute);
  write_attribute(file, "timing_wait", H5T_NATIVE_DOUBLE, &timing.wait);
  write_attribute(file, "timing_input", H5T_NATIVE_DOUBLE, &timing.input);
  write_attribute(file, "timing_output", H5T_NATIVE_DOUBLE, &timing.output);
  write_attribute(file, "timing_wall", H5T_NATIVE_DOUBLE, &timing.wall);
  write_attribute(file, "timing_serial", H5T_NATIVE_DOUBLE, &timing.serial);
  write_attribute(file, "timing_ranks", H5T_NATIVE_INT, &timing.ranks);
  file.close();
}

double stage_file_bytes(const Stage& stage) {
  constexpr double header = 1024;
  double bytes = 8 * header + static_cast<double>(stage.provenance().settings.size());
  for (std::size_t k = 0; stage.cases() != nullptr && k < stage.cases()->size(); ++k)
    bytes += static_cast<double>((*stage.cases())[k].provenance().settings.size()) + header;
  for (const Task& task : stage.tasks()) {
    const double values = static_cast<double>(task.axes.points()) * static_cast<double>(task.kept_bytes());
    const double padding = values >= least_aligned_bytes ? page_bytes : 0;
    bytes += values + (header + padding) * static_cast<double>(task.results.size());
  }
  for (const AxisRef& axis : stage.axes()) bytes += 8 * static_cast<double>(axis->size()) + header;
  for (const Number* number : stage.stored_numbers()) bytes += 8 * static_cast<double>(number->axis->size()) + header;
  return bytes;
}

}  // namespace spurcast
