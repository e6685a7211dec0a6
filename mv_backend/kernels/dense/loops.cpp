#include "dense/loops.hpp"

#include "dense/fit.hpp"

namespace mv {

constexpr std::size_t kEdgesPerTidiedMark = 2;

void Loops::advance(const Window& window, double last_key) {
  const Allowance::Scope scope(allowance_);
  const KeyedEdges& edges = window.sorted();
  dispatch([&](auto) {
    Pulse pulse;
    for (const KeyedEdge& edge : edges) {
      if (edge.value > last_key) break;
      graph.prefetch_edge((&edge)[std::min(kLookAhead, &edges.back() - &edge)]);
      add(edge);
      graph.insert(edge.u, edge.v);
      pulse.tick(8);
    }
  });
  // Marks that have become zero slow later edges down.
  if (edges_since_tidy_ > kEdgesPerTidiedMark * annotations_.weight() || (!living() && annotations_.count()))
    annotations_.tidy(), edges_since_tidy_ = 0;
  background().drop_dead_twists();
}

bool Loops::fit_background(const double* apart) {
  const Allowance::Scope scope(allowance_);
  return Fit(graph, classes_, annotations_, apart).improve(annotations_.count() / 2);
}

inline void Loops::add(const KeyedEdge& edge) {
  list_pending(edge.u, edge.v);
  if (pending_.empty()) {
    if (graph.common_neighbour(edge.u, edge.v) == kNone) add_with_empty_lune(edge);
    return;
  }
  const Combination mark = compare_paths(edge);
  if (!killed_.empty()) record_deaths(edge);
  if (mark != kZero) annotations_.set(edge.u, edge.v, mark);
}

inline void Loops::list_pending(Index u, Index v) {
  const BitGraph& marked = annotations_.marked();
  const Word *a = graph.row(u), *b = graph.row(v), *marked_a = marked.row(u), *marked_b = marked.row(v);
  pending_.resize(graph.words());
  Part* part = pending_.begin();
  for (std::size_t g = 0; g < graph.groups(); ++g) {
    for (Word left = (marked.used(u, g) & graph.used(v, g)) | (marked.used(v, g) & graph.used(u, g)); left;
         left &= left - 1) {
      const std::size_t k = 64 * g + lowest_bit(left);
      *part = {k, (marked_a[k] & b[k]) | (marked_b[k] & a[k])};
      part += part->bits != 0;
    }
  }
  pending_.truncate(part);
  if (has_twisted_) twisted_.assign(graph.words(), 0), has_twisted_ = false;
  if (!background().is_twisted()) return;
  background().for_twisted(graph, u, v, [&](Index w) {
    if (!marked.has(u, w) && !marked.has(v, w)) pending_.push_back({w / 64, bit(w)});
    twisted_[w / 64] |= bit(w);
    return has_twisted_ = true;
  });
}

void Loops::add_with_empty_lune(const KeyedEdge& edge) {
  if (components_.root(edge.u) != components_.root(edge.v)) {
    background().level(edge.u, edge.v, components_);
    components_.join(edge.u, edge.v);
    return forest.push_back(edge);
  }
  births.push_back(edge);
  deaths.push_back({kInfinity, kNone, kNone});
  const Combination born = classes_.give_birth();
  annotations_.set(edge.u, edge.v, classes_.add(born, background().on_edge(edge.v, edge.u)));
}

// Makes all paths through the lune equal, and returns the edge's mark. Paths through two adjacent vertices
// are equal already, so each vertex that is compared speaks for its neighbours too.
inline Combination Loops::compare_paths(const KeyedEdge& edge) {
  const Index u = edge.u, v = edge.v;
  const Index unmarked = unmarked_path(u, v, [&](std::size_t k) { return twisted_[k]; });
  bool known = unmarked != kNone;
  if (known) strike_neighbours(unmarked);
  Combination path = kZero;
  while (!pending_.empty()) {
    Part& part = pending_[pending_.size() / 2];
    const Index w = static_cast<Index>(64 * part.place + lowest_bit(part.bits));
    part.bits ^= bit(w);
    strike_neighbours(w);
    Combination first = annotations_.get(u, w);
    if (twisted_[w / 64] & bit(w)) first = classes_.add(first, background().twist(u, w, v));
    const Combination second = annotations_.get(w, v);
    if (!std::exchange(known, true)) {
      path = classes_.add(first, second);
    } else if ((first != kZero && second != kZero) || (first | second) != path) {
      const Terms& relation = classes_.excess(first, second, path);
      if (relation.empty()) continue;
      killed_.push_back(relation.back().index);
      classes_.kill(relation), path = classes_.refresh(path);
    }
  }
  return path;
}

inline void Loops::strike_neighbours(Index w) {
  const Word* neighbours = graph.row(w);
  Part* kept = pending_.begin();
  for (const Part part : pending_) {
    *kept = {part.place, part.bits & ~neighbours[part.place]};
    kept += kept->bits != 0;
  }
  pending_.truncate(kept);
}

// The relations are in the classes that outlive the edge, and so do not depend on the order of its paths.
void Loops::record_deaths(const KeyedEdge& edge) {
  for (const Index died : killed_) {
    deaths[died] = edge;
    if (births[died].value < edge.value)
      for (const Term& older : classes_.equal_to(died)) relations.push_back({died, older});
  }
  killed_.clear();
}

bool Loops::is_settled() {
  if (living()) return false;
  std::atomic<Index> unreached{graph.size()};
  const auto search = [&](std::size_t first, std::size_t end) {
    Buffer<Word> missing;
    dispatch([&](auto) {
      for (Index u = unreached_ + static_cast<Index>(first); u < unreached_ + end && u < unreached; ++u)
        if (!graph.reaches_earlier(u, missing))
          for (Index known = unreached; u < known && !unreached.compare_exchange_weak(known, u);) continue;
    });
  };
  // Most often the vertex that failed last time fails again.
  if (unreached_ < graph.size()) search(0, 1);
  if (unreached == graph.size()) crew.each_range(graph.size() - unreached_, 64, search);
  return (unreached_ = unreached) == graph.size();
}

}  // namespace mv
