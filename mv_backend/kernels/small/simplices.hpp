// The bars of a few listed simplices: union-find for H0, and above it the standard reduction with clearing.
#pragma once

#include "common/components.hpp"
#include "common/sparse.hpp"
#include "small/bars.hpp"
#include "small/sample.hpp"

namespace mv::small {

// The simplices of one dimension, as ascending rows of labels in lexicographic order, and their values.
struct Level {
  const std::int32_t* rows;
  const double* values;
  std::size_t size;
};

// Declines a value that is not finite, and a face that is missing or enters after its coface.
class Simplices {
 public:
  Simplices(std::vector<Level> levels, const Field& field) : levels_(std::move(levels)), field_(field) {}

  // `found` has a diagram for each dimension that is wanted, and at least one.
  void pair(std::vector<Diagram<Plain>>& found) {
    for (const Level& level : levels_)
      if (!std::all_of(level.values, level.values + level.size, [](double v) { return std::isfinite(v); }))
        throw Declined();
    const std::size_t degrees = found.size();
    levels_.resize(std::clamp<std::size_t>(levels_.size(), 2, degrees + 1), Level{nullptr, nullptr, 0});
    if (!levels_[0].size) throw Declined();
    found.resize(degrees + 1);
    Sorted simplices = sorted(levels_.back());
    for (std::size_t q = levels_.size() - 1; q > 1; --q) {
      Sorted faces = sorted(levels_[q - 1]);
      reduce(q, simplices, faces, found[q - 1], found[q]);
      simplices = std::move(faces);
    }
    join(simplices, found[0], found[1]);
    found.resize(degrees);
  }

 private:
  struct Simplex {
    double value;
    Index row;
    Index column = kNone;  // The reduced column of the coface that kills it.
  };
  using Sorted = Buffer<Simplex>;

  static Sorted sorted(const Level& level) {
    Sorted simplices(level.size);
    for (Index k = 0; k < level.size; ++k) simplices[k] = {level.values[k] + 0.0, k};
    sort_by_value(simplices);
    return simplices;
  }

  // The row of the face of a q-simplex that lacks its vertex number `without`.
  Index face(std::size_t q, const Simplex& simplex, std::size_t without) const {
    const std::int32_t* vertices = levels_[q].rows + simplex.row * (q + 1);
    const Level& level = levels_[q - 1];
    const auto compare = [&](std::size_t row) {
      for (std::size_t k = 0; k < q; ++k)
        if (const std::int32_t a = level.rows[row * q + k], b = vertices[k + (k >= without)]; a != b)
          return a < b ? -1 : 1;
      return 0;
    };
    auto row = static_cast<std::size_t>(vertices[without == 0]);  // Labels are usually 0, 1, 2, ...
    if (q > 1 || row >= level.size || compare(row)) {
      row = 0;
      for (std::size_t end = level.size; row < end;) {
        const std::size_t middle = (row + end) / 2;
        compare(middle) < 0 ? row = middle + 1 : end = middle;
      }
      if (row == level.size || compare(row)) throw Declined();
    }
    if (level.values[row] > simplex.value) throw Declined();
    return static_cast<Index>(row);
  }

  void reduce(std::size_t q, const Sorted& simplices, Sorted& faces, Diagram<Plain>& killed,
              Diagram<Plain>& born) {
    Buffer<Index> rank(faces.size());
    for (Index k = 0; k < faces.size(); ++k) rank[faces[k].row] = k;
    Columns reduced;  // Each is scaled so that its pivot is -1, and holds the other terms.
    Accumulator column(faces.size(), field_);
    for (const Simplex& simplex : simplices) {
      const bool is_cleared = simplex.column != kNone;
      for (std::size_t k = 0; k <= q; ++k)
        if (const Index row = face(q, simplex, k); !is_cleared)
          column.add(rank[row], field_.with_sign(1, k % 2));
      if (is_cleared) continue;
      Term pivot;
      bool has_pivot;
      while ((has_pivot = column.pop(pivot)) && faces[pivot.index].column != kNone)
        for (const Term& term : reduced[faces[pivot.index].column])
          column.add(term.index, field_.multiply(term.coeff, pivot.coeff));
      if (!has_pivot) {
        born.add_endless({simplex.value});
        continue;
      }
      killed.add({faces[pivot.index].value}, {simplex.value});
      faces[pivot.index].column = static_cast<Index>(reduced.size());
      const Coeff scale = field_.negate(field_.inverse(pivot.coeff));
      for (Term term; column.pop(term);)
        reduced.terms.push_back({term.index, field_.multiply(term.coeff, scale)});
      reduced.close();
    }
  }

  void join(const Sorted& edges, Diagram<Plain>& components, Diagram<Plain>& loops) const {
    const double* births = levels_[0].values;
    Components joined(levels_[0].size);
    for (const Simplex& edge : edges) {
      Index elder = joined.root(face(1, edge, 0)), younger = joined.root(face(1, edge, 1));
      if (births[younger] < births[elder]) std::swap(elder, younger);
      joined.absorb(elder, younger);
      if (elder != younger) {
        components.add({births[younger] + 0.0}, {edge.value});
      } else if (edge.column == kNone) {
        loops.add_endless({edge.value});
      }
    }
    for (Index v = 0; v < levels_[0].size; ++v)
      if (joined.is_root(v)) components.add_endless({births[v] + 0.0});
  }

  std::vector<Level> levels_;
  Field field_;
};

}  // namespace mv::small
