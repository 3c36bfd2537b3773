// The values of `status` and the bits of `flags`. They are stored in results: never renumber them.
#pragma once

#include <cstdint>

namespace spurcast {

// Why a point has no answer.
namespace status {
inline constexpr std::uint8_t good = 0;
inline constexpr std::uint8_t collision = 1;
inline constexpr std::uint8_t not_converged = 2;
inline constexpr std::uint8_t impossible = 3;
inline constexpr std::uint8_t overcoupled = 4;
}  // namespace status

// Caveats on a point that has an answer. Later stages inherit them.
namespace flag {
inline constexpr std::uint32_t beyond_table = 1U << 0;
inline constexpr std::uint32_t bistable = 1U << 1;
inline constexpr std::uint32_t core_driven_hard = 1U << 2;
inline constexpr std::uint32_t cores_interact = 1U << 3;
inline constexpr std::uint32_t accuracy_missed = 1U << 4;
inline constexpr std::uint32_t beyond_self_resonance = 1U << 5;
inline constexpr std::uint32_t marginal = 1U << 6;
inline constexpr std::uint32_t oscillating = 1U << 7;
inline constexpr std::uint32_t incomplete = 1U << 8;
}  // namespace flag

}  // namespace spurcast
