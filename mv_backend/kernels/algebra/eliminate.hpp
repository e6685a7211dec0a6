// The two eliminations behind the barcode algebra. They know no values: the caller orders rows and columns.
#pragma once

#include <stdexcept>
#include <vector>

#include "algebra/matrix.hpp"
#include "common/interrupt.hpp"

namespace mv::algebra {

// Finds the column that has a given pivot, and the multiple of it that cancels a coefficient there.
class PivotTable {
 public:
  PivotTable(Index n_rows, Field field)
      : field_(field),
        owner_(static_cast<std::size_t>(n_rows), kNone),
        inverse_(static_cast<std::size_t>(n_rows)) {}

  Index owner(Index row) const { return row == kNone ? kNone : owner_[row]; }
  Coeff ratio(Index row, Coeff coeff) const { return field_.multiply(coeff, inverse_[row]); }

  void insert(const Matrix& matrix, Index j) {
    const Index row = matrix.pivot(j);
    if (row == kNone) return;
    if (owner_[row] != kNone) throw std::invalid_argument("two columns of the basis have the same pivot");
    owner_[row] = j;
    inverse_[row] = field_.inverse(matrix.leading(j));
  }

 private:
  Field field_;
  std::vector<Index> owner_;
  std::vector<Coeff> inverse_;
};

struct Reduction {
  Matrix reduced;    // matrix * additions; the columns that are not zero have distinct pivots
  Matrix additions;  // upper triangular with ones on the diagonal; no columns unless asked for
  std::vector<Index> pivots;
};

// Adds columns to later columns until all pivots differ.
inline Reduction reduce(const Matrix& matrix, Index n_rows, Field field, bool keep_additions) {
  Reduction out;
  PivotTable table(n_rows, field);
  WorkingColumn column(n_rows, field), added(keep_additions ? matrix.n_columns() : 0, field);
  Pulse pulse;
  for (Index j = 0; j < matrix.n_columns(); ++j) {
    column.add(matrix, j, 1);
    if (keep_additions) added.add(j, 1);
    for (Index row, k; (k = table.owner(row = column.pivot())) != kNone;) {
      const Coeff factor = field.negate(table.ratio(row, column[row]));
      column.add(out.reduced, k, factor);
      if (keep_additions) added.add(out.additions, k, factor);
      pulse.tick(
          static_cast<std::size_t>(out.reduced.length(k) + (keep_additions ? out.additions.length(k) : 0)));
    }
    column.move_to(out.reduced);
    if (keep_additions) added.move_to(out.additions);
    table.insert(out.reduced, j);
    out.pivots.push_back(out.reduced.pivot(j));
    pulse.tick(static_cast<std::size_t>(matrix.length(j)) + 1);
  }
  return out;
}

struct Solution {
  Matrix coordinates;
  std::vector<Index> outside;  // the targets that are no combination of the basis; their coordinates are zero
};

// Writes each target j as a combination of columns with distinct pivots, on the rows from floors[j] up.
inline Solution solve(const Matrix& basis, const Matrix& targets, const std::vector<Index>& floors,
                      Index n_rows, Field field) {
  Solution out;
  PivotTable table(n_rows, field);
  for (Index k = 0; k < basis.n_columns(); ++k) table.insert(basis, k);
  WorkingColumn rest(n_rows, field), coordinates(basis.n_columns(), field);
  Pulse pulse;
  for (Index j = 0; j < targets.n_columns(); ++j) {
    rest.add(targets, j, 1, floors[j]);
    for (Index row, k; (k = table.owner(row = rest.pivot())) != kNone;) {
      const Coeff factor = table.ratio(row, rest[row]);
      rest.add(basis, k, field.negate(factor), floors[j]);
      coordinates.add(k, factor);
      pulse.tick(static_cast<std::size_t>(basis.length(k)));
    }
    if (rest.pivot() != kNone) {
      out.outside.push_back(j);
      rest.clear();
      coordinates.clear();
    }
    coordinates.move_to(out.coordinates);
    pulse.tick(static_cast<std::size_t>(targets.length(j)) + 1);
  }
  return out;
}

}  // namespace mv::algebra
