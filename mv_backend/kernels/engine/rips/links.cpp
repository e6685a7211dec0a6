#include "engine/rips/links.hpp"

namespace mv {
namespace {

Index first_bit(const Word* set, std::size_t words) {
  for (std::size_t k = 0; k < words; ++k)
    if (set[k]) return static_cast<Index>(64 * k + lowest_bit(set[k]));
  return kNone;
}

// The member of `candidates` with the most neighbours in `set`, or kNone.
Index best_connected(const BitGraph& graph, const Word* candidates, const Word* set) {
  return dispatch([&](auto) {
    Word best = 0;
    for_bits(candidates, graph.words, [&](std::size_t i) {
      best =
          std::max(best, Word{count_common(Baseline{}, graph.row(i), set, graph.words)} << 32 | (kNone - i));
    });
    return kNone - static_cast<Index>(best);
  });
}

}  // namespace

Rule LinkMatcher::match(Index edge, const BitGraph& graph, const Word* link) {
  if (deepest_ == 0) return cone(graph.name(first_bit(link, graph.words)));
  edge_ = edge;
  graph_ = graph;
  scratch_.resize(std::max(scratch_.size(), 3 * deepest_ * graph.words));
  return noted(match_set(link));
}

Rule LinkMatcher::noted(Rule rule) {
  if ((rule & 3) == kBranch) branched_.push_back(edge_);
  return rule;
}

void LinkMatcher::absorb(LinkMatcher other, Rule* rules) {
  checked_index(branches.size() + other.branches.size());
  const Index shift = 4 * static_cast<Index>(branches.size());
  for (const Index edge : other.branched_) rules[edge] += shift;
  for (Index* at = other.branches.begin(); at != other.branches.end();) {
    const Index* const end = at + 2 + 2 * at[1];
    for (at += 2; at != end; at += 2) at[1] += (at[1] & 3) == kBranch ? shift : 0;
  }
  branches.append(other.branches);
  for (std::size_t q = 0; q < critical.size(); ++q) critical[q].append(other.critical[q]);
  pulse_.tick(other.branches.size());
}

Rule LinkMatcher::match_set(const Word* set) {
  pulse_.tick(16 * graph_.words);
  return at_last_level() ? match_components(set) : match_around_apex(set);
}

// At the last level only vertices can be critical: one for each component but the apex's.
Rule LinkMatcher::match_components(const Word* set) {
  const std::size_t words = graph_.words;
  Word *unreached = scratch(0), *frontier = scratch(1);
  std::copy(set, set + words, unreached);
  std::fill(frontier, frontier + words, 0);
  const Index apex = first_bit(set, words);
  return dispatch([&](auto) {
    std::size_t turn = 0;
    for (Index next = apex;;) {
      const Word* row = graph_.row(next);
      Word left = 0;
      for (std::size_t k = 0; k < words; ++k) {
        frontier[k] |= row[k] & unreached[k];
        left |= unreached[k] &= ~row[k];
      }
      if (!left) return cone(graph_.name(apex));
      frontier[next / 64] &= ~bit(next);
      pulse_.tick(words);

      // Expand an unreached vertex next if it touches the frontier: its neighbours are mostly new, while
      // those of a frontier vertex are mostly reached already.
      do turn = turn + 1 == words ? 0 : turn + 1;
      while (!unreached[turn]);
      next = static_cast<Index>(64 * turn + lowest_bit(unreached[turn]));
      Word touches = 0;
      for (std::size_t k = 0; k < words; ++k) touches |= graph_.row(next)[k] & frontier[k];
      if (touches) continue;
      const Index waiting = first_bit(frontier, words);
      if (waiting == kNone)
        list_critical(graph_.name(next));
      else
        next = waiting;
    }
  });
}

// The next outsider is the one with the most neighbours among the placed vertices. Those neighbours then
// tend to be connected, which leaves few critical simplices.
Rule LinkMatcher::match_around_apex(const Word* set) {
  const std::size_t words = graph_.words, base = pending_.size();
  Word *placed = scratch(0), *outside = scratch(1), *below = scratch(2);
  const Index apex = best_connected(graph_, set, set);
  for (std::size_t k = 0; k < words; ++k) {
    placed[k] = set[k] & graph_.row(apex)[k];
    outside[k] = set[k] & ~placed[k];
  }
  for (Index x; (x = best_connected(graph_, outside, placed)) != kNone;) {
    Word any = 0;
    for (std::size_t k = 0; k < words; ++k) any |= below[k] = placed[k] & graph_.row(x)[k];
    Rule rule = kCritical;
    if (any) {
      prefix_.push_back(graph_.name(x));
      rule = match_set(below);
      prefix_.pop_back();
    } else {
      list_critical(graph_.name(x));
    }
    pending_.append({graph_.name(x), rule});
    outside[x / 64] &= ~bit(x);
    placed[x / 64] |= bit(x);
  }
  return close_branch(graph_.name(apex), base);
}

// The rule for a set with this apex, whose outsiders are in `pending_` from `base` on.
Rule LinkMatcher::close_branch(Index apex, std::size_t base) {
  if (pending_.size() == base) return cone(apex);
  const Rule rule = 4 * checked_index(branches.size()) + kBranch;
  branches.append({apex, static_cast<Index>((pending_.size() - base) / 2)});
  branches.append(pending_.begin() + base, pending_.end());
  pending_.resize(base);
  return rule;
}

void LinkMatcher::list_critical(Index last_vertex) {
  Buffer<Index>& rows = critical[prefix_.size() + 2];
  rows.push_back(edge_);
  for (const Index v : prefix_) rows.push_back(v);
  rows.push_back(last_vertex);
  std::sort(rows.end() - static_cast<std::ptrdiff_t>(prefix_.size() + 1), rows.end());
}

}  // namespace mv
