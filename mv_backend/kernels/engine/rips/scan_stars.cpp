#include "engine/rips/scan.hpp"

#include <atomic>

namespace mv {
namespace {

// A star's table has the square of its degree in entries. It may always have this many (4 MB), and in a
// large piece this many for each edge, which is less than the edges take themselves.
constexpr std::size_t kSmallTable = 1 << 20, kTableEntriesPerEdge = 4;
// A thread takes this many neighbouring vertices at a time.
constexpr std::size_t kStarsAtOnce = 32;

// A vertex of `link` that is adjacent to all the rest, or kNone. An apex is adjacent to every
// vertex, so each failed guess, and the vertex that it missed, strike out their non-neighbours.
template <class Count, class Row>
Index find_apex(const Word* link, Word* candidates, Count words, Index guess, Row row_of) {
  for (std::size_t k = 0; k < words; ++k) candidates[k] = link[k];
  for (;;) {
    const Word* row = row_of(guess);
    std::size_t k = 0;
    Word missed = 0;
    for (; k < words && !(missed = link[k] & ~row[k]); ++k) continue;
    if (!missed) return guess;
    const Word* other = row_of(static_cast<Index>(64 * k + lowest_bit(missed)));
    for (k = 0; k < words; ++k) candidates[k] &= row[k] & other[k];
    for (k = 0; k < words && !candidates[k]; ++k) continue;
    if (k == words) return kNone;
    guess = static_cast<Index>(64 * k + lowest_bit(candidates[k]));
  }
}

// For sparse graphs: tabulates the ranks among one vertex's neighbours, and reads the links of its
// edges off that table. Each edge belongs to its end of lower degree, which keeps most hubs cheap.
// A hub that has an edge to a larger hub would need too large a table, and gets its links as lists.
class StarScan {
 public:
  StarScan(const Adjacency& adjacency, const OwnedEdges& owned, LinkMatcher& matcher)
      : adjacency_(adjacency), owned_(owned), matcher_(matcher), place_(adjacency.size(), kNone) {}

  void run(std::size_t first, Rule* rules, std::size_t largest_table) {
    const std::size_t end = std::min(first + kStarsAtOnce, adjacency_.size());
    for (Index u = static_cast<Index>(first); u < end; ++u) {
      const Span<Neighbour> owned = owned_[u];
      if (!owned.size()) continue;
      for (const Neighbour& edge : owned) prefetch(rules + edge.rank);
      const std::size_t degree = adjacency_[u].size();
      if (degree * degree > largest_table) {
        for (const Neighbour& edge : owned) rules[edge.rank] = classify_at_hub(u, edge);
        continue;
      }
      tabulate(u, owned[owned.size() - 1].rank);
      for (const Neighbour& edge : owned) {
        const Index i = place_[edge.vertex];
        rules[edge.rank] = i <= 64 ? classify(i, edge.rank, std::integral_constant<std::size_t, 1>{})
                                   : classify(i, edge.rank, words_for(i));
        pulse_.tick(i);
      }
      for (const Index v : names_) place_[v] = kNone;
    }
  }

 private:
  MV_NOINLINE Rule classify_at_hub(Index hub, Neighbour edge) {
    const auto rank = static_cast<Index>(edge.rank);
    std::vector<std::pair<Index, Index>>
        joined;  // The rank at which a vertex joined the link, and the vertex.
    for (const Neighbour* n = adjacency_[hub].begin(); n->rank < edge.rank; ++n, pulse_.tick())
      if (const Index other = owned_.find(n->vertex, edge.vertex); other < rank)
        joined.emplace_back(std::max(other, static_cast<Index>(n->rank)), n->vertex);
    std::sort(joined.begin(), joined.end());
    std::vector<Index> link;
    for (const auto& entry : joined) link.push_back(entry.second);
    return link.empty() ? kCritical : matcher_.match(rank, owned_, link);
  }

