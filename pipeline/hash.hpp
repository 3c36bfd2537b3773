// Checksums and fingerprints (XXH3).
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace spurcast {

std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed = 0);
inline std::uint64_t checksum(std::string_view text) { return checksum(std::as_bytes(std::span(text))); }

// 128 bits, as hexadecimal digits.
std::string digest(std::string_view bytes);

}  // namespace spurcast
