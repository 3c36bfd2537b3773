#include "pipeline/formats/data_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "pipeline/error.hpp"

namespace spurcast {

DataFile read_data_file(const std::filesystem::path& path, std::size_t limit) {
  DataFile file{path.lexically_normal().string(), {}};
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("cannot read {}: {}", file.name, cause));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!stream) throw refuse(std::strerror(errno));
  std::string piece(std::size_t{1} << 16, '\0');
  while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), stream.get())) {
    if (file.bytes.size() + size > limit)
      throw refuse(fmt::format("it is larger than the limit of {} MiB", limit >> 20));
    file.bytes.append(piece, 0, size);
  }
  if (std::ferror(stream.get()) != 0) throw refuse(std::strerror(errno));
  return file;
}

}  // namespace spurcast
