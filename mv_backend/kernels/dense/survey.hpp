// A look at all the edges of a pass, 64 at a time, to find the few vertices whose edges must be gathered.
//
// It is the argument of sieve.hpp, for a background with no twists.
#pragma once

#include "dense/harvest.hpp"
#include "dense/loops.hpp"

namespace mv {

class Survey {
 public:
  Survey(const Loops& loops, Bound bound, double doubt)
      : loops_(loops),
        bound_(bound),
        doubt_(doubt),
        words_(loops.graph.words()),
        edges_(loops.graph.size() * words_),
        active_(words_) {
    for (std::size_t k = 0; k < words_; ++k) active_.set(k, loops.annotations().ends()[k]);
  }

  const BitGraph& graph() const { return loops_.graph; }
  const SharedBits& active() const { return active_; }
  // The pass's edges, each in the row of its later vertex only, once all rows are taken.
  const Word* edges() const { return edges_.data(); }
  bool is_complete() const { return rows_ == graph().size(); }

  // Several threads may take different strips.
  void take(const Strip& strip) {
    Buffer<Word> left(words_);
    dispatch([&](auto isa) {
      Pulse pulse;
      for (Index u = strip.first; u < strip.end; ++u, pulse.tick(u / 4))
        take_row(isa, u, strip.row(u), left.data());
    });
    rows_ += strip.end - strip.first;
  }

 private:
  template <class Isa>
  void take_row(Isa isa, Index u, const double* keys, Word* left) {
    const double surely = bound_.last_key(u) - doubt_, possibly = bound_.last_key(u) + doubt_;
    const std::size_t words = words_for(u);
    const auto activate = [&](std::size_t k, Word others) { active_.set(k, others), active_.set(u); };
    Word* edges = &edges_[u * words_];
    edges[u / 64] = 0;
    for (std::size_t k = 0; k < words; ++k) {
      const Word absent = ~graph().row(u)[k];
      edges[k] = left[k] = keys_at_most<0>(isa, keys + 64 * k, u - 64 * k, &surely) & absent;
      if (doubt_ == 0) continue;
      if (const Word unsure = keys_at_most<0>(isa, keys + 64 * k, u - 64 * k, &possibly) & absent & ~left[k])
        activate(k, unsure);
    }
    for (std::size_t k = 0; k < words; ++k) {
      while (left[k]) {
        const Index v = static_cast<Index>(64 * k + lowest_bit(left[k])), w = loops_.unmarked_path(u, v);
        left[k] ^= bit(v);
        if (w == kNone) {
          activate(k, bit(v));
          continue;
        }
        const Word *reached = graph().row(w), *marked = loops_.annotations().marked().row(w);
        for (std::size_t j = k; j < words; ++j) left[j] &= ~reached[j] | marked[j];
      }
    }
  }

  const Loops& loops_;
  Bound bound_;
  double doubt_;
  std::size_t words_;
  Buffer<Word> edges_;
  SharedBits active_;
  std::atomic<Index> rows_{0};
};

}  // namespace mv
