#include "common/sort.hpp"
#include "matching/radix.hpp"
#include "matching/steps.hpp"

namespace mv::matching {
namespace {

// A mask has two values, and needs no sort. Returns whether this is one.
bool rank_two_values(const double* values, std::size_t count, Rank* ranks) {
  double low = values[0], high = low;
  std::size_t seen = 0;
  while (seen < count && values[seen] == low) ++seen;
  if (seen < count) (values[seen] < low ? low : high) = values[seen];
  for (; seen < count; ++seen)
    if (int{values[seen] == low} + int{values[seen] == high} == 0) return false;
  for (std::size_t k = 0; k < count; ++k) ranks[k] = 1 + (values[k] > low);
  return true;
}

// Orders as the nearest float32 does. That tells most values apart, however they crowd at 0 and at 1.
Index rough_key(double value) {
  constexpr double kLargest = std::numeric_limits<float>::max();
  const float rough = static_cast<float>(std::clamp(value, -kLargest, kLargest)) + 0.0f;  // Makes -0 into 0.
  Index bits;
  std::memcpy(&bits, &rough, sizeof bits);
  return bits >> 31 ? ~bits : bits | Index{1} << 31;
}

struct Keyed {
  Index key, entry;
};

}  // namespace

Buffer<Rank> ranks_of(const double* values, std::size_t count) {
  Buffer<Rank> ranks = scratch<Rank>(checked_index(count));
  if (count == 0 || rank_two_values(values, count, ranks.data())) return ranks;
  Buffer<Keyed> room = scratch<Keyed>(2 * count);
  for (std::size_t k = 0; k < count; ++k) room[k] = {rough_key(values[k]), static_cast<Index>(k)};
  const Keyed* items = radix_sort(room.data(), room.data() + count, count);
  struct Exact {
    double value;
    Index entry;
  };
  Buffer<Exact> run;
  Pulse pulse;
  Rank rank = 0;
  // Each run of equal keys is then sorted by its values.
  for (std::size_t begin = 0, end; begin < count; pulse.tick(end - begin), begin = end) {
    const double& first = values[items[begin].entry];
    bool all_equal = true;
    ranks[items[begin].entry] = ++rank;
    for (end = begin + 1; end < count && items[end].key == items[begin].key; ++end)
      ranks[items[end].entry] = rank, all_equal &= values[items[end].entry] == first;
    if (all_equal) continue;
    run.clear();
    for (std::size_t k = begin; k < end; ++k) run.push_back({values[items[k].entry], items[k].entry});
    if (run.size() < 64) {  // Too few to repay the buckets.
      std::sort(run.begin(), run.end(), [](const Exact& a, const Exact& b) { return a.value < b.value; });
    } else {
      sort_by_value(run);
    }
    for (std::size_t k = 0; k < run.size(); ++k)
      ranks[run[k].entry] = rank += k > 0 && run[k - 1].value < run[k].value;
  }
  return ranks;
}

}  // namespace mv::matching
