// Working arrays whose memory is used again. The system clears each fresh page, which for an image takes as
// long as a third of all the scans.
#pragma once

#include <mutex>

#include "common/buffer.hpp"

namespace mv::matching {

// The blocks that were freed last. Nobody waits for the lock, which a forked child may find taken for good.
class SpareBlocks {
 public:
  static Buffer<char> take(std::size_t bytes) {
    if (bytes < kLeast) return Buffer<char>(bytes);
    bytes = std::max(bytes, kLargeArray);  // From this size on, a block has large pages.
    SpareBlocks& spare = instance();
    if (const std::unique_lock lock(spare.mutex_, std::try_to_lock); lock) {
      for (std::size_t k = spare.blocks_.size(); k-- > 0;) {
        if (spare.blocks_[k].size() == bytes) return spare.remove(k);
      }
    }
    return Buffer<char>(bytes);
  }

  static void give(Buffer<char> block) {
    if (block.size() < kLeast || block.size() > kMost / 2) return;
    SpareBlocks& spare = instance();
    if (const std::unique_lock lock(spare.mutex_, std::try_to_lock); lock) {
      while (spare.bytes_ + block.size() > kMost) spare.remove(0);
      spare.bytes_ += block.size(), spare.blocks_.push_back(std::move(block));
    }
  }

 private:
  // The bytes of the smallest block that is worth keeping, and of all those that are kept.
  static constexpr std::size_t kLeast = kLargePage / 8, kMost = 10 * kLargeArray;

  // So `give` never allocates.
  SpareBlocks() { blocks_.reserve(kMost / kLargeArray); }

  // Never destroyed, as a thread may still be at work when the process exits.
  static SpareBlocks& instance() {
    static SpareBlocks* spare = new SpareBlocks;
    return *spare;
  }

  Buffer<char> remove(std::size_t k) {
    Buffer<char> block = std::move(blocks_[k]);
    bytes_ -= block.size(), blocks_.erase(blocks_.begin() + k);
    return block;
  }

  std::mutex mutex_;
  std::vector<Buffer<char>> blocks_;
  std::size_t bytes_ = 0;
};

// An array of plain values, of a fixed size.
template <class T>
class Scratch {
 public:
  explicit Scratch(std::size_t count) : block_(SpareBlocks::take(count * sizeof(T))) {}
  Scratch(std::size_t count, T value) : Scratch(count) { std::fill_n(data(), count, value); }
  Scratch(Scratch&&) = default;
  ~Scratch() { release(); }

  void release() { SpareBlocks::give(std::move(block_)); }

  T* data() { return reinterpret_cast<T*>(block_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(block_.data()); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }

 private:
  Buffer<char> block_;
};

}  // namespace mv::matching
