// The flat bars of a batch as a list of arrays for each sample. This needs the GIL, so it is all that many
// workers cannot share, and is made as short as can be.
#pragma once

#include "common/python.hpp"
#include "small/listing.hpp"

namespace mv::small {

// Makes views of some rows of bars, in a third of the time of a slice. It calls two functions of NumPy's C
// interface, whose places in its table are fixed, so that no header of NumPy is needed to build.
class RowViews {
 public:
  explicit RowViews(nb::handle bars)
      : bars_(bars),
        dtype_(bars.attr("dtype")),
        rows_(nb::cast<In<double, 2>>(bars, false)),
        flags_(nb::cast<bool>(bars.attr("flags").attr("writeable")) ? kWriteable : 0) {
    const nb::module_ numpy = nb::module_::import_("numpy");
    const bool is_old = *nb::str(numpy.attr("__version__")).c_str() == '1';
    const nb::object table = numpy.attr(is_old ? "core" : "_core").attr("multiarray").attr("_ARRAY_API");
    void** const entries = static_cast<void**>(PyCapsule_GetPointer(table.ptr(), nullptr));
    if (!entries) throw nb::python_error();
    if (!bars.type().is(numpy.attr("ndarray")) || rows_.shape(1) != 2)
      throw std::invalid_argument("the bars must be a plain array of two columns");
    new_from_descr_ = reinterpret_cast<decltype(new_from_descr_)>(entries[94]);
    set_base_object_ = reinterpret_cast<decltype(set_base_object_)>(entries[282]);
  }

  nb::object operator()(std::int64_t first, std::int64_t end) const {
    if (first < 0 || end < first || static_cast<std::size_t>(end) > rows_.shape(0))
      throw std::invalid_argument("the offsets must rise, within the bars");
    const Py_intptr_t shape[2] = {static_cast<Py_intptr_t>(end - first), 2};
    void* const data = const_cast<double*>(rows_.data() + 2 * first);
    // Each call steals a reference.
    nb::object view = nb::steal(new_from_descr_(bars_.type().ptr(), dtype_.inc_ref().ptr(), 2, shape, nullptr,
                                                data, flags_, nullptr));
    if (!view || set_base_object_(view.ptr(), bars_.inc_ref().ptr())) throw nb::python_error();
    return view;
  }

 private:
  static constexpr int kWriteable = 0x400;

  nb::handle bars_;
  nb::object dtype_;
  In<double, 2> rows_;
  int flags_;
  PyObject* (*new_from_descr_)(PyObject*, PyObject*, int, const Py_intptr_t*, const Py_intptr_t*, void*, int,
                               PyObject*);
  int (*set_base_object_)(PyObject*, PyObject*);
};

// The slices of `bars` that are each sample's diagrams in these dimensions, all in one list.
inline nb::list split_bars(nb::handle bars, In<std::int64_t> offsets, std::size_t degrees,
                           const std::vector<std::size_t>& dimensions) {
  if (!degrees) throw std::invalid_argument("a sample has at least one diagram");
  const RowViews view(bars);
  nb::list diagrams;
  for (std::size_t first = 0; first + degrees < offsets.size(); first += degrees)
    for (const std::size_t q : dimensions) {
      const std::size_t k = first + std::min(q, degrees - 1);
      diagrams.append(view(offsets(k), offsets(k + 1)));
    }
  return diagrams;
}

// A list of `width` diagrams for each sample. Made share by share, those would set off the garbage collector.
inline nb::list group_diagrams(const std::vector<nb::list>& shares, Py_ssize_t width) {
  if (width < 1) throw std::invalid_argument("a sample has at least one diagram");
  const PausedCollector paused;
  nb::list samples;
  for (const nb::list& share : shares)
    for (Py_ssize_t first = 0; first < PyList_Size(share.ptr()); first += width) {
      const nb::object diagrams = nb::steal(PyList_GetSlice(share.ptr(), first, first + width));
      if (!diagrams) throw nb::python_error();
      samples.append(diagrams);
    }
  return samples;
}

}  // namespace mv::small
