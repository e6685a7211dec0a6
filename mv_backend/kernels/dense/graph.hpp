// A graph as a matrix of bits.
//
// A *band* is 64 vertices from a multiple of 64. An edge belongs to the band of its later vertex, and threads
// may change the edges of different bands at once.
#pragma once

#include "common/bits.hpp"
#include "common/buffer.hpp"
#include "common/crew.hpp"
#include "dense/strip.hpp"

namespace mv {

// The graph outgrows the cache, so the words of an edge are fetched this many edges before its turn.
constexpr std::ptrdiff_t kLookAhead = 8;

// Words in which any thread may set a bit. Most are set already, and then cost only a read.
class SharedBits {
 public:
  explicit SharedBits(std::size_t words = 0) : words_(words) {}

  Word operator[](std::size_t k) const { return words_[k].load(std::memory_order_relaxed); }
  bool has(std::size_t place) const { return (*this)[place / 64] & bit(place); }
  bool any() const {
    return std::any_of(words_.begin(), words_.end(), [](Word word) { return word != 0; });
  }
  void set(std::size_t place) { set(place / 64, bit(place)); }
  void set(std::size_t k, Word bits) {
    if (bits & ~(*this)[k]) words_[k].fetch_or(bits, std::memory_order_relaxed);
  }
  void clear() {
    for (std::atomic<Word>& word : words_) word.store(0, std::memory_order_relaxed);
  }

 private:
  std::vector<std::atomic<Word>> words_;
};

class BitGraph {
 public:
  BitGraph(Index size, Crew& crew)
      : size_(size), words_(words_for(size)), groups_(words_for(words_)), used_(size * groups_) {
    crew.assign_zeros(bits_, size * words_);
  }

  Index size() const { return size_; }
  std::size_t words() const { return words_; }
  const Word* row(Index v) const { return bits_.data() + v * words_; }
  bool has(Index u, Index v) const { return row(u)[v / 64] & bit(v); }
  void insert(Index u, Index v) { word(u, v) |= bit(v), word(v, u) |= bit(u), note(u, v), note(v, u); }
  void erase(Index u, Index v) { word(u, v) &= ~bit(v), word(v, u) &= ~bit(u); }

  // A row's words come in groups of 64. These are the words of one group that may not be zero.
  std::size_t groups() const { return groups_; }
  Word used(Index v, std::size_t group) const { return used_[v * groups_ + group]; }
  // Takes all words for zero, until their edges are inserted again.
  void forget_used() { used_.clear(); }

  // Calls visit(neighbour) until it returns false.
  template <class Visit>
  void for_neighbours(Index v, Visit visit) const {
    find(v, v, [&](std::size_t k) {
      for (Word left = row(v)[k]; left; left &= left - 1)
        if (!visit(static_cast<Index>(64 * k + lowest_bit(left)))) return left;
      return Word{0};
    });
  }

  // Inserts the edges that `lower`, a matrix of the same shape, has up to the words of its diagonal.
  void insert_mirrored(const Word* lower, Crew& crew) {
    for (Index v = 0; v < size_; ++v)
      for (std::size_t g = 0; g < groups_; ++g) used_.set(v * groups_ + g, bits_below(words_ - 64 * g));
    crew.each(words_, [&](std::size_t i) { insert_band(lower, static_cast<Index>(64 * (words_ - 1 - i))); });
  }

  void prefetch_edge(const KeyedEdge& edge) const {
    prefetch(row(edge.u) + edge.v / 64), prefetch(row(edge.v) + edge.u / 64);
  }

  // A vertex in the set whose k-th word is word_at(k), or kNone. The set holds only common neighbours of u
  // and v. The search starts at u, because rows that are close in the input are often close in space.
  template <class WordAt>
  Index find(Index u, Index v, WordAt word_at) const {
    if (const Word found = word_at(u / 64)) return u / 64 * 64 + lowest_bit(found);
    const Word before = bits_below(u / 64 % 64);
    for (std::size_t step = 0, g = u / 4096; step <= groups_; ++step, g = g + 1 == groups_ ? 0 : g + 1) {
      const Word wanted = step == 0 ? ~before : step == groups_ ? before : ~Word{0};
      for (Word left = used(u, g) & used(v, g) & wanted; left; left &= left - 1) {
        const std::size_t k = 64 * g + lowest_bit(left);
        if (const Word found = word_at(k)) return static_cast<Index>(64 * k + lowest_bit(found));
      }
    }
    return kNone;
  }

  Index common_neighbour(Index u, Index v) const {
    const Word *a = row(u), *b = row(v);
    return find(u, v, [=](std::size_t k) { return a[k] & b[k]; });
  }

  // Whether u is at most two edges from every earlier vertex.
  bool reaches_earlier(Index u, Buffer<Word>& missing) const {
    const std::size_t words = words_for(u);
    missing.resize(words);
    for (std::size_t k = 0; k < words; ++k) missing[k] = ~row(u)[k] & bits_below(u - 64 * k);
    for (std::size_t k = 0; k < words; ++k) {
      while (missing[k]) {
        const Index w = common_neighbour(u, static_cast<Index>(64 * k + lowest_bit(missing[k])));
        if (w == kNone) return false;
        const Word* reached = row(w);
        for (std::size_t j = k; j < words; ++j) missing[j] &= ~reached[j];
      }
    }
    return true;
  }

 private:
  void insert_band(const Word* lower, Index first) {
    const Index rows = std::min<Index>(64, size_ - first);
    for (Index k = 0; k <= first / 64; ++k) {
      Word block[64] = {};
      for (Index i = 0; i < rows; ++i) word(first + i, 64 * k) |= block[i] = lower[(first + i) * words_ + k];
      transpose(block);
      for (Index i = 0; i < std::min<Index>(64, size_ - 64 * k); ++i) word(64 * k + i, first) |= block[i];
    }
  }

  // Swaps the two off-diagonal quarters of ever smaller squares.
  static void transpose(Word (&block)[64]) {
    Word low = 0xffffffff;
    for (unsigned half = 32; half; half /= 2, low ^= low << half) {
      for (unsigned i = 0; i < 64; i = (i + half + 1) & ~half) {
        const Word differ = (block[i] >> half ^ block[i + half]) & low;
        block[i] ^= differ << half, block[i + half] ^= differ;
      }
    }
  }

  Word& word(Index u, Index v) { return bits_[u * words_ + v / 64]; }
  void note(Index u, Index v) { used_.set(u * groups_ + v / 4096, bit(v / 64)); }

  Index size_;
  std::size_t words_, groups_;
  Buffer<Word> bits_;
  SharedBits used_;
};

}  // namespace mv
