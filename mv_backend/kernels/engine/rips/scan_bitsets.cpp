#include "engine/rips/scan.hpp"

#include <numeric>

#include "common/components.hpp"

namespace mv {
namespace {

// There is one hint for each pair of groups, and with this many groups they still fit the cache (2 MB).
constexpr Index kMostGroups = 1024;
// A group has up to the square root of the vertices over this. Larger groups give worse hints, and
// smaller ones reuse each hint too rarely.
constexpr double kGroupDivisor = 6;
// The adjacency matrix may take this many words for each edge, so memory stays linear in the edges.
constexpr double kMostWordsPerEdge = 16;
// This many edges for each vertex are sample enough to estimate the degrees.
constexpr std::size_t kSampledEdgesPerVertex = 16;
// The time for one word of a matrix row, in units of the time for one entry of a star's table.
constexpr double kWordCost = 1.5;
// A graph counts as one of hubs if, over all edges, one end's degree is this many times the other's.
constexpr double kHubRatio = 16;

std::size_t words_in_row(std::size_t vertices) { return (vertices + 255) / 256 * 4; }
std::size_t count_pairs(std::size_t groups) { return groups * (groups + 1) / 2; }

// Groups of a few vertices that the earliest edges join.
std::vector<Index> group_vertices(const Edges& edges, std::size_t vertices, Index largest, Index& groups) {
  std::vector<Index> size(vertices, 1), group(vertices, kNone);
  Components components(vertices);
  for (std::size_t e = 0; e < std::min(edges.size(), largest * vertices); ++e) {
    const Index a = components.root(edges[e].u), b = components.root(edges[e].v);
    if (a != b && size[a] + size[b] <= largest) components.absorb(a, b), size[a] += size[b];
  }
  groups = 0;
  for (Index v = 0; v < vertices; ++v) {
    Index& number = group[components.root(v)];
    if (number == kNone) number = groups++ % kMostGroups;
    group[v] = number;
  }
  groups = std::min(groups, kMostGroups);
  return group;
}

// For dense graphs: the adjacency matrix as bits, which grows as the edges enter. Edges between the
// same two groups have much the same link, so the apex of the last such edge (the hint) is tried first.
// Threads share out the pairs of groups, so each edge meets the same hint as with one. Each grows a matrix.
class BitsetScan {
 public:
  BitsetScan(const Edges& edges, const std::vector<Index>& group, Index groups, LinkMatcher& matcher)
      : edges_(edges),
        group_(group),
        groups_(groups),
        matcher_(matcher),
        words_(words_in_row(group.size())),
        storage_((group.size() + 2) * words_ + 8, 0),
        hints_(count_pairs(groups), 0) {
    const std::size_t vertices = group.size();
    // Rows start on a cache line. The two after the matrix are scratch.
    matrix_ = storage_.data() + (8 - reinterpret_cast<std::uintptr_t>(storage_.data()) / 8 % 8);
    link_ = row(static_cast<Index>(vertices));
    candidates_ = link_ + words_;
    for (Index v = 0; v < vertices; ++v) row(v)[v / 64] = bit(v), all_.push_back(v);
  }

  template <class Isa>
  void run(Isa isa, std::size_t thread, std::size_t threads, Rule* rules) {
    std::vector<std::uint8_t> is_own(2 * groups_);  // By the sum of two groups.
    for (std::size_t sum = thread; sum < is_own.size(); sum += threads) is_own[sum] = true;
    Pulse pulse;
    for (Index e = 0; e < edges_.size(); ++e) {
      pulse.tick(8);
      const Index u = edges_[e].u, v = edges_[e].v;
      Word *a = row(u), *b = row(v);
      if (is_own[group_[u] + group_[v]]) {
        const Index low = std::min(group_[u], group_[v]), high = group_[u] ^ group_[v] ^ low;
        Index& hint = hints_[count_pairs(high) + low];
        const bool holds = a[hint / 64] & b[hint / 64] & bit(hint) &&
                           first_uncovered(isa, a, b, row(hint), words_) == 64 * words_;
        rules[e] = holds ? cone(hint) : search(isa, e, a, b, hint);
      }
      a[v / 64] |= bit(v);
      b[u / 64] |= bit(u);
    }
  }

