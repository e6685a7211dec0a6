// The Morse matching inside one edge's lower link.
//
// The simplices whose latest edge is uv are uv joined with the cliques of its lower link. Choose an
// apex w there. A clique among w's neighbours is matched by toggling w. Any other clique has a last
// "outsider" x, in an order that we choose, and is x joined with a clique of the vertices before x
// that are adjacent to it: the same problem again. An empty set leaves one critical simplex.
#pragma once

#include "common/interrupt.hpp"
#include "common/sparse.hpp"
#include "engine/rips/edges.hpp"

namespace mv {

// How the cliques of a set are matched, packed as 4 * number + tag. The three tags follow.
using Rule = Index;
constexpr Rule kCone = 0;      // Every clique is matched by toggling one apex, which is the number.
constexpr Rule kCritical = 1;  // The set is empty, so its simplex is critical. The caller may use the number.
constexpr Rule kBranch = 2;    // `branches` has, from the number on: apex, count, (outsider, rule) pairs.

inline Rule cone(Index apex) { return 4 * apex + kCone; }

// A graph as rows of bits, in which each vertex is adjacent to itself.
struct BitGraph {
  const Word* rows;
  std::size_t words;
  const Index* names;

  const Word* row(std::size_t i) const { return rows + i * words; }
  Index name(std::size_t i) const { return names[i]; }
};

class LinkMatcher {
 public:
  using List = std::vector<Index>;

  // Critical simplices are listed up to dimension `top`.
  explicit LinkMatcher(int top)
      : critical(static_cast<std::size_t>(top) + 1), deepest_(static_cast<std::size_t>(top) - 1) {}

  // `link` is not empty. Only its own rows of `graph` are read.
  Rule match(Index edge, const BitGraph& graph, const Word* link);
  // The same for a link given as its vertices, oldest first, in memory proportional to its vertices and
  // edges.
  Rule match(Index edge, const OwnedEdges& graph, const List& link);

  // Takes over what another thread's matcher found, and renumbers the `rules` that it gave.
  void absorb(LinkMatcher other, Rule* rules);

  Buffer<Index> branches;
  // For each dimension from 2 on, rows of the edge's rank and the link's vertices, ascending.
  std::vector<Buffer<Index>> critical;

 private:
  Rule noted(Rule rule);
  Rule match_set(const Word* set);
  Rule match_components(const Word* set);
  Rule match_around_apex(const Word* set);
  Rule match_list(const OwnedEdges& graph, const List& set);
  Rule match_components(const OwnedEdges& graph, const List& set);
  Rule match_around_apex(const OwnedEdges& graph, const List& set);
  template <class Visit>
  void for_edges_within(const OwnedEdges& graph, const List& set, Visit visit);
  Rule close_branch(Index apex, std::size_t base);
  bool at_last_level() const { return prefix_.size() + 1 == deepest_; }
  void list_critical(Index last_vertex);
  Word* scratch(std::size_t which) { return scratch_.data() + (3 * prefix_.size() + which) * graph_.words; }

  std::size_t deepest_;  // The most link vertices in a critical simplex.
  Index edge_ = 0;
  Buffer<Index> branched_;  // The edges whose rules are branches.
  BitGraph graph_{};
  std::vector<Index> prefix_;  // The outsiders that led to the current set.
  Buffer<Word> scratch_;
  Buffer<Index> pending_;     // The (outsider, rule) pairs of the branches that are not closed yet.
  std::vector<Index> place_;  // For for_edges_within: each vertex's place in the set, or kNone.
  Pulse pulse_;
};

}  // namespace mv
