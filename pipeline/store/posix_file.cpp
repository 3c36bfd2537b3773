#include "pipeline/store/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace spurcast {

namespace fs = std::filesystem;

PosixFile::PosixFile(fs::path path, int open_flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), open_flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail((open_flags & O_CREAT) != 0 ? "write" : "open");
}

PosixFile::~PosixFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void PosixFile::fail(std::string_view action) const {
  const char* cause = std::strerror(errno);
  throw std::runtime_error(fmt::format("cannot {} {}: {}", action, path_.string(), cause));
}

std::size_t PosixFile::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t size =
        ::pread(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (size == 0) break;
    if (size < 0 && errno != EINTR) fail("read");
    if (size > 0) done += size;
  }
  return done;
}

void PosixFile::write(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t size = ::write(descriptor_, bytes.data(), bytes.size());
    if (size < 0 && errno != EINTR) fail("write");
    if (size > 0) bytes = bytes.subspan(size);
  }
}

void PosixFile::sync() {
  // EINVAL: this file system has nothing to sync.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void PosixFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void publish(const fs::path& complete, const fs::path& path) {
  PosixFile(complete, O_WRONLY).sync();
  std::error_code error;
  fs::rename(complete, path, error);
  if (error) throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.message()));
  PosixFile(fs::absolute(path).parent_path(), O_RDONLY | O_DIRECTORY).sync();
}

void replace_file(const fs::path& path, std::string_view text) {
  if (fs::exists(path)) {
    std::string old(text.size() + 1, '\0');
    old.resize(PosixFile(path, O_RDONLY).read_at(0, std::as_writable_bytes(std::span(old))));
    if (old == text) return;
  }
  const fs::path temporary = path.string() + ".partial";
  PosixFile file(temporary, O_WRONLY | O_CREAT | O_TRUNC);
  file.write(std::as_bytes(std::span(text)));
  file.close();
  publish(temporary, path);
}

void make_folders(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw std::runtime_error(fmt::format("cannot make the folder {}: {}", path.string(), error.message()));
}

std::uint64_t free_bytes(fs::path path) {
  std::error_code error;
  for (path = fs::absolute(path); !fs::exists(path, error) && path.has_relative_path();) path = path.parent_path();
  return fs::space(path, error).available;  // the largest value where it cannot be told
}

}  // namespace spurcast
