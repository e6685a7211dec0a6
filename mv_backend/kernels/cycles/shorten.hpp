// Shortens a 1-cycle without changing its fingerprint.
#pragma once

#include <algorithm>
#include <unordered_map>
#include <utility>
#include <vector>

#include "cycles/walks.hpp"

namespace mv::cycles {

class Shortener {
 public:
  Shortener(const Graph& graph, Field field)
      : graph_(graph), field_(field), prints_(field), paths_(graph, prints_) {}

  std::vector<Coeff> shorten(std::vector<Coeff> cycle, Index root) {
    for (int round = 0, idle = 0; round < kMostRounds && idle < kIdleRounds && !is_spent(); ++round) {
      std::vector<Loop> loops = closed_walks(graph_, cycle, field_);
      const auto is_zero = [&](const Loop& loop) { return !print(loop.walk); };
      loops.erase(std::remove_if(loops.begin(), loops.end(), is_zero), loops.end());
      if (loops.empty()) break;
      // Each round starts somewhere else, because a search cannot move its own root.
      for (Loop& loop : loops) {
        const std::size_t start = loop.walk.size() * (round * 38 % 100) / 100;
        std::rotate(loop.walk.begin(), loop.walk.begin() + static_cast<std::ptrdiff_t>(start),
                    loop.walk.end());
      }
      replace_all(loops, round ? graph_.tail(loops[0].walk[0]) : root);
      std::vector<Coeff> shorter(cycle.size(), 0);
      for (Loop& loop : loops) {
        if (loops.size() > 1)
          close_shorter(graph_.tail(loop.walk[0]), print(loop.walk), length(loop), loop.walk);
        add_walk(shorter, cut_corners(loop.walk), loop.coeff, field_);
      }
      const double before = support(cycle), after = support(shorter);
      idle = after < before * (1 - kWorthwhile) ? 0 : idle + 1;
      if (after <= before) cycle = std::move(shorter);
    }
    return cycle;
  }

  // Sets `walk` to a loop through `root` of the wanted class, if it finds one shorter than `best`. Such a
  // loop is two paths, each at most half as long, and an arc between their ends.
  bool close_shorter(Index root, Print wanted, double best, Walk& walk) {
    Index out = Paths::kNothing, link = 0, back = 0;
    bool backwards = false;
    best *= 1 - kRounding;
    const Print opposite = prints_.negate(wanted);
    paths_.search(root, [&](Index label) {
      const Paths::Label& here = paths_[label];
      for (const Index number : graph_.leaving[Paths::vertex(label)]) {
        const Arc& arc = graph_.arcs[number];
        for (const bool reversed : {false, true}) {
          const Print rest = prints_.add(prints_.add(here.print, arc.print), reversed ? wanted : opposite);
          const Index other = paths_.find(arc.head, rest);
          if (other == Paths::kNothing || !paths_[other].settled) continue;
          const double total = here.distance + arc.length + paths_[other].distance;
          if (total < best) best = total, out = label, link = number, back = other, backwards = reversed;
        }
      }
      return 2 * here.distance < best;
    });
    if (out == Paths::kNothing) return false;
    if (backwards) std::swap(out, back), link ^= 1;
    walk = paths_.path(out);
    walk.push_back(link);
    const Walk home = paths_.path(back);
    for (auto arc = home.rbegin(); arc != home.rend(); ++arc) walk.push_back(*arc ^ 1);
    return true;
  }

 private:
  // The rounds end when this many in a row have gained less than this share.
  static constexpr int kIdleRounds = 2, kMostRounds = 16;
  static constexpr double kWorthwhile = 5e-3;
  // The searches may cross each arc about this often, and take some more steps, which cost milliseconds.
  // That bounds the cost on graphs full of holes.
  static constexpr std::size_t kMostCrossings = 12, kFreeSteps = 300000;
  // A gain below this share of a length may be a rounding error.
  static constexpr double kRounding = 1e-12;

  bool is_spent() const { return paths_.steps() > kFreeSteps + kMostCrossings * graph_.arcs.size(); }
  double length(const Loop& loop) const { return graph_.length(loop.walk); }

  Print print(const Walk& walk) const {
    Print sum = 0;
    for (const Index arc : walk) sum = prints_.add(sum, graph_.arcs[arc].print);
    return sum;
  }

  double support(const std::vector<Coeff>& chain) const {
    double sum = 0;
    for (std::size_t edge = 0; edge < chain.size(); ++edge)
      sum += chain[edge] ? graph_.arcs[2 * edge].length : 0;
    return sum;
  }

  // Looks for one loop through `root` that can stand for all the loops, with the coefficient of one of them.
  void replace_all(std::vector<Loop>& loops, Index root) {
    Print total = 0;
    double best = 0;
    for (const Loop& loop : loops) {
      total = prints_.add(total, prints_.multiply(print(loop.walk), loop.coeff));
      best += length(loop);
    }
    Loop found{{}, 0};
    Coeff tried = 0;  // The loops are sorted by coefficient.
    for (const Loop& loop : loops) {
      if (std::exchange(tried, loop.coeff) == loop.coeff || is_spent()) continue;
      if (!close_shorter(root, prints_.multiply(total, field_.inverse(loop.coeff)), best, found.walk))
        continue;
      found.coeff = loop.coeff;
      best = length(found);
    }
    if (found.coeff) loops = {found};
  }

  // Goes along the walk once, and replaces stretches of it by shorter paths of the same class.
  Walk cut_corners(const Walk& walk) {
    const std::size_t count = walk.size();
    std::vector<double> along(count + 1, 0);
    std::vector<Print> classes(count + 1, 0);
    std::unordered_map<Index, std::vector<std::size_t>> places;
    double longest = 0;
    for (std::size_t k = 0; k < count; ++k) {
      const Arc& arc = graph_.arcs[walk[k]];
      along[k + 1] = along[k] + arc.length;
      classes[k + 1] = prints_.add(classes[k], arc.print);
      places[arc.head].push_back(k + 1);
      longest = std::max(longest, arc.length);
    }
    Walk shorter;
    for (std::size_t from = 0; from < count;) {
      std::size_t farthest = from, to = from;
      double reached = 0, gain = kRounding * along[count];
      Index end = Paths::kNothing;
      paths_.search(graph_.tail(walk[from]), [&](Index label) {
        const Paths::Label& here = paths_[label];
        if (const auto found = places.find(Paths::vertex(label)); found != places.end())
          for (const std::size_t k : found->second) {
            if (k <= from || prints_.add(classes[from], here.print) != classes[k]) continue;
            farthest = std::max(farthest, k), reached = here.distance;
            const double saved = along[k] - along[from] - here.distance;
            if (saved > gain) gain = saved, to = k, end = label;
          }
        // Once the search has lost the walk's class among the holes, it will hardly find it again.
        const double radius = std::min(2 * (reached + longest), along[count] / 2);
        return here.distance <= radius && farthest < count && !is_spent();
      });
      if (end == Paths::kNothing) {
        to = from + std::max<std::size_t>(1, farthest == count ? count - from : (farthest - from) / 2);
        for (std::size_t k = from; k < to; ++k) shorter.push_back(walk[k]);
      } else {
        for (const Index arc : paths_.path(end)) shorter.push_back(arc);
      }
      from = to;
    }
    return shorter;
  }

  const Graph& graph_;
  Field field_;
  Fingerprints prints_;
  Paths paths_;
};

}  // namespace mv::cycles
