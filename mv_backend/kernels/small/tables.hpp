// Copies a small table that is plainly valid. The general reader takes longer than the bars of such a table.
#pragma once

#include "small/views.hpp"

namespace mv::small {

// Float64 holds every integer below this, and no square of a coordinate overflows.
constexpr double kMostPlain = 0x1p53;
// With more entries, the general reader's fixed cost no longer counts.
constexpr std::size_t kMostCopied = 1 << 18;

struct Copied {
  Buffer<double> entries;
  std::size_t rows = 0, columns = 0;
};

// Reads the first `count` entries of a list, a tuple or an exact `ndarray`, and returns how many it has.
inline std::size_t read_row(nb::handle row, nb::handle ndarray, std::size_t count, double* out) {
  if (row.type().is(ndarray)) {
    const Views views(in_list(row), false, false);
    const Sample& sample = views.samples[0];
    if (!sample.loader || sample.axes != 1 || sample.columns < count) throw Declined();
    return sample.load(0, 0, count, out), sample.columns;
  }
  PyObject* items = row.ptr();
  if (!PyList_CheckExact(items) && !PyTuple_CheckExact(items)) throw Declined();
  const auto length = static_cast<std::size_t>(PySequence_Fast_GET_SIZE(items));
  if (length < count) throw Declined();
  for (std::size_t k = 0; k < count; ++k) {
    PyObject* item = PySequence_Fast_ITEMS(items)[k];
    int overflow = 0;
    if (PyFloat_Check(item)) {
      out[k] = PyFloat_AS_DOUBLE(item);
    } else if (PyLong_CheckExact(item)) {
      out[k] = static_cast<double>(PyLong_AsLongLongAndOverflow(item, &overflow));
    } else {
      throw Declined();
    }
    if (overflow) throw Declined();
  }
  return length;
}

// Points, or the strict lower triangle of a matrix that is square or ragged, with zeros everywhere else.
// Declines an entry that is huge or not finite, a negative distance, and a triangle of zeros.
inline Copied copy_table(nb::handle given, nb::handle ndarray, bool is_matrix) {
  Copied table;
  const auto make_room = [&](std::size_t rows, std::size_t columns) {
    if (!rows || !columns || rows > kMostCopied / columns) throw Declined();
    table.rows = rows, table.columns = columns, table.entries.assign(rows * columns, 0.0);
  };
  const auto row = [&](std::size_t u) { return table.entries.data() + u * table.columns; };
  if (given.type().is(ndarray)) {
    const Views views(in_list(given), false, false);
    const Sample& sample = views.samples[0];
    if (!sample.loader || sample.axes != 2 || (is_matrix && sample.rows != sample.columns)) throw Declined();
    make_room(sample.rows, sample.columns);
    for (std::size_t u = 0; u < table.rows; ++u) sample.load(u, 0, is_matrix ? u : table.columns, row(u));
  } else if (PyList_CheckExact(given.ptr()) || PyTuple_CheckExact(given.ptr())) {
    const std::size_t size = nb::len(given);
    PyObject* const* rows = PySequence_Fast_ITEMS(given.ptr());
    double unused;
    make_room(size, is_matrix || !size ? size : read_row(rows[0], ndarray, 0, &unused));
    for (std::size_t u = 0; u < size; ++u) {
      const std::size_t count = is_matrix ? u : table.columns;
      const std::size_t length = read_row(rows[u], ndarray, count, row(u));
      if (length != count && !is_matrix) throw Declined();
      // A row that ends on a diagonal other than zero may belong to a triangle that lacks its blank row.
      if (is_matrix && u == 0 && length == 1) {
        read_row(rows[u], ndarray, 1, &unused);
        if (unused != 0) throw Declined();
      }
    }
  } else {
    throw Declined();
  }
  bool is_filled = !is_matrix;
  for (const double entry : table.entries) {
    if (!(std::abs(entry) < kMostPlain) || (is_matrix && entry < 0)) throw Declined();
    is_filled |= entry != 0;
  }
  if (!is_filled) throw Declined();
  return table;
}

}  // namespace mv::small
