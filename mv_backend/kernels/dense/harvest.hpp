// The edges of some consecutive windows, picked out of strips.
#pragma once

#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "dense/graph.hpp"
#include "dense/strip.hpp"

namespace mv {

// Where a window ends. Of the edges with this very key, it has those whose later vertex is below `row`.
struct Bound {
  double key;
  Index row;

  double last_key(Index u) const { return u < row ? key : std::nextafter(key, -kInfinity); }
};

// A window's edges in one strip, in the order of their ends, and those in some whole bands.
struct Run {
  KeyedEdge *first, *last;
};
using Bands = std::vector<Run>;

// It has the edges that the graph still lacks. Two keys within `doubt` of each other may be in the wrong
// order, so windows overlap by that much.
class Harvest {
 public:
  static constexpr std::size_t kMostWindows = 32;

  // If there are `active` vertices, only their edges are taken.
  Harvest(const BitGraph& graph, const SharedBits* active, std::vector<Bound> bounds, double doubt)
      : graph_(graph), active_(graph.words(), ~Word{0}), bounds_(std::move(bounds)), doubt_(doubt) {
    for (std::size_t k = 0; active && k < graph.words(); ++k) active_[k] = (*active)[k];
  }

  const BitGraph& graph() const { return graph_; }
  std::size_t windows() const { return bounds_.size(); }

  // Several threads may take different strips.
  void take(const Strip& strip) {
    KeyedEdges found;
    Buffer<std::uint8_t> numbers;
    dispatch([&](auto isa) {
      Pulse pulse;
      for (Index u = strip.first; u < strip.end; ++u, pulse.tick(u / 4))
        take_row(isa, u, strip.row(u), found, numbers);
    });
    Sheaf sheaf{KeyedEdges(found.size()), {}};
    for (const std::uint8_t number : numbers) ++sheaf.starts[number];
    std::partial_sum(sheaf.starts.begin(), sheaf.starts.end(), sheaf.starts.begin());
    for (std::size_t i = found.size(); i-- > 0;) sheaf.edges[--sheaf.starts[numbers[i]]] = found[i];
    const std::lock_guard lock(mutex_);
    sheaves_[strip.first] = std::move(sheaf);
  }

  // One window, in shares that threads can work on at once.
  std::vector<Bands> window(std::size_t number) {
    std::vector<Bands> shares;
    std::size_t size = kEdgesPerShare;
    for (auto& [first, sheaf] : sheaves_) {
      if (size >= kEdgesPerShare && (first % 64 == 0 || shares.empty())) shares.emplace_back(), size = 0;
      KeyedEdge* edges = sheaf.edges.data();
      shares.back().push_back({edges + sheaf.starts[number], edges + sheaf.starts[number + 1]});
      size += sheaf.starts[number + 1] - sheaf.starts[number];
    }
    return shares;
  }

 private:
  // These take about as long as it takes to wake a thread.
  static constexpr std::size_t kEdgesPerShare = 1 << 11;

  struct Sheaf {  // The edges of one strip, window by window.
    KeyedEdges edges;
    std::array<std::size_t, kMostWindows + 1> starts;
  };

  template <class Isa>
  void take_row(Isa isa, Index u, const double* keys, KeyedEdges& found,
                Buffer<std::uint8_t>& numbers) const {
    const std::size_t count = bounds_.size(), start = found.size();
    const double most = bounds_.back().last_key(u) + doubt_;
    const Word* present = graph_.row(u);
    KeyedEdge* end = found.extend(u);
    const Word own = active_[u / 64] & bit(u) ? ~Word{0} : 0;
    for (Index first = 0; first < u; first += 64) {
      Word left = (own | active_[first / 64]) & ~present[first / 64];
      if (left) left &= keys_at_most<0>(isa, keys + first, u - first, &most);
      for (; left; left &= left - 1) *end++ = {keys[first + lowest_bit(left)], u, first + lowest_bit(left)};
    }
    found.truncate(end);
    const std::size_t stop = found.size();
    if (start == stop) return;
    // For each window, the last key that it takes from this row, and the first that it does not.
    double last[kMostWindows], beyond[kMostWindows];
    std::fill_n(beyond, kMostWindows, kInfinity);
    for (std::size_t j = 0; j < count; ++j) {
      last[j] = bounds_[j].last_key(u) + doubt_;
      beyond[j] = std::nextafter(last[j], kInfinity);
    }
    numbers.resize(stop);
    const KeyedEdge* edge = &found[start];
    for (std::uint8_t *number = &numbers[start], *after = numbers.end(); number != after; ++number, ++edge)
      *number = static_cast<std::uint8_t>(count_bits(at_most<kMostWindows, 0>(isa, beyond, &edge->value)));
    // An edge in an overlap is out of the order of its row, but is in doubt and gets sorted by its ends.
    for (std::size_t i = start; doubt_ > 0 && i < stop; ++i)
      for (std::uint8_t j = numbers[i]; j + 1u < count && found[i].value > last[j] - 2 * doubt_;)
        found.push_back(found[i]), numbers.push_back(++j);
  }

  const BitGraph& graph_;
  Buffer<Word> active_;
  std::vector<Bound> bounds_;
  double doubt_;
  std::mutex mutex_;
  std::map<Index, Sheaf> sheaves_;  // By their first rows.
};

}  // namespace mv
