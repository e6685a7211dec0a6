// mv_backend._algebra: the eliminations, on matrices given as SciPy's (data, indices, indptr).
#include <nanobind/stl/tuple.h>

#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "algebra/eliminate.hpp"
#include "common/python.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::algebra {
namespace {

using Arrays = std::tuple<In<Index>, In<Index>, In<Index>>;

// Checks every index. Rows may come in any order and may repeat; coefficients may be any integers.
Matrix read(const Arrays& arrays, Index n_rows, Field field) {
  const auto& [coeffs, rows, starts] = arrays;
  if (n_rows < 0) throw std::invalid_argument("the number of rows is negative");
  if (coeffs.size() != rows.size()) throw std::invalid_argument("data and indices differ in length");
  if (!starts.size() || starts(0) != 0) throw std::invalid_argument("indptr must start with 0");
  Matrix matrix;
  WorkingColumn column(n_rows, field);
  Pulse pulse;
  Index k = 0;
  for (std::size_t j = 1; j < starts.size(); ++j) {
    const Index end = starts(j);
    if (end < k || end > static_cast<Index>(rows.size()))
      throw std::invalid_argument("indptr must rise and stay within the indices");
    pulse.tick(static_cast<std::size_t>(end - k) + 1);
    for (; k < end; ++k) {
      const Index row = rows(k);
      if (row < 0 || row >= n_rows) throw std::invalid_argument("a row index is outside the matrix");
      column.add(row, field.from_integer(coeffs(k)));
    }
    column.move_to(matrix);
  }
  return matrix;
}

auto write(Matrix matrix) {
  return std::make_tuple(to_numpy(std::vector<Index>(matrix.coeffs.begin(), matrix.coeffs.end())),
                         to_numpy(std::move(matrix.rows)), to_numpy(std::move(matrix.starts)));
}

auto reduce_arrays(const Arrays& matrix, Index n_rows, std::int64_t prime, bool keep_additions) {
  const Field field(prime);
  Reduction out =
      without_gil([&] { return reduce(read(matrix, n_rows, field), n_rows, field, keep_additions); });
  return std::make_tuple(write(std::move(out.reduced)), to_numpy(std::move(out.pivots)),
                         write(std::move(out.additions)));
}

auto solve_arrays(const Arrays& basis, const Arrays& targets, In<Index> floors, Index n_rows,
                  std::int64_t prime) {
  const Field field(prime);
  Solution out = without_gil([&] {
    const Matrix wanted = read(targets, n_rows, field);
    if (static_cast<Index>(floors.size()) != wanted.n_columns())
      throw std::invalid_argument("each target needs one floor");
    const std::vector<Index> floor_of(floors.data(), floors.data() + floors.size());
    return solve(read(basis, n_rows, field), wanted, floor_of, n_rows, field);
  });
  return std::make_tuple(write(std::move(out.coordinates)), to_numpy(std::move(out.outside)));
}

}  // namespace
}  // namespace mv::algebra

NB_MODULE(_algebra, module) {
  using namespace nanobind::literals;
  module.def("reduce", &mv::algebra::reduce_arrays, "matrix"_a, "n_rows"_a, "field"_a, "keep_additions"_a);
  module.def("solve", &mv::algebra::solve_arrays, "basis"_a, "targets"_a, "floors"_a, "n_rows"_a, "field"_a);
}
