// Curves that are sums over the bars. A bar is present at x if birth <= x < death.
#pragma once

#include <cstdint>
#include <numeric>

#include "common/interrupt.hpp"
#include "vectors/grid.hpp"

namespace mv::vectors {

inline void count_present(const Diagram& bars, const Grid& grid, std::int64_t* out, Pulse& pulse) {
  std::fill_n(out, grid.size(), 0);
  for (std::size_t i = 0; i < bars.size; ++i) {
    const std::size_t first = grid.below(bars.birth(i)), end = grid.below(bars.death(i));
    if (first < grid.size()) ++out[first];
    if (end < grid.size()) --out[end];
    pulse.tick();
  }
  std::partial_sum(out, out + grid.size(), out);
}

// The weighted sum of height(birth, x, death). Prefix sums would be shorter work on a fine grid, but would
// leave the rounding error of a heavy bar in all that follows its death, and lose the light bars there.
template <class Height>
void sum_present(const Diagram& bars, const Grid& grid, double* out, Pulse& pulse, Height height) {
  std::fill_n(out, grid.size(), 0.0);
  for (std::size_t i = 0; i < bars.size; ++i) {
    const double birth = bars.birth(i), death = bars.death(i), weight = bars.weights[i];
    const std::size_t first = grid.below(birth), end = grid.below(death);
    for (std::size_t k = first; k < end; ++k) out[k] += weight * height(birth, grid[k], death);
    pulse.tick(1 + end - first);
  }
}

}  // namespace mv::vectors