  void tabulate(Index u, std::int32_t last_rank) {
    names_.clear();
    centre_ = adjacency_[u].begin();
    for (const Neighbour& n : adjacency_[u]) {
      if (n.rank > last_rank) break;
      place_[n.vertex] = static_cast<Index>(names_.size());
      names_.push_back(n.vertex);
    }
    // One spare row and column take the writes for vertices outside the star, which saves a branch.
    const Index size = static_cast<Index>(names_.size());
    stride_ = (size + 16) / 16 * 16;
    ranks_.resize(std::max(ranks_.size(), (size + 1) * stride_));
    std::int32_t* ranks = ranks_.data();
    std::memset(ranks, 0x7f, size * stride_ * sizeof *ranks);
    const Index* const place = place_.data();
    for (std::size_t i = 0; i < size; ++i) {
      std::int32_t *const row = ranks + i * stride_, *const column = ranks + i;
      for (const Neighbour n : owned_[names_[i]]) {
        const std::size_t j = std::min(place[n.vertex], size);
        row[j] = column[j * stride_] = n.rank;
      }
      row[i] = -1;
    }
    pulse_.tick(std::size_t{size} * size / 8);
    bits_.resize(std::max(bits_.size(), (size + 2) * words_for(size)));
  }

  // The neighbours are in rank order, so the link of the edge to the i-th lies among the first i.
  template <class Count>
  Rule classify(Index i, std::int32_t rank, Count words) {
    Word *link = bits_.data(), *candidates = link + words, *rows = candidates + words;
    const auto read_row = [&](std::size_t j, Word* out) {
      for (std::size_t k = 0; k < words; ++k)
        out[k] =
            less_than(Baseline{}, &ranks_[j * stride_ + 64 * k], std::min<std::size_t>(64, i - 64 * k), rank);
      return out;
    };
    const auto row_of = [&](std::size_t j) { return read_row(j, rows + j * words); };
    read_row(i, link);
    link[words - 1] &= bits_below(i - 64 * (words - 1));

    // The first guess at an apex is the vertex that joined the link first, as it tends to be central.
    Word earliest = ~Word{0};
    const std::int32_t* to_other_end = &ranks_[i * stride_];
    const Neighbour* to_centre = centre_;
    for_bits(link, words, [&](std::size_t j) {
      earliest =
          std::min(earliest, static_cast<Word>(std::max(to_other_end[j], to_centre[j].rank)) << 32 | j);
    });
    if (earliest == ~Word{0}) return kCritical;
    const Index apex = find_apex(link, candidates, words, static_cast<Index>(earliest), row_of);
    if (apex != kNone) return cone(names_[apex]);
    for_bits(link, words, row_of);
    return matcher_.match(static_cast<Index>(rank), {rows, words, names_.data()}, link);
  }

  const Adjacency& adjacency_;
  const OwnedEdges& owned_;
  LinkMatcher& matcher_;
  const Neighbour* centre_ = nullptr;
  std::vector<Index> place_;
  Buffer<Index> names_;
  Buffer<std::int32_t> ranks_;
  std::size_t stride_ = 0;
  Buffer<Word> bits_;
  Pulse pulse_;
};

}  // namespace

Buffer<Rule> scan_stars(const Edges& edges, const Adjacency& adjacency, const OwnedEdges& owned,
                        LinkMatcher& matcher, bool only_hubs, std::size_t threads) {
  const std::size_t largest_table =
      only_hubs ? 0 : std::max(kSmallTable, kTableEntriesPerEdge * edges.size());
  // Each thread may need the largest table, and has a place for each vertex.
  std::size_t table = 0;
  for (Index u = 0; u < adjacency.size() && threads > 1; ++u)
    if (const std::size_t entries = adjacency[u].size() * adjacency[u].size();
        owned[u].size() && entries <= largest_table)
      table = std::max(table, entries);
  threads = threads_that_fit(threads, edges.size(), sizeof(Index) * (table + adjacency.size()));
  std::atomic<std::size_t> next{0};
  return scan_in_shares(edges.size(), matcher, threads, [&](std::size_t, LinkMatcher& own, Rule* rules) {
    StarScan scan(adjacency, owned, own);
    dispatch([&](auto) {
      for (std::size_t first; (first = next.fetch_add(kStarsAtOnce)) < adjacency.size();)
        scan.run(first, rules, largest_table);
    });
  });
}

}  // namespace mv
