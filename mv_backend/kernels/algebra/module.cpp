// mv_backend.kernels._algebra: the eliminations, on matrices given as SciPy's (data, indices, indptr).
#include <nanobind/stl/tuple.h>

#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "algebra/eliminate.hpp"
#include "algebra/reach.hpp"
#include "common/python.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::algebra {
namespace {

using Long = std::int64_t;
using Longs = std::vector<Long>;
using Arrays = std::tuple<In<Long>, In<Long>, In<Long>>;

constexpr Long kMostLines = 0x7fffffff;

// Checks every index. Rows may come in any order and may repeat; coefficients may be any integers.
// With `pivots_first`, equal rows are added up and each column is sorted downwards.
Columns read(const Arrays& arrays, Long n_rows, Field field, bool pivots_first = true) {
  const auto& [coeffs, rows, starts] = arrays;
  if (n_rows < 0) throw std::invalid_argument("the number of rows is negative");
  if (n_rows > kMostLines || static_cast<Long>(starts.size()) > kMostLines)
    throw std::invalid_argument("a matrix must have fewer than 2**31 rows and columns");
  if (coeffs.size() != rows.size()) throw std::invalid_argument("data and indices differ in length");
  if (!starts.size() || starts(0) != 0) throw std::invalid_argument("indptr must start with 0");
  Columns matrix;
  matrix.terms.reserve(rows.size());
  Accumulator column(static_cast<std::size_t>(n_rows), field);
  Pulse pulse;
  Long k = 0;
  for (std::size_t j = 1; j < starts.size(); ++j) {
    const Long end = starts(j);
    if (end < k || end > static_cast<Long>(rows.size()))
      throw std::invalid_argument("indptr must rise and stay within the indices");
    pulse.tick(static_cast<std::size_t>(end - k) + 1);
    for (; k < end; ++k) {
      if (rows(k) < 0 || rows(k) >= n_rows) throw std::invalid_argument("a row index is outside the matrix");
      const Term term{static_cast<Index>(rows(k)), field.from_integer(coeffs(k))};
      pivots_first ? column.add(term.index, term.coeff) : matrix.terms.push_back(term);
    }
    drain(column, matrix);
  }
  return matrix;
}

// A matrix as SciPy's arrays. They are filled without the GIL.
struct Written {
  Longs coeffs, rows, starts;

  explicit Written(const Columns& matrix)
      : coeffs(matrix.terms.size()), rows(coeffs.size()), starts(matrix.starts.begin(), matrix.starts.end()) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      coeffs[k] = matrix.terms[k].coeff;
      rows[k] = matrix.terms[k].index;
    }
  }

  auto take() {
    return std::make_tuple(to_numpy(std::move(coeffs)), to_numpy(std::move(rows)),
                           to_numpy(std::move(starts)));
  }
};

Longs pivots_of(const Columns& reduced) {
  Longs pivots(reduced.size(), -1);
  for (std::size_t j = 0; j < reduced.size(); ++j)
    if (reduced[j].size()) pivots[j] = reduced[j][0].index;
  return pivots;
}

auto reduce_arrays(const Arrays& matrix, Long n_rows, Long prime, bool keep_additions) {
  const Field field(prime);
  auto [reduced, pivots, additions] = without_gil([&] {
    const Reduction out = reduce_with_additions(read(matrix, n_rows, field), n_rows, field, keep_additions);
    return std::make_tuple(Written(out.reduced), pivots_of(out.reduced), Written(out.record));
  });
  return std::make_tuple(reduced.take(), to_numpy(std::move(pivots)), additions.take());
}

auto factor_arrays(const Arrays& matrix, Long n_rows, Long prime) {
  const Field field(prime);
  auto [factors, pivots] = without_gil([&] {
    const Reduction out = factor(read(matrix, n_rows, field), n_rows, field);
    return std::make_tuple(Written(out.record), pivots_of(out.reduced));
  });
  return std::make_tuple(factors.take(), to_numpy(std::move(pivots)));
}

auto solve_arrays(const Arrays& basis, const Arrays& targets, In<Long> floors, Long n_rows, Long prime) {
  const Field field(prime);
  auto [coordinates, outside] = without_gil([&] {
    const Columns wanted = read(targets, n_rows, field, false);
    if (floors.size() != wanted.size()) throw std::invalid_argument("each target needs one floor");
    Solution out = solve(read(basis, n_rows, field), wanted, floors.data(), n_rows, field);
    return std::make_tuple(Written(out.coordinates), std::move(out.outside));
  });
  return std::make_tuple(coordinates.take(), to_numpy(std::move(outside)));
}

auto reach_arrays(const Arrays& matrix, In<Long> floors, In<Long> dying, In<bool> in_span, Long prime) {
  const Field field(prime);
  return to_numpy(without_gil([&] {
    const auto n_rows = static_cast<Long>(dying.size());
    const Columns columns = read(matrix, n_rows, field, false);
    if (floors.size() != columns.size() || in_span.size() != dying.size())
      throw std::invalid_argument("each column needs one floor, and each row one flag");
    const Span<Long> rows{dying.data(), dying.data() + dying.size()};
    for (const Long row : rows)
      if (row < 0 || row >= n_rows) throw std::invalid_argument("a row index is outside the matrix");
    return reach(columns, floors.data(), rows, in_span.data(), field);
  }));
}

}  // namespace
}  // namespace mv::algebra

NB_MODULE(_algebra, module) {
  using namespace nanobind::literals;
  module.def("reduce", &mv::algebra::reduce_arrays, "matrix"_a, "n_rows"_a, "field"_a, "keep_additions"_a);
  module.def("factor", &mv::algebra::factor_arrays, "matrix"_a, "n_rows"_a, "field"_a);
  module.def("reach", &mv::algebra::reach_arrays, "matrix"_a, "floors"_a, "dying"_a, "in_span"_a, "field"_a);
  module.def("solve", &mv::algebra::solve_arrays, "basis"_a, "targets"_a, "floors"_a, "n_rows"_a, "field"_a);
}
