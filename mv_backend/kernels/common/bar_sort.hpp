// Sorts bars. A bar has its birth as `value`, and a `death`.
#pragma once

#include "common/sort.hpp"

namespace mv {

enum class Order { kBirth, kDeath, kFalling };

template <class Bar>
class BarSort {
 public:
  void sort(Bar* bars, std::size_t count, Order order) {
    if (order == Order::kDeath) swap_ends(bars, count);
    if (count >= kNone) throw TooLarge();
    by_both_ends(bars, count);
    if (order == Order::kDeath) swap_ends(bars, count);
    if (order == Order::kFalling) std::reverse(bars, bars + count);
  }

 private:
  static void swap_ends(Bar* bars, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) std::swap(bars[i].value, bars[i].death);
  }

  void by_value(Bar* bars, std::size_t count) {
    if (std::is_sorted(bars, bars + count, [](const Bar& a, const Bar& b) { return a.value < b.value; }))
      return;
    // An infinite value would stretch the buckets, so those go to the end first.
    scratch_.clear();
    Bar* endless = std::partition(bars, bars + count, [](const Bar& bar) { return bar.value < kInfinity; });
    scratch_.append(bars, endless);
    buckets_.sort_into(scratch_.data(), bars, scratch_.size());
  }

  void by_both_ends(Bar* bars, std::size_t count) {
    by_value(bars, count);
    for (std::size_t first = 0, end; first < count; first = end) {
      for (end = first + 1; end < count && bars[end].value == bars[first].value;) ++end;
      if (end - first == 1) continue;
      swap_ends(bars + first, end - first);
      by_value(bars + first, end - first);
      swap_ends(bars + first, end - first);
    }
  }

  Buffer<Bar> scratch_;
  BucketSort<Bar> buckets_;
};

}  // namespace mv