 private:
  Word* row(Index v) const { return matrix_ + v * words_; }

  // Strikes out candidates as the scan of stars does, but guesses near the last guess: vertices are
  // numbered along a kd-tree.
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

  // From dimension 2 on the matcher reads each row many times. If the link is zero in most words, it
  // then pays to hand over a copy of the rows without those words.
  Rule match_link(Index edge) {
    used_.clear();
    for (Index k = 0; k < words_; ++k)
      if (link_[k]) candidates_[used_.size()] = link_[k], used_.push_back(k);
    const std::size_t words = used_.size();
    if (2 * words > words_ || matcher_.critical.size() < 4)
      return matcher_.match(edge, {matrix_, words_, all_.data()}, link_);
    names_.resize(64 * words);
    rows_.resize(64 * words * words);
    for_bits(candidates_, words, [&](std::size_t i) {
      const Word* from = row(names_[i] = 64 * used_[i / 64] + i % 64);
      for (std::size_t k = 0; k < words; ++k) rows_[i * words + k] = from[used_[k]];
    });
    return matcher_.match(edge, {rows_.data(), words, names_.data()}, candidates_);
  }

  const Edges& edges_;
  const std::vector<Index>& group_;
  Index groups_;
  LinkMatcher& matcher_;
  std::size_t words_;
  Buffer<Word> storage_, rows_;
  Buffer<Index> used_, names_, all_;
  Word *matrix_, *link_, *candidates_;
  std::vector<Index> hints_;
};

}  // namespace

// A star costs about the square of its degree, and an edge in the matrix about one row.
Scan cheapest_scan(const Edges& edges, std::size_t vertices) {
  const double rows = static_cast<double>(words_for(vertices)), count = static_cast<double>(edges.size());
  if (rows * static_cast<double>(vertices) > kMostWordsPerEdge * count) return Scan::Stars;
  const std::size_t step = 1 + edges.size() / (kSampledEdgesPerVertex * vertices + 1);
  std::vector<double> degree(vertices, 0);
  double stars = 0;
  for (std::size_t e = 0; e < edges.size(); e += step) stars += degree[edges[e].u]++ + degree[edges[e].v]++;
  // The stars of hubs are mostly never tabulated, as each edge belongs to its end of lower degree.
  double lower = 0, higher = 0;
  for (std::size_t e = 0; e < edges.size(); e += step) {
    const auto [low, high] = std::minmax(degree[edges[e].u], degree[edges[e].v]);
    lower += low, higher += high;
  }
  if (higher > kHubRatio * lower) return Scan::Stars;
  return rows * count * kWordCost < 2 * stars * static_cast<double>(step * step) ? Scan::Bitsets
                                                                                 : Scan::Stars;
}

Buffer<Rule> scan_bitsets(const Edges& edges, std::size_t vertices, LinkMatcher& matcher,
                          std::size_t threads) {
  const Index largest = static_cast<Index>(std::sqrt(static_cast<double>(vertices)) / kGroupDivisor) + 2;
  Index groups = 0;
  const std::vector<Index> group = group_vertices(edges, vertices, largest, groups);
  const std::size_t bytes =
      sizeof(Word) * vertices * words_in_row(vertices) + sizeof(Index) * count_pairs(groups);
  threads = threads_that_fit(threads, edges.size(), bytes);
  return scan_in_shares(edges.size(), matcher, threads, [&](std::size_t t, LinkMatcher& own, Rule* rules) {
    BitsetScan scan(edges, group, groups, own);
    dispatch([&](auto isa) { scan.run(isa, t, threads, rules); });
  });
}

}  // namespace mv
