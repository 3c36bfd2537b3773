#include "pipeline/store/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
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

std::uint64_t PosixFile::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read");
  return status.st_size;
}

void PosixFile::resize(std::uint64_t size) {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail("write");
}

void PosixFile::write_at(std::uint64_t offset, std::span<const std::byte> bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t size =
        ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (size < 0 && errno != EINTR) fail("write");
    if (size > 0) done += size;
  }
}

void PosixFile::keep_writes_exact() {
  constexpr off_t beyond_any_file = off_t{1} << 60;
  struct flock lock {};
  lock.l_type = F_RDLCK;  // shared, so every rank can hold it
  lock.l_whence = SEEK_SET;
  lock.l_start = beyond_any_file;
  lock.l_len = 1;
  ::fcntl(descriptor_, F_OFD_SETLK, &lock);  // where this fails, reading the blocks back finds any harm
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

void PosixFile::begin_sync() {
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);  // a failed write is left for a sync to report
}

void PosixFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void rename_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) throw std::runtime_error(fmt::format("cannot write {}: {}", to.string(), error.message()));
}

void remove_file(const fs::path& path) {
  std::error_code error;
  fs::remove(path, error);
  if (error) throw std::runtime_error(fmt::format("cannot remove {}: {}", path.string(), error.message()));
}

void publish(const fs::path& complete, const fs::path& path) {
  PosixFile(complete, O_WRONLY).sync();
  rename_file(complete, path);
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

FileSystem file_system_of(const fs::path& path) {
  // Those that are not part of Linux are not in its header.
  constexpr std::uint32_t zfs = 0x2FC12FC1;
  constexpr std::uint32_t lustre = 0x0BD00BD0;
  constexpr std::uint32_t gpfs = 0x47504653;
  struct statfs found {};
  if (::statfs(path.c_str(), &found) != 0) return FileSystem::loosely_shared;
  switch (static_cast<std::uint32_t>(found.f_type)) {
    case TMPFS_MAGIC:
    case EXT4_SUPER_MAGIC:
    case XFS_SUPER_MAGIC:
    case BTRFS_SUPER_MAGIC:
    case F2FS_SUPER_MAGIC:
    case OVERLAYFS_SUPER_MAGIC:
    case zfs: return FileSystem::local;
    case lustre:
    case gpfs: return FileSystem::parallel;
    default: return FileSystem::loosely_shared;
  }
}

std::uint64_t allocated_bytes(const fs::path& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 ? std::uint64_t{S_BLKSIZE} * status.st_blocks : 0;
}

std::uint64_t free_bytes(fs::path path) {
  std::error_code error;
  for (path = fs::absolute(path); !fs::exists(path, error) && path.has_relative_path();) path = path.parent_path();
  return fs::space(path, error).available;  // the largest value where it cannot be told
}

}  // namespace spurcast
