// Memory for arrays. On Linux a large one is mapped directly: malloc would keep it from the system
// after it is freed, and large pages save faults and misses of the TLB.
#pragma once

#include <cstdlib>
#include <cstring>
#include <new>

#include "common/allowance.hpp"

#if defined(__linux__) && !defined(MV_SANITIZE)
#define MV_MAP_LARGE_ARRAYS
#include <sys/mman.h>
#endif

namespace mv {

// From two large pages on, rounding an array up to whole pages wastes at most a third of the mapping.
constexpr std::size_t kLargePage = std::size_t{1} << 21, kLargeArray = 2 * kLargePage;

// Replaces a block of `bytes` by one of at least `wanted` with the same contents, and updates `bytes`.
inline void* enlarge(void* block, std::size_t& bytes, std::size_t wanted) {
#ifdef MV_MAP_LARGE_ARRAYS
  if (wanted >= kLargeArray) {
    // The kernel aligns a mapping to large pages if its length is a multiple of them.
    wanted = (wanted + kLargePage - 1) / kLargePage * kLargePage;
    Allowance::charge(wanted - bytes);
    const bool was_mapped = bytes >= kLargeArray;
    void* mapped = was_mapped
                       ? mremap(block, bytes, wanted, MREMAP_MAYMOVE)
                       : mmap(nullptr, wanted, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    madvise(mapped, wanted, MADV_HUGEPAGE);
    if (!was_mapped && block) std::memcpy(mapped, block, bytes), std::free(block);
    bytes = wanted;
    return mapped;
  }
#endif
  Allowance::charge(wanted - bytes);
  void* moved = std::realloc(block, wanted);
  if (!moved) throw std::bad_alloc();
  bytes = wanted;
  return moved;
}

inline void release(void* block, std::size_t bytes) {
  if (!block) return;
  Allowance::refund(bytes);
#ifdef MV_MAP_LARGE_ARRAYS
  if (bytes >= kLargeArray) return void(munmap(block, bytes));
#endif
  std::free(block);
}

}  // namespace mv
