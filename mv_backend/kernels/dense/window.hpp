// Those edges of a window whose order matters.
#pragma once

#include <cmath>
#include <tuple>

#include "common/sort.hpp"
#include "dense/strip.hpp"

namespace mv {

class Window {
 public:
  // Edges that tie must be in the order of their ends, unless they are in doubt.
  explicit Window(KeyedEdges edges) : edges_(std::move(edges)) { sort_by_value(edges_); }

  const KeyedEdges& sorted() const { return edges_; }

  // The edges that are within `doubt` of a neighbour in the order or of the last key, and so need exact keys.
  KeyedEdges doubtful(double doubt, double last_key) {
    KeyedEdges found;
    places_.clear();
    const auto close = [&](std::size_t i) { return edges_[i].value - edges_[i - 1].value <= doubt; };
    for (std::size_t i = 0; i < edges_.size(); ++i)
      if ((i > 0 && close(i)) || (i + 1 < edges_.size() && close(i + 1)) ||
          std::abs(edges_[i].value - last_key) <= doubt)
        places_.push_back(i), found.push_back(edges_[i]);
    return found;
  }

  std::size_t count_doubtful() const { return places_.size(); }

  // Takes the exact keys of the doubtful edges. None of them can pass an edge that was not in doubt.
  void correct(const double* keys) {
    KeyedEdges moved(places_.size());
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] = edges_[places_[i]], moved[i].value = keys[i];
    std::sort(moved.begin(), moved.end(), [](const KeyedEdge& a, const KeyedEdge& b) {
      return std::tie(a.value, a.u, a.v) < std::tie(b.value, b.u, b.v);
    });
    for (std::size_t i = 0; i < moved.size(); ++i) edges_[places_[i]] = moved[i];
  }

 private:
  KeyedEdges edges_;
  Buffer<std::size_t> places_;
};

}  // namespace mv
