// What a model returns: a value or the reason why there is none, and the caveats on it.
// The values of Status and the bits of Flags are stored in results: never renumber them.
#pragma once

#include <cstdint>
#include <string>
#include <utility>

namespace spurcast {

// Why a point has no answer.
enum class Status : std::uint8_t { good = 0, collision = 1, not_converged = 2, impossible = 3, overcoupled = 4 };

// Caveats on a point that has an answer. Later stages inherit them.
using Flags = std::uint32_t;
namespace flag {
inline constexpr Flags beyond_table = 1U << 0;
inline constexpr Flags bistable = 1U << 1;
inline constexpr Flags core_driven_hard = 1U << 2;
inline constexpr Flags cores_interact = 1U << 3;
inline constexpr Flags accuracy_missed = 1U << 4;
inline constexpr Flags beyond_self_resonance = 1U << 5;
inline constexpr Flags marginal = 1U << 6;
inline constexpr Flags oscillating = 1U << 7;
inline constexpr Flags incomplete = 1U << 8;
inline constexpr Flags current_over_limit = 1U << 9;
}  // namespace flag

// All of an outcome but its value.
struct Standing {
  Status status = Status::good;
  Flags flags = 0;
  std::string reason;  // for the user, where there is no answer: "the core does not fit: its diameter is ..."

  bool ok() const { return status == Status::good; }
};

Standing no_answer(Status status, std::string reason);
Standing impossible(std::string reason);

// A function returns its value, {value, flags}, or no_answer(...). It passes another's failure on as
// `return other.standing();`.
template <class T>
struct Outcome : Standing {
  Outcome() = default;
  Outcome(T found, Flags caveats = 0) : Standing{Status::good, caveats, {}}, value(std::move(found)) {}
  Outcome(Standing failure) : Standing(std::move(failure)) {}

  const Standing& standing() const { return *this; }

  T value{};  // means nothing unless ok()
};

}  // namespace spurcast
