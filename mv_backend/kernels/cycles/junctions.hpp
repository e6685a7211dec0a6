// A graph without its dead ends, and with one edge for each path between junctions. It has the same cycles,
// and that of a network of bonds is several times smaller.
#pragma once

#include "cycles/walks.hpp"

namespace mv::cycles {

// Vertex 0 stays, with its number.
class Junctions {
 public:
  explicit Junctions(Field field) : field_(field), prints_(field) {}

  void reduce(const Graph& full) {
    drop_dead_ends(full);
    graph.arcs.clear(), steps_.clear(), starts_.assign(1, 0);
    numbers_.assign(full.leaving.size(), kNone), count_ = 0;
    for (Index v = 0; v < numbers_.size(); ++v)
      if (!v || degrees_[v] > 2) add_vertex(v);
    // The second round finds the loops that meet no junction.
    for (const bool any : {false, true})
      for (Index v = 0; v < numbers_.size(); ++v)
        for (const Index arc : full.leaving[v])
          if (is_open_[arc / 2] && (any || numbers_[v] != kNone)) follow(full, arc);
    graph.leaving.resize(count_);
  }

  // A cycle of the full graph as one of this, and back.
  std::vector<Coeff> contracted(const std::vector<Coeff>& cycle) const {
    std::vector<Coeff> found(starts_.size() - 1);
    for (std::size_t k = 0; k < found.size(); ++k)
      found[k] = field_.with_sign(cycle[steps_[starts_[k]] / 2], steps_[starts_[k]] & 1);
    return found;
  }

  std::vector<Coeff> expanded(const std::vector<Coeff>& cycle) const {
    std::vector<Coeff> found(is_open_.size(), 0);
    for (std::size_t k = 0; k < cycle.size(); ++k)
      for (std::size_t i = starts_[k]; cycle[k] && i < starts_[k + 1]; ++i)
        found[steps_[i] / 2] = field_.with_sign(cycle[k], steps_[i] & 1);
    return found;
  }

  Graph graph;

 private:
  Index open_arc(const Graph& full, Index v) const {
    return *std::find_if(full.leaving[v].begin(), full.leaving[v].end(),
                         [&](Index arc) { return is_open_[arc / 2]; });
  }

  void drop_dead_ends(const Graph& full) {
    is_open_.assign(full.arcs.size() / 2, true), degrees_.clear();
    for (const auto& arcs : full.leaving) degrees_.push_back(static_cast<Index>(arcs.size()));
    for (Index first = 0; first < degrees_.size(); ++first)
      for (Index v = first; degrees_[v] == 1;) {
        const Index arc = open_arc(full, v);
        is_open_[arc / 2] = false, --degrees_[v];
        --degrees_[v = full.arcs[arc].head];
      }
  }

  void add_vertex(Index v) {
    if (count_ == graph.leaving.size()) graph.leaving.emplace_back();
    graph.leaving[numbers_[v] = count_++].clear();
  }

  void follow(const Graph& full, Index arc) {
    const Index tail = full.tail(arc);
    if (numbers_[tail] == kNone) add_vertex(tail);
    Arc path{0, 0, 0};
    for (;; arc = open_arc(full, path.head)) {
      const Arc& step = full.arcs[arc];
      path = {step.head, path.length + step.length, prints_.add(path.print, step.print)};
      is_open_[arc / 2] = false, steps_.push_back(arc);
      if (numbers_[path.head] != kNone) break;
    }
    starts_.push_back(steps_.size());
    const auto number = static_cast<Index>(graph.arcs.size());
    graph.leaving[numbers_[tail]].push_back(number), graph.leaving[numbers_[path.head]].push_back(number + 1);
    graph.arcs.push_back({numbers_[path.head], path.length, path.print});
    graph.arcs.push_back({numbers_[tail], path.length, prints_.negate(path.print)});
  }

  Field field_;
  Fingerprints prints_;
  std::vector<char> is_open_;  // For each edge of the full graph, whether it is still to be followed.
  std::vector<Index> degrees_, numbers_;
  Index count_ = 0;
  Walk steps_;  // Those of each edge, from its start on.
  std::vector<std::size_t> starts_;
};

}  // namespace mv::cycles
