#include "pipeline/hash.hpp"

#include <fmt/format.h>
#include <xxhash.h>

// The same hash by the processor's widest vectors. Null unless the library was built with its dispatcher.
extern "C" [[gnu::weak]] XXH64_hash_t XXH3_64bits_withSeed_dispatch(const void*, std::size_t, XXH64_hash_t);

namespace spurcast {

std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed) {
  if (XXH3_64bits_withSeed_dispatch != nullptr) return XXH3_64bits_withSeed_dispatch(bytes.data(), bytes.size(), seed);
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::string digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace spurcast
