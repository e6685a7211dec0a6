// The annotation of an edge (Dey, Fan and Wang) is the class of the loop that it closes with the spanning
// forest. What it has beyond the background is its *mark*. Only marks that may not be zero are stored.
#pragma once

#include "dense/background.hpp"

namespace mv {

class Annotations {
 public:
  struct Entry {
    Index u, v;         // v < u
    Combination value;  // kZero in a free slot.
  };

  Annotations(Index vertices, Classes& classes, Crew& crew)
      : background(classes),
        classes_(classes),
        marked_(vertices, crew),
        ends_(words_for(vertices), 0),
        table_(kLeastSlots, Entry{0, 0, kZero}) {}

  Background background;

  // The marks, some of which may have become zero.
  std::size_t count() const { return count_; }
  // What tidying costs.
  std::size_t weight() const { return count_ + (classes_.stored_terms() + background.size()) / 4; }
  const BitGraph& marked() const { return marked_; }
  // The vertices that may have a marked edge.
  const Buffer<Word>& ends() const { return ends_; }
  bool may_be_marked(Index v) const { return ends_[v / 64] & bit(v); }

  // The refreshed mark of the edge from u to v.
  Combination get(Index u, Index v) {
    if (!marked_.has(u, v)) return kZero;
    const Combination found = classes_.refresh(slot(std::max(u, v), std::min(u, v)).value);
    if (found == kZero) marked_.erase(u, v);
    return u > v ? found : classes_.negative(found);
  }

  // Marks a new edge, from u to v < u.
  void set(Index u, Index v, Combination value) {
    insert({u, v, value});
    if (2 * count_ > table_.size() || classes_.stored_terms() > most_terms_) tidy();
  }

  // Unmarks the edges whose marks have become zero, and frees what no edge needs.
  MV_NOINLINE void tidy() {
    Buffer<Entry> kept;
    Pulse pulse;
    for (const Entry& entry : table_) {
      pulse.tick();
      if (entry.value == kZero || !marked_.has(entry.u, entry.v)) continue;
      if (classes_.refresh(entry.value) != kZero)
        kept.push_back(entry);
      else
        marked_.erase(entry.u, entry.v);
    }
    fill(kept);
  }

  // Holds these marks instead, which must be refreshed.
  void replace(Buffer<Entry>& marks) {
    for (const Entry& entry : table_)
      if (entry.value != kZero) marked_.erase(entry.u, entry.v);
    fill(marks);
  }

 private:
  // Storage grows by this factor between two tidyings, whose cost is then a constant for each edge.
  static constexpr std::size_t kGrowth = 2;
  static constexpr std::size_t kLeastSlots = 1 << 10, kLeastTerms = 1 << 18;

  void fill(Buffer<Entry>& kept) {
    background.for_combinations([&](Combination& x) { x = classes_.refresh(x); });
    classes_.keep_only([&](auto keep) {
      background.for_combinations([&](Combination& x) {
        if (x != kZero) keep(x);
      });
      for (Entry& entry : kept) keep(entry.value);
    });
    most_terms_ = kLeastTerms + kGrowth * (classes_.stored_terms() + kept.size());
    table_ = {};
    table_.assign(std::max(kLeastSlots, 2 * kGrowth * kept.size()), Entry{0, 0, kZero});
    marked_.forget_used(), ends_.assign(ends_.size(), 0), count_ = 0;
    Pulse pulse;
    for (const Entry& entry : kept) insert(entry), pulse.tick();
  }

  Entry& slot(Index u, Index v) {
    const Word hash = (Word{u} << 32 | v) * 0x9e3779b97f4a7c15;
    std::size_t at = (hash >> 32) * table_.size() >> 32;
    while (table_[at].value != kZero && (table_[at].u != u || table_[at].v != v))
      at = at + 1 == table_.size() ? 0 : at + 1;
    return table_[at];
  }

  void insert(const Entry& entry) {
    slot(entry.u, entry.v) = entry;
    checked_index(++count_);
    marked_.insert(entry.u, entry.v);
    ends_[entry.u / 64] |= bit(entry.u), ends_[entry.v / 64] |= bit(entry.v);
  }

  Classes& classes_;
  BitGraph marked_;
  Buffer<Word> ends_;
  Buffer<Entry> table_;
  std::size_t count_ = 0, most_terms_ = kLeastTerms;
};

}  // namespace mv
