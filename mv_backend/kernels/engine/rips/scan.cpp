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
  StarScan(const Adjacency& adjacency, LinkMatcher& matcher)
      : adjacency_(adjacency), owned_(adjacency.one_sided()), matcher_(matcher), place_(adjacency.size(), kNone) {}

  void run(Rule* rules) {
    for (Index u = 0; u < adjacency_.size(); ++u) {
      const Span<Neighbour> owned = owned_[u];
      if (!owned.size()) continue;
      for (const Neighbour& edge : owned) prefetch(rules + edge.rank);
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
    return matcher_.match(static_cast<Index>(rank), {rows, words, names_.data()}, link);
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

constexpr Index kMostGroups = 1024;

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
    if (number == kNone) number = groups++ % kMostGroups;
    group[v] = number;
  }
  groups = std::min(groups, kMostGroups);
  return group;
}

// For dense graphs: the adjacency matrix as bits, which grows as the edges enter. Edges between the
// same two groups have much the same link, so the last one's apex is tried first.
class BitsetScan {
 public:
  BitsetScan(const Edges& edges, std::size_t vertices, LinkMatcher& matcher)
      : edges_(edges), matcher_(matcher), words_((vertices + 255) / 256 * 4), storage_((vertices + 2) * words_ + 8, 0) {
    // Rows start on a cache line. The two after the matrix are scratch.
    matrix_ = storage_.data() + (8 - reinterpret_cast<std::uintptr_t>(storage_.data()) / 8 % 8);
    link_ = row(static_cast<Index>(vertices));
    candidates_ = link_ + words_;
    for (Index v = 0; v < vertices; ++v) row(v)[v / 64] = bit(v);
    Index groups = 0;
    group_ = group_vertices(edges, vertices, static_cast<Index>(std::sqrt(static_cast<double>(vertices)) / 6) + 2, groups);
    hints_.assign(std::size_t{groups} * (groups + 1) / 2, 0);
  }

  template <class Isa>
  void run(Isa isa, Rule* rules) {
    Pulse pulse;
    for (Index e = 0; e < edges_.size(); ++e) {
      pulse.tick(8);
      const Index u = edges_[e].u, v = edges_[e].v;
      const Index low = std::min(group_[u], group_[v]), high = group_[u] ^ group_[v] ^ low;
      Index& hint = hints_[high * (high + 1) / 2 + low];
      Word *a = row(u), *b = row(v);
      const bool holds = a[hint / 64] & b[hint / 64] & bit(hint) && first_uncovered(isa, a, b, row(hint), words_) == 64 * words_;
      rules[e] = holds ? cone(hint) : search(isa, e, a, b, hint);
      a[v / 64] |= bit(v);
      b[u / 64] |= bit(u);
    }
  }

 private:
  Word* row(Index v) const { return matrix_ + v * words_; }

  // As find_apex, but each guess is taken close to the last: vertices are numbered along a kd-tree.
  template <class Isa>
  Rule search(Isa isa, Index edge, const Word* a, const Word* b, Index& hint) {
    const std::size_t words = words_;
    intersect(isa, link_, a, b, b, words);
    const Word* left = link_;
    for (Index guess = hint;; left = candidates_) {
      std::size_t k = guess / 64, tried = 0;
      for (; tried < words && !left[k]; ++tried) k = k + 1 == words ? 0 : k + 1;
      if (tried == words) break;
      const Word later = left[k] & ~bits_below(guess % 64);
      guess = static_cast<Index>(64 * k + (later ? lowest_bit(later) : highest_bit(left[k])));
      const std::size_t missed = first_uncovered(isa, link_, link_, row(guess), words);
      if (missed == 64 * words) return cone(hint = guess);
      intersect(isa, candidates_, left, row(guess), row(static_cast<Index>(missed)), words);
    }
    if (left == link_) return kCritical;
    return match_link(edge);
  }

  // The matcher gets a copy of the link's rows without the words in which the link has no vertex.
  Rule match_link(Index edge) {
    used_.clear();
    for (Index k = 0; k < words_; ++k)
      if (link_[k]) candidates_[used_.size()] = link_[k], used_.push_back(k);
    const std::size_t words = used_.size();
    names_.resize(64 * words);
    rows_.resize(64 * words * words);
    for_bits(candidates_, words, [&](std::size_t i) {
      const Word* from = row(names_[i] = 64 * used_[i / 64] + i % 64);
      for (std::size_t k = 0; k < words; ++k) rows_[i * words + k] = from[used_[k]];
    });
    return matcher_.match(edge, {rows_.data(), words, names_.data()}, candidates_);
  }

  const Edges& edges_;
  LinkMatcher& matcher_;
  std::size_t words_;
  Buffer<Word> storage_, rows_;
  Buffer<Index> used_, names_;
  Word *matrix_, *link_, *candidates_;
  std::vector<Index> group_, hints_;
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
  StarScan scan(adjacency, matcher);
  dispatch([&](auto) { scan.run(rules.data()); });
  return rules;
}

Buffer<Rule> scan_bitsets(const Edges& edges, std::size_t vertices, LinkMatcher& matcher) {
  Buffer<Rule> rules(edges.size());
  BitsetScan scan(edges, vertices, matcher);
  dispatch([&](auto isa) { scan.run(isa, rules.data()); });
  return rules;
}

}  // namespace mv
