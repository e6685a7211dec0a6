// Finds every edge's lower link, and how its cliques are matched.
#pragma once

#include "engine/rips/edges.hpp"
#include "engine/rips/links.hpp"
#include "engine/threads.hpp"

namespace mv {

// `Hubs` is the scan of stars with every vertex treated as a hub, so that tests can compare the two.
enum class Scan { Cheapest, Stars, Bitsets, Hubs };

Scan cheapest_scan(const Edges& edges, std::size_t vertices);

// One rule for each edge. Nearly all links are cones, and those never reach the matcher.
// The matching is the same with any number of threads.
Buffer<Rule> scan_stars(const Edges& edges, const Adjacency& adjacency, const OwnedEdges& owned,
                        LinkMatcher& matcher, bool only_hubs, std::size_t threads);
Buffer<Rule> scan_bitsets(const Edges& edges, std::size_t vertices, LinkMatcher& matcher,
                          std::size_t threads);

// So many threads that the scratch of the further ones takes no more than the edges did while being sorted.
inline std::size_t threads_that_fit(std::size_t threads, std::size_t edges, std::size_t bytes_each) {
  return std::min(threads, 1 + 2 * sizeof(Edge) * edges / (bytes_each + 1));
}

// Calls scan(t, matcher, rules) for each thread t, with a matcher of its own, and gathers all in `matcher`.
template <class ScanShare>
Buffer<Rule> scan_in_shares(std::size_t edges, LinkMatcher& matcher, std::size_t threads, ScanShare scan) {
  Buffer<Rule> rules = shared_buffer<Rule>(edges, threads);
  std::vector<LinkMatcher> matchers(threads, matcher);
  share_out(threads, threads, [&](std::size_t t) {
    LinkMatcher own = std::move(matchers[t]);  // Neighbours in the list would share lines of the cache.
    scan(t, own, rules.data());
    matchers[t] = std::move(own);
  });
  matcher = std::move(matchers[0]);
  for (std::size_t t = 1; t < threads; ++t) matcher.absorb(std::move(matchers[t]), rules.data());
  return rules;
}

}  // namespace mv
