#include "engine/rips/scan.hpp"

#include <numeric>

namespace mv {
namespace {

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
// edges off that table. Each edge belongs to its end of lower degree, which keeps hubs cheap.
class StarScan {
 public:
  StarScan(const Edges& edges, const Adjacency& adjacency, LinkMatcher& matcher)
      : adjacency_(adjacency), matcher_(matcher), place_(adjacency.size(), kNone) {
    owned_ = Adjacency({edges.begin(), edges.end()}, adjacency.size(), [&](const Edge& e, auto list) {
      const Index swap = adjacency.degree(e.v) < adjacency.degree(e.u) ? e.u ^ e.v : 0;
      list(e.u ^ swap, e.v ^ swap);
    });
  }

  void run(Rule* rules) {
    for (Index u = 0; u < adjacency_.size(); ++u) {
      const Span<Neighbour> owned = owned_[u];
      if (!owned.size()) continue;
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
    for (std::size_t i = 0; i < size; ++i) {
      for (const Neighbour& n : owned_[names_[i]]) {
        const std::size_t j = std::min(place_[n.vertex], size);
        ranks[i * stride_ + j] = ranks[j * stride_ + i] = n.rank;
      }
      ranks[i * stride_ + i] = -1;
      pulse_.tick(size);
    }
    bits_.resize(std::max(bits_.size(), (size + 2) * words_for(size)));
  }

  // The neighbours are in rank order, so the link of the edge to the i-th lies among the first i.
  template <class Count>
  Rule classify(Index i, std::int32_t rank, Count words) {
    Word *link = bits_.data(), *candidates = link + words, *rows = candidates + words;
    const auto read_row = [&](std::size_t j, Word* out) {
      for (std::size_t k = 0; k < words; ++k)
        out[k] = less_than(&ranks_[j * stride_ + 64 * k], std::min<std::size_t>(64, i - 64 * k), rank);
      return out;
    };
    const auto row_of = [&](std::size_t j) { return read_row(j, rows + j * words); };
    read_row(i, link);
    link[words - 1] &= bits_below(i - 64 * (words - 1));

    // The vertex that joined the link first tends to lie in its middle.
    Word earliest = ~Word{0};
    const std::int32_t* to_other_end = &ranks_[i * stride_];
    const Neighbour* to_centre = centre_;
    for_bits(link, words, [&](std::size_t j) {
      earliest = std::min(earliest, static_cast<Word>(std::max(to_other_end[j], to_centre[j].rank)) << 32 | j);
    });
    if (earliest == ~Word{0}) return kCritical;
    const Index apex = find_apex(link, candidates, words, static_cast<Index>(earliest), row_of);
    if (apex != kNone) return cone(names_[apex]);
    for_bits(link, words, row_of);
    return matcher_.match(static_cast<Index>(rank), {rows, words, words, names_.data(), 0}, link);
  }

  const Adjacency& adjacency_;
  Adjacency owned_;
  LinkMatcher& matcher_;
  const Neighbour* centre_ = nullptr;
  std::vector<Index> place_;
  Buffer<Index> names_;
  Buffer<std::int32_t> ranks_;
  std::size_t stride_ = 0;
  Buffer<Word> bits_;
  Pulse pulse_;
};

// Groups of a few vertices that the earliest edges join.
std::vector<Index> group_vertices(const Edges& edges, std::size_t vertices, Index largest, Index& groups) {
  std::vector<Index> parent(vertices), size(vertices, 1), group(vertices, kNone);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Index v) {
    while (parent[v] != v) v = parent[v];
    return v;
  };
  for (std::size_t e = 0; e < std::min(edges.size(), largest * vertices); ++e) {
    const Index a = root(edges[e].u), b = root(edges[e].v);
    if (a != b && size[a] + size[b] <= largest) parent[b] = a, size[a] += size[b];
  }
  groups = 0;
  for (Index v = 0; v < vertices; ++v) {
    Index& number = group[root(v)];
    if (number == kNone) number = groups++;
    group[v] = number;
  }
  return group;
}

// For dense graphs: the adjacency matrix as bits, which grows as the edges enter. Edges between the
// same two groups have much the same link, so the last one's apex is tried first.
class BitsetScan {
 public:
  BitsetScan(const Edges& edges, std::size_t vertices, LinkMatcher& matcher)
      : edges_(edges), matcher_(matcher), words_((vertices + 255) / 256 * 4), matrix_(vertices * words_, 0),
        link_(words_), candidates_(words_) {
    for (std::size_t v = 0; v < vertices; ++v) matrix_[v * words_ + v / 64] = bit(v);
    group_ = group_vertices(edges, vertices, static_cast<Index>(std::sqrt(static_cast<double>(vertices)) / 3) + 2, groups_);
    shift_ = 62 - highest_bit(std::min<std::size_t>(std::size_t{groups_} * groups_, 1 << 16) + 1);
    hints_.assign(std::size_t{1} << (64 - shift_), 0);
  }

