// Files without a buffer in between: what is written survives a kill, and every failure names the file and its cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

namespace spurcast {

class PosixFile {
 public:
  PosixFile(std::filesystem::path path, int open_flags);
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;
  ~PosixFile();

  int descriptor() const { return descriptor_; }
  // Returns fewer bytes than asked for only at the file's end.
  std::size_t read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  std::uint64_t size() const;
  void resize(std::uint64_t size);
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes);
  void write(std::span<const std::byte> bytes);
  void sync();
  // Lets the disk begin on what has been written, and does not wait for it.
  void begin_sync();
  // Linux's NFS client widens a write to its whole page, and so may undo what another node has written beside it,
  // unless the file has a lock on a part of it. This takes one that is in nobody's way, where locks exist.
  void keep_writes_exact();
  // A network file system may report a failed write only here.
  void close();

 private:
  [[noreturn]] void fail(std::string_view action) const;

  std::filesystem::path path_;
  int descriptor_;
};

// Syncs `complete` and renames it, so that `path` is whole or as it was, even after a power cut.
void publish(const std::filesystem::path& complete, const std::filesystem::path& path);

// Writes through a temporary file beside it. Does nothing where the file holds this text already.
void replace_file(const std::filesystem::path& path, std::string_view text);

void rename_file(const std::filesystem::path& from, const std::filesystem::path& to);
void remove_file(const std::filesystem::path& path);
void make_folders(const std::filesystem::path& path);

enum class FileSystem {
  local,           // one node's: tmpfs, ext4, XFS and their kin
  parallel,        // Lustre and GPFS, on which writes from several nodes to one page keep each other
  loosely_shared,  // NFS, and any other that is not known to do so
};
FileSystem file_system_of(const std::filesystem::path& path);

// What a file takes on the disk, without its holes; 0 where it is gone.
std::uint64_t allocated_bytes(const std::filesystem::path& path);

// For a path that need not exist yet.
std::uint64_t free_bytes(std::filesystem::path path);

}  // namespace spurcast
