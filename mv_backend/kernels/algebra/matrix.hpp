// Sparse matrices over a prime field, and the column that an elimination works on.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <queue>
#include <vector>

#include "common/field.hpp"

namespace mv::algebra {

using Index = std::int64_t;
constexpr Index kNone = -1;

// Compressed columns. Each column's rows ascend and its coefficients are not zero, so its pivot comes last.
struct Matrix {
  std::vector<Index> starts{0};
  std::vector<Index> rows;
  std::vector<Coeff> coeffs;

  Index n_columns() const { return static_cast<Index>(starts.size()) - 1; }
  Index length(Index j) const { return starts[j + 1] - starts[j]; }
  Index pivot(Index j) const { return length(j) ? rows[starts[j + 1] - 1] : kNone; }
  Coeff leading(Index j) const { return coeffs[starts[j + 1] - 1]; }

  void push(Index row, Coeff coeff) {
    rows.push_back(row);
    coeffs.push_back(coeff);
  }
  void end_column() { starts.push_back(static_cast<Index>(rows.size())); }
};

// A dense column with a heap of its rows in use: adding to it costs the length of what is added.
class WorkingColumn {
 public:
  WorkingColumn(Index n_rows, Field field)
      : field_(field), coeffs_(static_cast<std::size_t>(n_rows)), queued_(static_cast<std::size_t>(n_rows)) {}

  Coeff operator[](Index row) const { return coeffs_[row]; }

  void add(Index row, Coeff coeff) {
    coeffs_[row] = field_.add(coeffs_[row], coeff);
    if (queued_[row]) return;
    queued_[row] = 1;
    heap_.push(row);
  }

  // Adds `factor` times column j, leaving out the rows below `floor`.
  void add(const Matrix& matrix, Index j, Coeff factor, Index floor = 0) {
    for (Index k = matrix.starts[j + 1]; k-- > matrix.starts[j] && matrix.rows[k] >= floor;)
      add(matrix.rows[k], field_.multiply(factor, matrix.coeffs[k]));
  }

  // The last row that is not zero, or kNone.
  Index pivot() {
    while (!heap_.empty() && !coeffs_[heap_.top()]) pop();
    return heap_.empty() ? kNone : heap_.top();
  }

  void clear() {
    while (!heap_.empty()) pop();
  }

  // Appends this column to `matrix`, and becomes zero.
  void move_to(Matrix& matrix) {
    for (Index row; (row = pivot()) != kNone; pop()) matrix.push(row, coeffs_[row]);
    std::reverse(matrix.rows.begin() + matrix.starts.back(), matrix.rows.end());
    std::reverse(matrix.coeffs.begin() + matrix.starts.back(), matrix.coeffs.end());
    matrix.end_column();
  }

 private:
  void pop() {
    coeffs_[heap_.top()] = 0;
    queued_[heap_.top()] = 0;
    heap_.pop();
  }

  Field field_;
  std::vector<Coeff> coeffs_;
  std::vector<std::uint8_t> queued_;
  std::priority_queue<Index> heap_;
};

}  // namespace mv::algebra
