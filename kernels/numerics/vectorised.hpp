// Plain loops that the compiler builds for several instruction sets, of which the loader picks one.
#pragma once

#include <cstdint>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define SPURCAST_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SPURCAST_VECTORISED
#endif

namespace spurcast {

// Eight doubles at any address, in as few registers as the instruction set needs.
using Eight = double __attribute__((vector_size(64), aligned(8), may_alias));
using EightWords = std::uint64_t __attribute__((vector_size(64), aligned(8), may_alias));

}  // namespace spurcast
