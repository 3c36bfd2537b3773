// The instruction sets for which Highway compiles a kernel. Include this before any of its headers.
//
// Arm's scalable vectors have no size when they are compiled, so they can be no members of a struct and have no
// operators. Every processor that has them also has NEON, which the kernels use there.
#pragma once

#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
