// Shares one loop of a reduction among threads, for a piece that has the machine to itself.
#pragma once

#include <cstddef>
#include <functional>

#include "common/buffer.hpp"

namespace mv {

// Calls work(k) for each k < shares, on this thread and up to `threads` - 1 others, which end with the call.
// An error in any of them stops all, and is thrown here.
void share_out(std::size_t threads, std::size_t shares, const std::function<void(std::size_t)>& work);

// An array for several threads to fill. Those that met on a fresh page would each have the system clear one.
template <class T>
Buffer<T> shared_buffer(std::size_t size, std::size_t threads) {
  constexpr std::size_t kStep = kLargePage / sizeof(T);
  Buffer<T> buffer(size);
  if (threads > 1)
    share_out(threads, (size + kStep - 1) / kStep, [&](std::size_t k) { buffer[k * kStep] = {}; });
  return buffer;
}

}  // namespace mv
