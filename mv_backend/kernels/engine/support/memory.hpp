// Arrays that do not touch their memory before it is used.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <limits>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace mv {

using Index = std::uint32_t;
constexpr Index kNone = std::numeric_limits<Index>::max();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Indices within a piece share their word with two flags.
constexpr std::size_t kMostCells = std::size_t{1} << 30;

struct TooLarge : std::bad_alloc {
  const char* what() const noexcept override {
    return "one patch has over 2^30 cells of one dimension; use more patches, a lower threshold or a lower max_dim";
  }
};

inline Index checked_index(std::size_t count) {
  if (count >= kMostCells) throw TooLarge();
  return static_cast<Index>(count);
}

template <class T>
struct LeaveUninitialised : std::allocator<T> {
  template <class U>
  struct rebind {
    using other = LeaveUninitialised<U>;
  };
  LeaveUninitialised() = default;
  template <class U>
  LeaveUninitialised(const LeaveUninitialised<U>&) {}
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  template <class U, class... Arguments>
  void construct(U* place, Arguments&&... arguments) {
    ::new (static_cast<void*>(place)) U(std::forward<Arguments>(arguments)...);
  }
};

// A vector whose new elements are left for the caller to fill.
template <class T>
using Buffer = std::vector<T, LeaveUninitialised<T>>;

}  // namespace mv
