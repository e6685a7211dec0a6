// Short loops for many bars of one complex, from the coordinates of its edges in the barcode basis.
#pragma once

#include <limits>

#include "cycles/junctions.hpp"
#include "cycles/shorten.hpp"

namespace mv::cycles {

// The edges of a whole complex, and its bars of dimension 1. Threads share it.
struct Network {
  Graph graph;  // Its arcs have no prints, as those depend on the bar.
  std::vector<double> values, births, deaths;
  Columns coordinates;        // For each edge, over the bars.
  std::vector<Print> prints;  // For each bar, a random one.
  Field field;
};

class RingFinder {
 public:
  // The cycles may use the edges up to the value `at`, or up to their bars' births if those are later.
  RingFinder(const Network& network, double at)
      : network_(network),
        at_(at),
        prints_(network.field),
        core_(network.field),
        numbers_(network.graph.leaving.size(), kNone),
        known_(network.values.size(), {kNone, 0}) {}

  // One short loop through the edge of a bar's birth, or none if the search finds none.
  Terms close(Index bar, Index edge) {
    bar_ = bar;
    Terms cycle;
    for (std::size_t count = kFirstBall; count <= kLastBall; count *= kGrowth) {
      const double best = cycle.empty() ? kEndless : length(cycle);
      if (best < kEndless && count > kLastProof) return shorten(bar, edge, std::move(cycle));
      // A loop that leaves the ball is longer than twice its radius.
      const bool is_all = cut_out({edge}, count, best / 2);
      if (Walk walk;
          Shortener(core_.graph, network_.field).close_shorter(0, network_.prints[bar], best, walk)) {
        std::vector<Coeff> chain(core_.graph.arcs.size() / 2, 0);
        add_walk(chain, walk, 1, network_.field);
        if (cycle = named(core_.expanded(chain)); !represents(cycle)) return {};
      }
      if (is_all || (!cycle.empty() && length(cycle) <= 2 * radius_)) return cycle;
    }
    return cycle.empty() ? cycle : shorten(bar, edge, std::move(cycle));
  }

  // A cycle of the bar that is no longer than this one, which has the coordinate 1 on it.
  Terms shorten(Index bar, Index edge, Terms cycle) {
    bar_ = bar;
    for (int search = 0; search < kMostSearches; ++search) {
      std::vector<Index> seeds{edge};
      for (const Term& term : cycle) seeds.push_back(term.index);
      cut_out(seeds, kNarrow * cycle.size() + kLeastAdded, kEndless);
      std::vector<Coeff> chain(edges_.size(), 0);
      for (const Term& term : cycle) chain[place_of(term.index)] = term.coeff;
      Terms shorter =
          named(core_.expanded(Shortener(core_.graph, network_.field).shorten(core_.contracted(chain), 0)));
      if (!represents(shorter)) break;
      const bool is_worthwhile = length(shorter) < (1 - kWorthwhile) * length(cycle);
      cycle = std::move(shorter);
      if (!is_worthwhile) break;
    }
    return cycle;
  }

 private:
  // A loop is sought among this many vertices, and then among ever more.
  static constexpr std::size_t kFirstBall = 64, kGrowth = 3, kLastBall = 1728;
  // One that is not seen to be the shortest among this many may be split in several, as any cycle may.
  static constexpr std::size_t kLastProof = 576;
  // A search near a cycle adds this many vertices for each of its edges, and a few more. It is repeated while
  // that saves this share of the length.
  static constexpr std::size_t kNarrow = 10, kLeastAdded = 300;
  static constexpr double kWorthwhile = 0.25, kEndless = std::numeric_limits<double>::infinity();
  static constexpr int kMostSearches = 6;

  // Whether the cycle's coordinate on a bar must stay. One that is born no later and dies no later may
  // change.
  bool is_fixed(Index other) const {
    const double birth = network_.births[other], death = network_.deaths[other];
    if (birth <= network_.births[bar_]) return other == bar_ || death > network_.deaths[bar_];
    return birth <= at_ && at_ < death;
  }

