// Indices, their limit, and the array that most loops fill.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#include "common/allocation.hpp"
#include "common/compiler.hpp"

namespace mv {

using Index = std::uint32_t;
constexpr Index kNone = std::numeric_limits<Index>::max();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// An index within a piece is often packed into 32 bits together with two flags, which leaves it 30.
constexpr std::size_t kMostCells = std::size_t{1} << 30;

struct TooLarge : std::bad_alloc {
  const char* what() const noexcept override {
    return "one patch has over 2^30 cells of one dimension; use more patches, a lower threshold or a lower "
           "max_dim";
  }
};

inline Index checked_index(std::size_t count) {
  if (count >= kMostCells) throw TooLarge();
  return static_cast<Index>(count);
}

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(MV_GNU)
  __builtin_prefetch(address);
#elif defined(MV_SSE2)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

// A vector of plain values. Unlike std::vector it leaves new elements for the caller to fill, and
// a large one grows without being copied.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  Buffer() = default;
  explicit Buffer(std::size_t size) { resize(size); }
  Buffer(std::size_t size, T value) { assign(size, value); }
  Buffer(const T* first, const T* last) { append(first, last); }
  Buffer(const Buffer& other) : Buffer(other.begin(), other.end()) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept { return swap(other), *this; }
  ~Buffer() { mv::release(begin_, bytes_); }

  T* begin() { return begin_; }
  T* end() { return end_; }
  T* data() { return begin_; }
  const T* begin() const { return begin_; }
  const T* end() const { return end_; }
  const T* data() const { return begin_; }
  std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
  bool empty() const { return begin_ == end_; }
  T& operator[](std::size_t i) { return begin_[i]; }
  const T& operator[](std::size_t i) const { return begin_[i]; }
  T& back() { return end_[-1]; }
  const T& back() const { return end_[-1]; }

  void clear() { end_ = begin_; }
  void pop_back() { --end_; }
  void truncate(T* last) { end_ = last; }

  void push_back(T value) {
    if (end_ == limit_) grow(size() + 1);
    *end_++ = value;
  }

  void resize(std::size_t count) {
    if (count > static_cast<std::size_t>(limit_ - begin_)) grow(count);
    end_ = begin_ + count;
  }

  // Adds `count` elements, and returns the first.
  T* extend(std::size_t count) { return resize(size() + count), end_ - count; }

  void append(const T* first, const T* last) {
    std::copy(first, last, extend(static_cast<std::size_t>(last - first)));
  }
  void append(std::initializer_list<T> values) { append(values.begin(), values.end()); }
  void append(const Buffer& other) { append(other.begin(), other.end()); }
  void pad(std::size_t count, T value) { std::fill_n(extend(count), count, value); }
  void assign(std::size_t count, T value) { clear(), pad(count, value); }

  void reserve(std::size_t count) {
    if (count > static_cast<std::size_t>(limit_ - begin_)) grow(count);
  }

  void swap(Buffer& other) noexcept {
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
    std::swap(bytes_, other.bytes_);
  }

 private:
  MV_NOINLINE void grow(std::size_t least) {
    const std::size_t used = size(), count = std::max({least, 2 * used, std::size_t{8}});
    if (count > std::numeric_limits<std::size_t>::max() / 2 / sizeof(T)) throw std::bad_alloc();
    begin_ = static_cast<T*>(enlarge(begin_, bytes_, count * sizeof(T)));
    end_ = begin_ + used, limit_ = begin_ + bytes_ / sizeof(T);
  }

  T *begin_ = nullptr, *end_ = nullptr, *limit_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace mv
