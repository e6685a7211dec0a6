// A sum of single triangles, which gives them up in their order, all those of one last edge at a time.
#pragma once

#include "common/field.hpp"
#include "scales/space.hpp"
#include "scales/table.hpp"

namespace mv::scales {

// A value on the triangle u, v, w, taken in that order, where uv is its last edge.
struct Term {
  Index w;
  Coeff value;
};

inline Term first_term(const Buffer<Term>& terms) {
  return *std::min_element(terms.begin(), terms.end(), [](Term x, Term y) { return x.w < y.w; });
}

class Triangles {
 public:
  Triangles(Index points, const Field& field) : field_(field), points_(points) {}

  bool empty() const { return order_.empty(); }
  std::size_t size() const { return links_.size() + lists_.size(); }
  double first_square() const { return empty() ? kInfinity : order_.top().value; }

  void clear(std::size_t expected) {
    lists_.clear(expected), order_.clear(), links_.clear(), unused_ = kNone;
  }

  void add(const Edge& last, Term term) {
    Index& head = lists_[lists_.insert(last.ends(), kNone)].value;
    if (head == kNone) order_.push(last);
    Index link = unused_;
    if (link == kNone)
      link = checked_index(links_.size()), links_.extend(1);
    else
      unused_ = links_[link].next;
    links_[link] = {term, head};
    head = link;
  }

  // Removes the triangles of the first edge. `terms` gets those that do not cancel.
  Edge pop(Buffer<Term>& terms) {
    const Edge edge = order_.pop();
    terms.clear();
    if (sums_.empty()) sums_.assign(points_, 0);
    for (Index link = std::exchange(lists_[lists_.find(edge.ends())].value, kNone); link != kNone;) {
      const Term term = links_[link].term;
      sums_[term.w] = static_cast<std::uint16_t>(field_.add(sums_[term.w], term.value));
      terms.push_back(term);
      const Index next = std::exchange(links_[link].next, unused_);
      unused_ = link, link = next;
    }
    Term* kept = terms.begin();
    for (const Term term : terms) {
      *kept = {term.w, std::exchange(sums_[term.w], std::uint16_t{0})};
      kept += kept->value != 0;
    }
    terms.truncate(kept);
    return edge;
  }

 private:
  struct Link {
    Term term;
    Index next;
  };

  const Field field_;
  const Index points_;
  Table<Word, Index> lists_;  // For each edge, its first link.
  Heap<Edge> order_;
  Buffer<Link> links_;
  Index unused_ = kNone;
  Buffer<std::uint16_t> sums_;  // By third vertex; all zero between calls.
};

}  // namespace mv::scales
