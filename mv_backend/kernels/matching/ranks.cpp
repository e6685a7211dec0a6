#include "common/sort.hpp"
#include "matching/radix.hpp"
#include "matching/steps.hpp"

namespace mv::matching {
namespace {

// For a mask, which has at most two values, an entry that differs from the first, or else 0. Otherwise kNone.
Index other_entry(const double* values, std::size_t count) {
  std::size_t other = 0;
  while (other < count && values[other] == values[0]) ++other;
  for (std::size_t k = other; k < count; ++k)
    if (int{values[k] == values[0]} + int{values[k] == values[other]} == 0) return kNone;
  return other < count ? static_cast<Index>(other) : 0;
}

// Never falls as the value rises, and tells most values apart. It orders as the nearest float32 does, but
// from 1/2 to 1 as that nearest to the distance from 1, since probabilities crowd at both ends.
Index rough_key(double value) {
  const auto bits_of = [](double size) {
    const float rough = static_cast<float>(size);
    std::int32_t bits;
    return std::memcpy(&bits, &rough, sizeof bits), bits;
  };
  // The bits of 1/2, of 1 and of 2^-53, the least distance from 1. The room for those distances comes from
  // the sizes above 2^64, which share one key.
  constexpr std::int32_t kHalf = 126 << 23, kOne = 127 << 23, kNearest = 74 << 23;
  const double size = std::min(std::abs(value), 0x1p64);
  const std::int32_t plain = bits_of(size), nearness = kHalf - std::max(bits_of(1 - size), kNearest);
  const std::int32_t key = std::min(plain, kHalf) + std::max(nearness, 0) + std::max(plain - kOne, 0);
  return (Index{1} << 31) + static_cast<Index>(value < 0 ? -key : key);
}

struct Keyed {
  Index key, entry;
};

// Ranks the entries of items that are sorted by key. Each run of equal keys is sorted by its values.
template <class Value>
void rank_runs(const Keyed* items, std::size_t count, Value&& value, Rank* ranks) {
  struct Exact {
    double value;
    Index entry;
  };
  Buffer<Exact> run;
  Pulse pulse;
  Rank rank = 0;
  for (std::size_t begin = 0, end; begin < count; pulse.tick(end - begin), begin = end) {
    bool all_equal = true;
    ranks[items[begin].entry] = ++rank;
    for (end = begin + 1; end < count && items[end].key == items[begin].key; ++end)
      ranks[items[end].entry] = rank, all_equal &= value(items[end].entry) == value(items[begin].entry);
    if (all_equal) continue;
    run.clear();
    for (std::size_t k = begin; k < end; ++k) run.push_back({value(items[k].entry), items[k].entry});
    if (run.size() < 64) {  // Too few to repay the buckets.
      std::sort(run.begin(), run.end(), [](const Exact& a, const Exact& b) { return a.value < b.value; });
    } else {
      sort_by_value(run);
    }
    for (std::size_t k = 0; k < run.size(); ++k)
      ranks[run[k].entry] = rank += k > 0 && run[k - 1].value < run[k].value;
  }
}

}  // namespace

Buffer<Rank> ranks_of(std::array<const double*, 2> sides, std::size_t count) {
  Buffer<Rank> ranks(checked_index(2 * count));
  if (count == 0) return ranks;
  // Two entries of a mask stand for all.
  const Index others[] = {other_entry(sides[0], count), other_entry(sides[1], count)};
  std::size_t total = 0;
  for (const Index other : others) total += other == kNone ? count : 2;
  Scratch<Keyed> items(total), spare(total);
  Keyed* item = items.data();
  for (int s = 0; s < 2; ++s) {
    const auto keyed = [values = sides[s], first = s * count](std::size_t k) {
      return Keyed{rough_key(values[k]), static_cast<Index>(first + k)};
    };
    if (others[s] == kNone) {
      dispatch([=](auto) {
        for (std::size_t k = 0; k < count; ++k) item[k] = keyed(k);
      });
      item += count;
    } else {
      *item++ = keyed(0), *item++ = keyed(others[s]);
    }
  }
  const auto value = [&](Index entry) { return entry < count ? sides[0][entry] : sides[1][entry - count]; };
  rank_runs(radix_sort(items.data(), spare.data(), total), total, value, ranks.data());
  for (int s = 0; s < 2; ++s) {
    if (others[s] == kNone) continue;
    Rank *side = &ranks[s * count], first = side[0], other = side[others[s]];
    const double* values = sides[s];
    dispatch([=](auto) {
      for (std::size_t k = 0; k < count; ++k) side[k] = values[k] == values[0] ? first : other;
    });
  }
  return ranks;
}

}  // namespace mv::matching
