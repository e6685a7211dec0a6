// H0 and H1 of the flag complex of a small graph, whose rows of bits are a few words each.
//
// Edges are added in order. Each has an annotation (Dey, Fan and Wang): the class of the loop that it closes
// with the spanning forest. The triangles that come with an edge make all paths through its lune, the common
// neighbours of its ends, equal to it. No triangle is ever listed.
#pragma once

#include <array>

#include "common/components.hpp"
#include "dense/classes.hpp"
#include "small/bars.hpp"
#include "small/distances.hpp"

namespace mv::small {

template <class Kind, std::size_t kWords>
class Flag {
  using Entry = typename Kind::Entry;
  using Row = std::array<Word, kWords>;

 public:
  static constexpr std::size_t kMostVertices = 64 * kWords;

  explicit Flag(const Field& field) : field_(field), classes_(field) {}

  // `loops` may be null.
  void pair(std::size_t size, const Buffer<Edge>& edges, Diagram<Kind>& components, Diagram<Kind>* loops) {
    reset(size);
    for (const Edge& edge : edges) {
      const Index u = edge.u, v = edge.v;
      Row lune, marked;
      for (std::size_t k = 0; k < kWords; ++k) {
        lune[k] = graph_[u][k] & graph_[v][k];
        marked[k] = lune[k] & (marked_[u][k] | marked_[v][k]);
      }
      if (is_empty(lune)) {
        if (!join(edge, components) && loops)
          births_.push_back(entry(edge)), annotate(u, v, classes_.give_birth());
      } else if (!is_empty(marked)) {
        annotate(u, v, compare_paths(edge, lune, marked, *loops));
      }
      graph_[u][v / 64] |= bit(v), graph_[v][u / 64] |= bit(u);
    }
    for (Index v = 0; v < size; ++v)
      if (joined_.is_root(v)) components.add_endless(entry({0, v, v}));
    for (const Entry& birth : births_) loops->add_endless(birth);
  }

 private:
  // Nothing is freed within a sample. One that needs more than 32 MB is better off on the general path.
  static constexpr std::size_t kMostTerms = 1 << 22;

  static Index first_of(const Row& row) {
    for (std::size_t k = 0; k < kWords; ++k)
      if (row[k]) return static_cast<Index>(64 * k + lowest_bit(row[k]));
    return kNone;
  }

  static bool is_empty(const Row& row) {
    Word any = 0;
    for (const Word word : row) any |= word;
    return !any;
  }

  Entry entry(const Edge& edge) const { return Kind::entry(edge.value, edge.v * size_ + edge.u); }

  void reset(std::size_t size) {
    size_ = size;
    graph_.assign(size, Row{}), marked_.assign(size, Row{});
    annotations_.resize(size * size), joined_.reset(size);
    if (!births_.empty()) classes_ = Classes(field_);
    births_.clear();
  }

  bool join(const Edge& edge, Diagram<Kind>& components) {
    const Index a = joined_.root(edge.u), b = joined_.root(edge.v), younger = std::max(a, b);
    if (a == b) return false;
    joined_.absorb(std::min(a, b), younger);
    components.add(entry({0, younger, younger}), entry(edge));
    return true;
  }

  // Only the marked edges have an annotation that may not be zero.
  void annotate(Index u, Index v, Combination value) {
    if (value == kZero) return;
    annotations_[u * size_ + v] = value, annotations_[v * size_ + u] = classes_.negative(value);
    marked_[u][v / 64] |= bit(v), marked_[v][u / 64] |= bit(u);
  }

  Combination annotation(Index u, Index v) {
    if (!(marked_[u][v / 64] & bit(v))) return kZero;
    const Combination found = classes_.refresh(annotations_[u * size_ + v]);
    if (found == kZero) marked_[u][v / 64] ^= bit(v), marked_[v][u / 64] ^= bit(u);
    return found;
  }

  // Returns the class of the paths, once they are equal. Those through adjacent vertices are equal already.
  Combination compare_paths(const Edge& edge, Row lune, Row pending, Diagram<Kind>& loops) {
    const auto strike = [&](Index w) {
      for (std::size_t k = 0; k < kWords; ++k) pending[k] &= ~graph_[w][k];
      pending[w / 64] &= ~bit(w);
    };
    for (std::size_t k = 0; k < kWords; ++k) lune[k] ^= pending[k];
    bool is_known = !is_empty(lune);  // A path of two unmarked edges is zero.
    if (is_known) strike(first_of(lune));
    Combination path = kZero;
    for (Index w; (w = first_of(pending)) != kNone;) {
      strike(w);
      const Combination first = annotation(edge.u, w), second = annotation(w, edge.v);
      if (!std::exchange(is_known, true)) {
        path = classes_.add(first, second);
      } else if ((first != kZero && second != kZero) || (first | second) != path) {
        const Terms& relation = classes_.excess(first, second, path);
        if (relation.empty()) continue;
        Entry& birth = births_[relation.back().index];
        loops.add(birth, entry(edge));
        birth.value = kInfinity;  // So it gives no endless bar.
        classes_.kill(relation);
        path = classes_.refresh(path);
        if (!classes_.living()) return marked_.assign(size_, Row{}), kZero;
      }
    }
    if (classes_.stored_terms() > kMostTerms) throw Declined();
    return path;
  }

  Field field_;
  Classes classes_;
  std::size_t size_ = 0;
  Buffer<Row> graph_, marked_;
  Buffer<Combination> annotations_;
  Components joined_;
  Buffer<Entry> births_;  // By class.
};

}  // namespace mv::small
