// Finds the repeated rows of a table, by hashing.
#pragma once

#include "common/sort.hpp"

namespace mv {

// For each row, the first that equals it.
inline Buffer<Index> first_copies(const double* table, Index count, std::size_t width) {
  const unsigned bits = highest_bit(Word{count} | 1) + 2;
  Buffer<Index> slots(std::size_t{1} << bits, kNone), firsts(count);
  Pulse pulse;
  for (Index row = 0; row < count; ++row) {
    const double* entries = table + row * width;
    // Four sums, as one would wait for each product.
    Word sums[4] = {};
    const auto mix = [](Word sum, Word next) { return sum ^= next, (sum ^ sum >> 32) * 0x9e3779b97f4a7c15; };
    for (std::size_t a = 0; a < width; ++a) sums[a % 4] = mix(sums[a % 4], ordered_bits(entries[a]));
    std::size_t slot = mix(mix(mix(sums[0], sums[1] >> 1), sums[2] >> 2), sums[3] >> 3) >> (64 - bits);
    while (slots[slot] != kNone && !std::equal(entries, entries + width, table + slots[slot] * width))
      slot = (slot + 1) & (slots.size() - 1);
    if (slots[slot] == kNone) slots[slot] = row;
    firsts[row] = slots[slot];
    pulse.tick(1 + width);
  }
  return firsts;
}

}  // namespace mv