  void run(Rule* rules) {
    const std::size_t words = words_;
    Word* const matrix = matrix_.data();
    Pulse pulse;
    for (Index e = 0; e < edges_.size(); ++e) {
      pulse.tick(words);
      const Index u = edges_[e].u, v = edges_[e].v;
      const auto [low, high] = std::minmax(group_[u], group_[v]);
      Index& hint = hints_[(Word{low} * groups_ + high) * 0x9e3779b97f4a7c15 >> shift_];
      Word *a = matrix + u * words, *b = matrix + v * words;
      const Word* row = matrix + hint * words;
      Word missed = ~(a[hint / 64] & b[hint / 64]) & bit(hint);
      for (std::size_t k = 0; k < words; k += 4)
        for (std::size_t i = k; i < k + 4; ++i) missed |= a[i] & b[i] & ~row[i];
      rules[e] = missed ? search(e, a, b, hint) : cone(hint);
      a[v / 64] |= bit(v);
      b[u / 64] |= bit(u);
    }
  }

 private:
  Rule search(Index edge, const Word* a, const Word* b, Index& hint) {
    Word* const link = link_.data();
    std::size_t low = 0, high = words_;
    for (std::size_t k = 0; k < high; ++k) link[k] = a[k] & b[k];
    while (low < high && !link[low]) ++low;
    if (low == high) return kCritical;
    while (!link[high - 1]) --high;
    const BitGraph graph{&matrix_[64 * low * words_ + low], words_, high - low, nullptr, static_cast<Index>(64 * low)};
    const Index guess = link[hint / 64] & bit(hint) ? hint - graph.first : lowest_bit(link[low]);
    const Index apex = find_apex(link + low, candidates_.data(), graph.words, guess, [&](Index i) { return graph.row(i); });
    return apex != kNone ? cone(hint = graph.name(apex)) : matcher_.match(edge, graph, link + low);
  }

  const Edges& edges_;
  LinkMatcher& matcher_;
  std::size_t words_;
  std::vector<Word> matrix_, link_, candidates_;
  std::vector<Index> group_, hints_;
  Index groups_ = 0;
  unsigned shift_ = 0;
};

}  // namespace

// A star costs about the square of its degree, and an edge in the matrix about one row.
Scan cheapest_scan(const Edges& edges, std::size_t vertices) {
  const double rows = static_cast<double>(words_for(vertices)), count = static_cast<double>(edges.size());
  if (rows * static_cast<double>(vertices) > 16 * count) return Scan::Stars;
  const std::size_t step = 1 + edges.size() / (16 * vertices + 1);
  std::vector<double> degree(vertices, 0);
  double stars = 0;
  for (std::size_t e = 0; e < edges.size(); e += step) stars += degree[edges[e].u]++ + degree[edges[e].v]++;
  return rows * count * 1.5 < 2 * stars * static_cast<double>(step * step) ? Scan::Bitsets : Scan::Stars;
}

Buffer<Rule> scan_stars(const Edges& edges, const Adjacency& adjacency, LinkMatcher& matcher) {
  Buffer<Rule> rules(edges.size());
  StarScan scan(edges, adjacency, matcher);
  dispatch([&](auto) { scan.run(rules.data()); });
  return rules;
}

Buffer<Rule> scan_bitsets(const Edges& edges, std::size_t vertices, LinkMatcher& matcher) {
  Buffer<Rule> rules(edges.size());
  BitsetScan scan(edges, vertices, matcher);
  dispatch([&](auto) { scan.run(rules.data()); });
  return rules;
}

}  // namespace mv
