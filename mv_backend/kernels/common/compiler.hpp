// What this compiler and this processor offer.
#pragma once

// MinGW takes the branches that MSVC takes, so that a cross-compiler checks them. It could not use AVX2
// anyway, as it does not align the stack for it.
#if defined(__GNUC__) && !defined(_WIN32)
#define MV_GNU
#ifndef __clang__
#define MV_GCC
#endif
#endif

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MV_SSE2
#ifdef MV_GNU
#define MV_AVX2 __attribute__((target("avx2,popcnt,bmi,bmi2")))
#endif
#elif defined(__AARCH64EL__) || defined(_M_ARM64)
#define MV_NEON
#endif

#ifdef MV_GNU
#define MV_INLINE inline __attribute__((always_inline))
#define MV_NOINLINE __attribute__((noinline))
#define MV_UNROLL _Pragma("GCC unroll 4")
#else
#include <intrin.h>
#define MV_INLINE __forceinline
#define MV_NOINLINE __declspec(noinline)
#define MV_UNROLL
#endif

// Before a loop over eight or more doubles. For ARM, gcc would unroll it in full and then leave it scalar.
#if defined(MV_GCC) && defined(MV_NEON)
#define MV_ACROSS_LANES _Pragma("GCC unroll 4")
#else
#define MV_ACROSS_LANES
#endif
