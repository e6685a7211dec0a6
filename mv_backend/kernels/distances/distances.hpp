// The distances between two diagrams, and the sums over the pairs of bars of many.
#pragma once

#include <memory>

#include "distances/diagram.hpp"

namespace mv::distances {

struct Targets;

// A diagram that keeps the search tree which the first bottleneck distance builds for it.
struct Searchable : Diagram {
  using Diagram::Diagram;
  std::shared_ptr<const Targets> targets;
};

// The least longest move of a matching of the finite bars, in the norm. `partners` may be null.
double bottleneck(Searchable& a, Searchable& b, double norm, Partners* partners);

// The distance of any order, with the endless bars. An infinite order gives the bottleneck distance.
// `partners` are those of the finite bars, and may be null.
double wasserstein(Searchable& a, Searchable& b, double order, double norm, Partners* partners);

// A block of a matrix, in row-major order. If both sides are the same diagrams, it is symmetric.
struct Block {
  Block(std::vector<Searchable>& first, std::vector<Searchable>& second)
      : rows(first), columns(second), values(first.size() * second.size()) {}

  bool is_symmetric() const { return &rows == &columns; }

  // Calls visit(i, j, value) for each entry, but of a symmetric block only below and perhaps on its diagonal.
  template <class Visit>
  void for_entries(bool with_diagonal, Visit&& visit) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t j = 0; j < (is_symmetric() ? i + with_diagonal : columns.size()); ++j)
        visit(i, j, values[i * columns.size() + j]);
  }

  std::vector<Searchable>&rows, &columns;
  std::vector<double> values;
};

// The sum of exp(-|p - q|² / (2 bandwidth²)) over the finite bars, less the same for the mirror image of q.
void scale_space(Block& block, double bandwidth);

}  // namespace mv::distances
