#include "pipeline/store/hdf5.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <vector>

namespace spurcast::h5 {

void start() {
  H5dont_atexit();
  H5open();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

hid_t check(hid_t returned) {
  if (returned >= 0) return returned;
  if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO)
    throw std::runtime_error(std::strerror(errno));
  std::string cause = "HDF5 failed";
  const auto innermost = [](unsigned position, const H5E_error2_t* error, void* text) -> herr_t {
    if (position == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  std::erase(cause, '\n');
  throw std::runtime_error(cause);
}

Id::~Id() {
  if (id_ >= 0) H5Idec_ref(id_);
}

Id file_access() {
  Id access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_file_locking(access, false, true));
  // HDF5 2 would otherwise write a newer layout, in which the marker is not near the start.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST));
  check(H5Pset_sieve_buf_size(access, 0));  // it would read back what is about to be overwritten
  return access;
}

Id text_type() {
  Id type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

hid_t native_type(Type type) {
  return type == Type::byte ? H5T_NATIVE_UINT8 : type == Type::mask ? H5T_NATIVE_UINT32 : H5T_NATIVE_DOUBLE;
}

void write_attribute(hid_t object, const std::string& name, hid_t type, const void* data, hsize_t count) {
  const Id space(count == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr));
  const Id attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, data));
}

void write_attribute(hid_t object, const std::string& name, const std::string& text) {
  const char* letters = text.c_str();
  write_attribute(object, name, text_type(), &letters);
}

namespace {

bool read_scalar(hid_t object, const std::string& name, hid_t type, void* data) {
  if (H5Aexists(object, name.c_str()) <= 0) return false;
  const Id attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  return H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))) == 1 && H5Aread(attribute, type, data) >= 0;
}

}  // namespace

std::optional<std::string> read_text(hid_t object, const std::string& name) {
  char* letters = nullptr;
  if (!read_scalar(object, name, text_type(), &letters) || letters == nullptr) return {};
  std::string text = letters;
  H5free_memory(letters);
  return text;
}

std::string read_fixed_text(hid_t object, const std::string& name) {
  std::array<char, 256> letters{};
  const Id type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, letters.size()));
  return read_scalar(object, name, type, letters.data()) ? letters.data() : "";
}

std::optional<long> read_integer(hid_t object, const std::string& name) {
  long value = 0;
  return read_scalar(object, name, H5T_NATIVE_LONG, &value) ? std::optional(value) : std::nullopt;
}

void write_range(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void* data) {
  if (count == 0) return;
  const Id space(H5Dget_space(dataset));
  const int rank = H5Sget_simple_extent_ndims(space);
  if (rank == 0) {
    check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    return;
  }
  std::vector<hsize_t> shape(rank);
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  std::vector<hsize_t> start(rank);
  const auto* bytes = static_cast<const std::byte*>(data);
  // A range is a few boxes, each whole in its last axes, and so each one run of bytes in the file.
  while (count > 0) {
    hsize_t rest = first;
    for (int axis = rank - 1; axis >= 0; rest /= shape[axis--]) start[axis] = rest % shape[axis];
    std::vector<hsize_t> box(rank, 1);
    hsize_t size = 1;
    for (int axis = rank - 1; axis >= 0; --axis) {
      box[axis] = std::min(shape[axis] - start[axis], count / size);
      size *= box[axis];
      if (box[axis] < shape[axis]) break;
    }
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, box.data(), nullptr));
    check(H5Dwrite(dataset, type, Id(H5Screate_simple(rank, box.data(), nullptr)), space, H5P_DEFAULT, bytes));
    bytes += size * H5Tget_size(type);
    first += size;
    count -= size;
  }
}

}  // namespace spurcast::h5
