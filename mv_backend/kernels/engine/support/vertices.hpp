// The vertices of a simplicial piece: the names that all pieces know them by, and their order.
#pragma once

#include "engine/reduce/gradient.hpp"
#include "engine/support/sort.hpp"

namespace mv {

// Sorts a few numbers, and returns whether that took an odd permutation.
template <class T>
bool sort_with_parity(T* items, int count) {
  bool odd = false;
  for (int i = 1; i < count; ++i)
    for (int j = i; j > 0 && items[j] < items[j - 1]; --j, odd = !odd) std::swap(items[j], items[j - 1]);
  return odd;
}

struct Vertices {
  std::vector<std::int32_t> labels;  // Ascending.
  std::vector<std::uint8_t> shared;  // Whether another patch has the vertex too.

  Index position(std::int32_t label) const {
    const auto at = std::lower_bound(labels.begin(), labels.end(), label);
    if (at == labels.end() || *at != label) not_in_piece();
    return static_cast<Index>(at - labels.begin());
  }

  // The vertices that enter, oldest first. Among equals the shared ones count as older, so that a
  // chain from an overlap touches only their bars. position(v) is v's place in `labels`.
  template <class Birth, class Position>
  Buffer<Valued> by_age(Birth birth, Position position) const {
    Buffer<Valued> order;
    order.reserve(labels.size());
    for (const bool wanted : {true, false})
      for (Index v = 0; v < labels.size(); ++v)
        if (static_cast<bool>(shared[position(v)]) == wanted && birth(v) < kInfinity) order.push_back({birth(v), v});
    sort_by_value(order);
    return order;
  }
};

}  // namespace mv