  // Makes `part_` the graph that is present, on the ends of some edges, of which the first is vertex 0, and
  // on the `count` vertices nearest to them. Returns whether that is all within `reach` of them.
  bool cut_out(const std::vector<Index>& seeds, std::size_t count, double reach) {
    const Graph& whole = network_.graph;
    for (const Index v : vertices_) numbers_[v] = kNone;
    vertices_.clear(), edges_.clear(), part_.arcs.clear();
    std::priority_queue<std::pair<double, Index>, std::vector<std::pair<double, Index>>, std::greater<>>
        queue;
    // The first comes out of the queue before the others.
    queue.push({-std::numeric_limits<double>::min(), whole.tail(2 * seeds[0])});
    for (const Index edge : seeds)
      queue.push({0, whole.tail(2 * edge)}), queue.push({0, whole.tail(2 * edge + 1)});
    for (; !queue.empty() && (count || queue.top().first <= 0);) {
      const auto [distance, v] = queue.top();
      queue.pop();
      if (numbers_[v] != kNone) continue;
      if (distance > reach) {
        queue = {};
        break;
      }
      const Index number = numbers_[v] = static_cast<Index>(vertices_.size());
      vertices_.push_back(v), radius_ = distance, count -= distance > 0;
      if (number == part_.leaving.size()) part_.leaving.emplace_back();
      part_.leaving[number].clear();
      for (const Index arc : whole.leaving[v]) {
        if (network_.values[arc / 2] > std::max(at_, network_.births[bar_])) continue;
        const Arc& next = whole.arcs[arc];
        if (next.head == v && arc % 2) continue;  // An edge from a vertex to itself leaves it twice.
        numbers_[next.head] == kNone ? queue.push({distance + next.length, next.head}) : add_edge(arc / 2);
      }
      pulse_.tick(whole.leaving[v].size() + 1);
    }
    part_.leaving.resize(vertices_.size());
    core_.reduce(part_);
    return queue.empty();
  }

  // An edge may have hundreds of coordinates, and the searches for one bar meet it again and again.
  Print print_of(Index edge) {
    const auto terms = network_.coordinates[edge];
    if (!terms.size()) return 0;
    auto& [bar, print] = known_[edge];
    if (bar == bar_) return print;
    bar = bar_, print = 0;
    for (const Term& term : terms)
      if (is_fixed(term.index))
        print = prints_.add(print, prints_.multiply(network_.prints[term.index], term.coeff));
    return print;
  }

  void add_edge(Index edge) {
    Print print = print_of(edge);
    for (const Index arc : {2 * edge, 2 * edge + 1}) {
      const Arc& own = network_.graph.arcs[arc];
      part_.leaving[numbers_[network_.graph.tail(arc)]].push_back(static_cast<Index>(part_.arcs.size()));
      part_.arcs.push_back({numbers_[own.head], own.length, print});
      print = prints_.negate(print);
    }
    edges_.push_back(edge);
  }

  Index place_of(Index edge) const {
    for (const Index arc : part_.leaving[numbers_[network_.graph.tail(2 * edge)]])
      if (edges_[arc / 2] == edge) return arc / 2;
    throw std::invalid_argument("the cycle is not present at the bar's birth");
  }

  Terms named(const std::vector<Coeff>& chain) const {
    Terms cycle;
    for (std::size_t k = 0; k < chain.size(); ++k)
      if (chain[k]) cycle.push_back({edges_[k], chain[k]});
    return cycle;
  }

  double length(const Terms& cycle) const {
    double sum = 0;
    for (const Term& term : cycle) sum += network_.graph.arcs[2 * term.index].length;
    return sum;
  }

  // Two classes can share a print, so this compares the coordinates themselves.
  bool represents(const Terms& cycle) const {
    Terms sum;
    for (const Term& step : cycle)
      for (const Term& term : network_.coordinates[step.index])
        if (is_fixed(term.index))
          sum.push_back({term.index, network_.field.multiply(term.coeff, step.coeff)});
    collect(sum, network_.field);
    return sum.size() == 1 && sum[0].index == bar_ && sum[0].coeff == 1;
  }

  const Network& network_;
  double at_;
  Fingerprints prints_;
  Junctions core_;
  Index bar_ = 0;
  Graph part_;
  std::vector<Index> numbers_, vertices_, edges_;  // From the whole to the part, and back.
  std::vector<std::pair<Index, Print>> known_;     // For each edge, its print for the last bar that asked.
  double radius_ = 0;
  Pulse pulse_;
};

}  // namespace mv::cycles
