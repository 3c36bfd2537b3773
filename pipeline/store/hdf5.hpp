// HDF5's handles, errors and attributes. Only the thread that calls MPI calls HDF5.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "pipeline/study/declaration.hpp"

namespace spurcast::h5 {

// Call before MPI starts. After a failed write HDF5 crashes in its own clean-up, which this turns off.
void start();

// Throws std::runtime_error, with the system's reason where there is one, for a negative return value.
hid_t check(hid_t returned);

class Id {
 public:
  explicit Id(hid_t id) : id_(check(id)) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&&) = delete;
  ~Id();

  operator hid_t() const { return id_; }
  // Closing a file writes it, so that can fail.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

// Without HDF5's file locks, which many parallel file systems lack.
Id file_access();
Id text_type();
hid_t native_type(Type type);

void write_attribute(hid_t object, const std::string& name, hid_t type, const void* data, hsize_t count = 0);
void write_attribute(hid_t object, const std::string& name, const std::string& text);
std::optional<std::string> read_text(hid_t object, const std::string& name);
std::string read_fixed_text(hid_t object, const std::string& name);  // "" where there is none
std::optional<long> read_integer(hid_t object, const std::string& name);

// Writes elements [first, first + count) in row-major order.
void write_range(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void* data);

}  // namespace spurcast::h5
