// A stable sort by an integer of 32 bits. Unlike the bucket sort of floats it never compares two items.
#pragma once

#include "matching/grid.hpp"

namespace mv::matching {

// Sorts items by their `key`, which is not negative. Returns which of the two arrays has the result.
template <class Item>
Item* radix_sort(Item* items, Item* spare, std::size_t count) {
  Index low = kNone, high = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Index key = items[k].key;
    low = key < low ? key : low, high = key > high ? key : high;
  }
  if (low >= high) return items;
  // At most 2048 buckets, whose ends then stay in the cache, and not many more than there are items.
  const unsigned span = highest_bit(high - low) + 1, most = std::min(11u, highest_bit(count) + 2);
  const unsigned passes = (span + most - 1) / most, bits = (span + passes - 1) / passes;
  Pulse pulse;
  for (unsigned shift = 0; shift < span; shift += bits, std::swap(items, spare)) {
    const Index mask = (Index{1} << bits) - 1;
    const auto digit = [=](const Item& item) { return (static_cast<Index>(item.key) - low) >> shift & mask; };
    Index next[2048], start = 0;
    std::fill_n(next, mask + 1, 0);
    for (std::size_t k = 0; k < count; ++k) ++next[digit(items[k])];
    for (Index d = 0; d <= mask; ++d) start += std::exchange(next[d], start);
    for (std::size_t k = 0; k < count; ++k) spare[next[digit(items[k])]++] = items[k];
    pulse.tick(count);
  }
  return items;
}

template <class Item>
void sort_by_key(Buffer<Item>& items) {
  Scratch<Item> spare(items.size());
  const Item* sorted = radix_sort(items.data(), spare.data(), items.size());
  if (sorted != items.data()) std::copy_n(sorted, items.size(), items.data());
}

}  // namespace mv::matching
