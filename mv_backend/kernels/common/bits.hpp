// The choice of instruction set. A tag from isa/ chooses among the overloads of a unit.
#pragma once

#include <cstdlib>

#include "common/isa/general.hpp"
#if defined(MV_AVX2)
#include "common/isa/avx2.hpp"
#elif defined(MV_SSE2)
#include "common/isa/sse2.hpp"
#elif defined(MV_NEON)
#include "common/isa/neon.hpp"
#endif

namespace mv {

// The instructions that every processor of this family has.
#if defined(MV_SSE2)
using Baseline = Sse2;
#elif defined(MV_NEON)
using Baseline = Neon;
#else
using Baseline = General;
#endif

#ifdef MV_AVX2
// Flattened, so that everything `work` calls is compiled for the wider instructions too. With the sanitizers'
// checks, such a function would take minutes to compile.
#ifdef MV_SANITIZE
#define MV_FLATTEN
#else
#define MV_FLATTEN __attribute__((flatten))
#endif
template <class Work>
MV_AVX2 MV_FLATTEN auto run_wide(Work& work) {
  return work(Avx2{});
}

inline bool has_wide_instructions() {
  static const bool has = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                          __builtin_cpu_supports("popcnt") && !std::getenv("MV_BACKEND_BASELINE");
  return has;
}
#endif

// Calls work(Avx2{}) or work(Baseline{}), whichever this processor can run.
template <class Work>
auto dispatch(Work&& work) {
#ifdef MV_AVX2
  if (has_wide_instructions()) return run_wide(work);
#endif
  return work(Baseline{});
}

}  // namespace mv
