#include "dense/loops.hpp"

namespace mv {

// The graph outgrows the cache, so the words of an edge are fetched this many edges before its turn.
constexpr std::ptrdiff_t kLookAhead = 8;
constexpr std::size_t kEdgesPerTidiedMark = 2;

double Loops::marked_share() const {
  std::size_t count = 0;
  for (Index v = 0; v < graph_.size(); ++v) count += annotations_.may_be_marked(v);
  return static_cast<double>(count) / std::max<double>(graph_.size(), 1);
}

// The argument of survey.hpp, for one window.
void Loops::sift(Window& window, double safe_key) const {
  Buffer<std::uint8_t> active(graph_.size());
  for (Index v = 0; v < graph_.size(); ++v) active[v] = annotations_.may_be_marked(v);
  dispatch([&](auto) {
    Pulse pulse;
    for (const KeyedEdges& part : window.unsorted()) {
      for (const KeyedEdge& edge : part)
        if (unmarked_path(edge.u, edge.v) == kNone) active[edge.u] = active[edge.v] = 1;
      pulse.tick(part.size());
    }
  });
  window.sort_if(
      [&](const KeyedEdge& edge) { return (active[edge.u] | active[edge.v]) || edge.value > safe_key; });
}

void Loops::advance(const Window& window, double last_key) {
  const Allowance::Scope scope(allowance_);
  const KeyedEdges& edges = window.sorted();
  dispatch([&](auto) {
    Pulse pulse;
    for (const KeyedEdge& edge : edges) {
      if (edge.value > last_key) break;
      const KeyedEdge& ahead = (&edge)[std::min(kLookAhead, &edges.back() - &edge)];
      graph_.prefetch_edge(ahead.u, ahead.v);
      if (graph_.has(edge.u, edge.v)) continue;
      add(edge);
      graph_.insert(edge.u, edge.v);
      pulse.tick(8);
    }
  });
  edges_since_tidy_ += edges.size();
  for (const KeyedEdges& part : window.unsorted()) {
    for (const KeyedEdge& edge : part) graph_.insert(edge.u, edge.v);
    edges_since_tidy_ += part.size();
  }
  // Marks that have become zero slow later edges down. Clearing them is paid for by the edges so far.
  if (edges_since_tidy_ > kEdgesPerTidiedMark * annotations_.weight())
    annotations_.tidy(), edges_since_tidy_ = 0;
}

inline void Loops::add(const KeyedEdge& edge) {
  const Word *a = graph_.row(edge.u), *b = graph_.row(edge.v);
  const Word *marked_a = annotations_.marked_row(edge.u), *marked_b = annotations_.marked_row(edge.v);
  pending_.resize(graph_.words());
  Part* part = pending_.begin();
  annotations_.for_marked_words(edge.u, edge.v, [&](std::size_t k) {
    *part = {k, (marked_a[k] & b[k]) | (marked_b[k] & a[k])};
    part += part->bits != 0;
  });
  pending_.truncate(part);
  if (pending_.empty()) {
    if (graph_.common_neighbour(edge.u, edge.v) == kNone) add_with_empty_lune(edge);
  } else if (const Combination annotation = compare_paths(edge); annotation != kZero) {
    annotations_.set(edge.u, edge.v, annotation);
  }
}

void Loops::add_with_empty_lune(const KeyedEdge& edge) {
  if (components_.join(edge.u, edge.v)) return forest.push_back(edge);
  births.push_back(edge);
  deaths.push_back({kInfinity, kNone, kNone});
  annotations_.set(edge.u, edge.v, classes_.give_birth());
}

// Makes all paths through the lune equal, and returns what they are. Paths through two adjacent vertices are
// equal already, so each vertex that is compared speaks for its neighbours too.
inline Combination Loops::compare_paths(const KeyedEdge& edge) {
  const Index u = edge.u, v = edge.v;
  const Index unmarked = unmarked_path(u, v);
  bool known = unmarked != kNone;
  if (known) strike_neighbours(unmarked);
  Combination path = kZero;
  while (!pending_.empty()) {
    Part& part = pending_[pending_.size() / 2];
    const Index w = static_cast<Index>(64 * part.place + lowest_bit(part.bits));
    part.bits ^= bit(w);
    strike_neighbours(w);
    const Combination first = annotations_.get(u, w), second = annotations_.get(w, v);
    if (!std::exchange(known, true)) {
      path = classes_.add(first, second);
    } else if ((first != kZero && second != kZero) || (first | second) != path) {
      const Terms& relation = classes_.excess(first, second, path);
      if (!relation.empty()) kill(relation, edge), path = classes_.refresh(path);
    }
  }
  return path;
}

inline void Loops::strike_neighbours(Index w) {
  const Word* neighbours = graph_.row(w);
  Part* kept = pending_.begin();
  for (const Part part : pending_) {
    *kept = {part.place, part.bits & ~neighbours[part.place]};
    kept += kept->bits != 0;
  }
  pending_.truncate(kept);
}

void Loops::kill(const Terms& relation, const KeyedEdge& edge) {
  const Index died = relation.back().index;
  deaths[died] = edge;
  const Span<Term> equals = classes_.kill(relation);
  if (births[died].value < edge.value)
    for (const Term& older : equals) relations.push_back({died, older});
}

bool Loops::is_settled() {
  if (classes_.living()) return false;
  dispatch([&](auto) {
    Buffer<Word> missing;
    Pulse pulse;
    while (unreached_ < graph_.size() && graph_.reaches_earlier(unreached_, missing))
      pulse.tick(++unreached_);
  });
  return unreached_ == graph_.size();
}

}  // namespace mv
