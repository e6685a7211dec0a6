// Moves as much of the annotations as it can from the marks into the background. No annotation changes.
#pragma once

#include "dense/annotations.hpp"

namespace mv {

class Fit {
 public:
  // `apart` has the key between the centres of each two clusters.
  Fit(const BitGraph& graph, Classes& classes, Annotations& annotations, const double* apart)
      : graph_(graph),
        classes_(classes),
        annotations_(annotations),
        background_(annotations.background),
        palette_(classes),
        count_(background_.count()),
        apart_(apart),
        shifts_(graph.size(), kNone),
        values_(count_ * count_, kNone) {
    for (Index pair = 0; pair < count_ * count_; ++pair)
      old_values_.push_back(palette_.name(background_.between(pair / count_, pair % count_)));
  }

  // Changes nothing, and returns false, if more than `most` marks would be left.
  bool improve(std::size_t most) {
    for (Index a = 0; a < count_; ++a) flatten(a);
    vote_on_values();
    guess_other_values();
    relax();
    Buffer<Annotations::Entry> marks;
    for (Index u = 0; u < graph_.size() && marks.size() <= most; ++u) list_marks(u, marks);
    if (marks.size() > most) return false;
    for (Index v = 0; v < graph_.size(); ++v)
      shifts_[v] = palette_.add(shifts_[v], palette_.name(background_.potential(v)));
    background_.replace(std::move(values_), std::move(shifts_), graph_);
    annotations_.replace(marks);
    return true;
  }

 private:
  // A vote ends at this lead. A vertex hears at most so many of its neighbours.
  static constexpr Index kClearLead = 4, kMostVoters = 16;
  // Vertices that reach a cluster only by a longer path than this keep their potentials.
  static constexpr int kMostRounds = 8;

  // Finds the value that has a majority, if one does (Boyer and Moore).
  struct Vote {
    Combination leader = kNone;
    Index lead = 0;

    // Returns whether it is still open.
    bool cast(Combination x) {
      if (lead == 0) leader = x;
      return (lead += x == leader ? 1 : -1) < kClearLead;
    }
  };

  Index pair(Index u, Index v) const { return background_.cluster(u) * count_ + background_.cluster(v); }
  bool is_placed(Index v) const { return shifts_[v] != kNone; }

  // What the edge has beside the old potentials, plus the shift of u.
  Combination carried(Index u, Index v) {
    const Combination mark = palette_.name(annotations_.get(u, v));
    return palette_.add(shifts_[u], palette_.add(old_values_[pair(u, v)], mark));
  }

  // Shifts the potentials so that the edges inside a cluster are zero, outwards from its busiest vertex.
  void flatten(Index a) {
    const Span<Index> members = background_.members(a);
    if (!members.size()) return;
    const auto degree = [&](Index u) {
      return std::count_if(members.begin(), members.end(), [&](Index v) { return graph_.has(u, v); });
    };
    Buffer<Index> queue(1, members[0]), waiting;
    for (std::size_t i = 1; i < std::min<std::size_t>(members.size(), kMostVoters); ++i)
      if (degree(members[i]) > degree(queue[0])) queue[0] = members[i];
    for (const Index v : members)
      if (v != queue[0]) waiting.push_back(v);
    for (std::size_t done = 0; done < queue.size(); ++done, pulse_.tick(members.size())) {
      const Index v = queue[done];
      Vote vote;
      for (std::size_t i = 0; i < done; ++i)
        if (graph_.has(v, queue[i]) && !vote.cast(carried(queue[i], v))) break;
      shifts_[v] = done ? vote.leader : kZero;
      waiting.truncate(std::remove_if(waiting.begin(), waiting.end(), [&](Index w) {
        return graph_.has(v, w) && (queue.push_back(w), true);
      }));
    }
  }

  void vote_on_values() {
    std::vector<Vote> votes(values_.size());
    for (Index u = 0; u < graph_.size(); ++u, pulse_.tick(graph_.words())) {
      if (!is_placed(u)) continue;
      graph_.for_neighbours(u, [&](Index v) {
        if (background_.cluster(v) >= background_.cluster(u) || !is_placed(v)) return true;
        Vote& vote = votes[pair(u, v)];
        if (vote.lead < kClearLead) vote.cast(palette_.subtract(carried(u, v), shifts_[v]));
        return true;
      });
    }
    for (Index a = 0; a < count_; ++a) {
      set_value(a, a, kZero);
      for (Index b = 0; b < a; ++b)
        if (const Combination value = votes[a * count_ + b].leader; value != kNone) set_value(a, b, value);
    }
  }

  // Two clusters with no edge yet get the value that their first is likely to have: that of the path through
  // the cluster which lies most nearly between them.
  void guess_other_values() {
    Buffer<Index> pairs;
    for (Index pair = 0; pair < values_.size(); ++pair)
      if (pair % count_ < pair / count_ && values_[pair] == kNone) pairs.push_back(pair);
    std::stable_sort(pairs.begin(), pairs.end(), [&](Index x, Index y) { return apart_[x] < apart_[y]; });
    // The keys of the pairs that have a value.
    Buffer<double> known(values_.size());
    for (Index pair = 0; pair < values_.size(); ++pair)
      known[pair] = values_[pair] == kNone ? kInfinity : apart_[pair];
    for (const Index pair : pairs) {
      const Index a = pair / count_, b = pair % count_;
      const double *from_a = &known[a * count_], *from_b = &known[b * count_];
      double least = kInfinity;
      Index c = kNone;
      for (Index k = 0; k < count_; ++k)
        if (const double reach = std::max(from_a[k], from_b[k]); reach < least) least = reach, c = k;
      set_value(a, b, c == kNone ? kZero : palette_.add(values_[a * count_ + c], values_[c * count_ + b]));
      known[pair] = known[b * count_ + a] = apart_[pair];
      pulse_.tick(count_);
    }
  }

  void set_value(Index a, Index b, Combination value) {
    values_[a * count_ + b] = value, values_[b * count_ + a] = classes_.negative(value);
  }

  // Each vertex takes the shift that suits most of its neighbours, in whatever cluster they are.
  void relax() {
    for (int round = 0; round < kMostRounds; ++round) {
      for (Index v = 0; v < graph_.size(); ++v) {
        if (round && is_placed(v)) continue;
        Vote vote;
        Index voters = 0;
        graph_.for_neighbours(v, [&](Index u) {
          return !is_placed(u) ||
                 (vote.cast(palette_.subtract(carried(u, v), values_[pair(u, v)])) && ++voters < kMostVoters);
        });
        if (vote.lead || !is_placed(v)) shifts_[v] = vote.leader;
        pulse_.tick(graph_.words());
      }
    }
    std::replace(shifts_.begin(), shifts_.end(), kNone, kZero);
  }

  void list_marks(Index u, Buffer<Annotations::Entry>& marks) {
    graph_.for_neighbours(u, [&](Index v) {
      if (v > u) return true;
      const Combination whole = carried(u, v), background = palette_.add(values_[pair(u, v)], shifts_[v]);
      if (whole != background) marks.push_back({u, v, palette_.subtract(whole, background)});
      return pulse_.tick(4), true;
    });
  }

  const BitGraph& graph_;
  Classes& classes_;
  Annotations& annotations_;
  Background& background_;
  Palette palette_;
  const Index count_;
  const double* apart_;
  // All three hold names, or kNone for what is not yet known.
  Buffer<Combination> shifts_, values_, old_values_;
  Pulse pulse_;
};

}  // namespace mv
