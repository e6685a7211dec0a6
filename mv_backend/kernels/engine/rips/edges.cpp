#include "engine/rips/edges.hpp"

#include "engine/threads.hpp"

namespace mv {
namespace {

// A range's edges should fit the cache, and so should the ends of all ranges while edges are spread.
constexpr std::size_t kEdgesPerRange = 4096, kMostRanges = 1024;

}  // namespace

// Each thread spreads a stretch of the edges over ranges of value, which are then sorted one by one.
void sort_edges(Edges& edges, std::size_t threads) {
  const std::size_t count = edges.size(), ranges = std::min(count / kEdgesPerRange + 1, kMostRanges);
  if (threads == 1 || ranges == 1) return sort_by_value(edges);
  double low = kInfinity, high = -kInfinity;
  for (std::size_t k = 0; k < count; k += count / ranges / 4)
    low = std::min(low, edges[k].value), high = std::max(high, edges[k].value);
  const double last = static_cast<double>(ranges - 1), scale = last / (high - low);
  if (!(std::isfinite(scale) && scale > 0)) return sort_by_value(edges);
  const auto for_stretch = [&, low, scale, last](std::size_t t, auto visit) {
    Pulse pulse;
    for (const Edge *e = &edges[count * t / threads], *end = edges.data() + count * (t + 1) / threads;
         e != end; ++e)
      visit(*e, static_cast<Index>(std::clamp((e->value - low) * scale, 0.0, last))), pulse.tick();
  };

  std::vector<std::vector<Index>> next(threads, std::vector<Index>(ranges, 0));
  share_out(threads, threads, [&](std::size_t t) { for_stretch(t, [&](Edge, Index r) { ++next[t][r]; }); });
  std::vector<Index> starts(ranges + 1, 0);
  for (std::size_t r = 0; r < ranges; ++r) {
    Index total = starts[r];
    for (std::vector<Index>& own : next) total += std::exchange(own[r], total);
    starts[r + 1] = total;
  }
  Edges spread = shared_buffer<Edge>(count, threads);
  share_out(threads, threads,
            [&](std::size_t t) { for_stretch(t, [&](Edge edge, Index r) { spread[next[t][r]++] = edge; }); });
  share_out(threads, ranges, [&](std::size_t r) {
    BucketSort<Edge>().sort_into(spread.data() + starts[r], edges.data() + starts[r],
                                 starts[r + 1] - starts[r]);
  });
}

}  // namespace mv
