// Plain loops that the compiler builds for several instruction sets, of which the loader picks one.
#pragma once

#include <cstdint>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define SPURCAST_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SPURCAST_VECTORISED
#endif

namespace spurcast {

// Eight doubles at any address, in as few registers as the instruction set needs. The attributes stand on the name,
// because clang ignores an alignment that follows the type. GCC drops them in `auto*` and `auto&`, so spell the type
// out.
using Eight __attribute__((vector_size(64), aligned(8), may_alias)) = double;
using EightWords __attribute__((vector_size(64), aligned(8), may_alias)) = std::uint64_t;
static_assert(alignof(Eight) == alignof(double) && alignof(EightWords) == alignof(std::uint64_t));

}  // namespace spurcast
