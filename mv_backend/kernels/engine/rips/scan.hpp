// Finds every edge's lower link, and how its cliques are matched.
#pragma once

#include "engine/rips/edges.hpp"
#include "engine/rips/links.hpp"

namespace mv {

enum class Scan { Cheapest, Stars, Bitsets };

// One rule for each edge. Nearly all links are cones, and those never reach the matcher.
Buffer<Rule> scan_links(const Edges& edges, const Adjacency& adjacency, LinkMatcher& matcher, Scan method);

}  // namespace mv
