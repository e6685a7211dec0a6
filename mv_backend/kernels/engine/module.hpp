// What the bindings of the `_engine` module share.
#pragma once

#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/python.hpp"
#include "common/vertices.hpp"
#include "engine/reduce/reduction.hpp"

namespace mv {

void bind_reduction(nb::module_& module);
void bind_rips(nb::module_& module);
void bind_cubical(nb::module_& module);
void bind_explicit(nb::module_& module);
void bind_matched(nb::module_& module);
void bind_covers(nb::module_& module);
void bind_nerve(nb::module_& module);
void bind_graphs(nb::module_& module);

using Reduce = std::unique_ptr<Reduction>;

inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

inline Shape simplicial_shape(int max_dim, bool relations, std::size_t width) {
  require(max_dim >= 0 && width > static_cast<std::size_t>(max_dim) + relations,
          "the rows are too narrow for max_dim");
  return {max_dim, relations, width};
}

inline Vertices read_vertices(const In<std::int32_t>& labels, const In<bool>& shared) {
  require(labels.size() == shared.size(), "each vertex needs one flag");
  return {labels.data(), shared.data(), labels.size()};
}

}  // namespace mv
