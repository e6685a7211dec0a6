#include "engine/explicit/explicit.hpp"
#include "engine/explicit/tree_bytes.hpp"
#include "engine/module.hpp"
#include "engine/reduce/morse_reduction.hpp"

namespace mv {
namespace {

using Tables = std::vector<In<std::int32_t, 2>>;
using Values = std::vector<In<double>>;

std::vector<Level> read_levels(const Tables& simplices, const Values& values, const In<std::int64_t>& shown) {
  require(!simplices.empty() && simplices.size() == values.size() && shown.size() == values[0].size(),
          "the levels are ragged");
  std::vector<Level> levels;
  for (std::size_t q = 0; q < simplices.size(); ++q) {
    require(simplices[q].shape(0) == values[q].size() && simplices[q].shape(1) == q + 1,
            "the levels are ragged");
    levels.push_back({simplices[q].data(), values[q].data(), values[q].size()});
  }
  return levels;
}

Reduce reduce_simplices(const Tables& simplices, const Values& values, In<std::int64_t> shown,
                        In<bool> shared, int max_dim, std::size_t width, std::int64_t prime) {
  const GilRelease release;
  const Shape shape = simplicial_shape(max_dim, true, width);
  const Field field(prime);
  std::vector<Level> levels = read_levels(simplices, values, shown);
  levels.resize(static_cast<std::size_t>(shape.top()) + 1, {nullptr, nullptr, 0});
  require(shared.size() == levels[0].count, "each vertex needs one flag");
  const Vertices vertices(levels[0].rows, shared.data(), shared.size());
  return std::make_unique<MorseReduction<SimplicialGradient>>(
      SimplicialGradient(levels, vertices, shown.data(), field), shape, field);
}

Reduce reduce_matrix(In<double> values, In<std::int32_t> degrees, In<std::int64_t> starts,
                     In<std::int32_t> rows, In<std::int32_t> coeffs, int max_dim, std::int64_t prime) {
  const GilRelease release;
  require(max_dim >= 0 && degrees.size() == values.size() && starts.size() == values.size() + 1 &&
              rows.size() == coeffs.size(),
          "the matrix is ragged");
  const Field field(prime);
  Columns boundary;
  boundary.terms.reserve(rows.size());
  for (std::size_t c = 0; c < checked_index(values.size()); ++c) {
    require(starts(c) >= 0 && starts(c + 1) <= static_cast<std::int64_t>(rows.size()),
            "the matrix is ragged");
    for (std::int64_t i = starts(c); i < starts(c + 1); ++i)
      if (const Coeff k = field.from_integer(coeffs(i)))
        boundary.terms.push_back({static_cast<Index>(rows(i)), k});
    collect(boundary.terms, field, boundary.starts.back());
    boundary.close();
  }
  return std::make_unique<MorseReduction<MatrixGradient>>(
      MatrixGradient(values.data(), degrees.data(), std::move(boundary), max_dim + 1),
      Shape{max_dim, true, 1}, field);
}

// The rows that lie among `vertices`. starts[v] is the first row that begins with v or a later vertex.
auto span_rows(In<std::int32_t, 2> rows, In<double> values, In<std::int64_t> starts,
               In<std::int32_t> vertices) {
  const std::size_t width = rows.shape(1), count = starts.size() - 1;
  require(starts.size() > 0 && rows.shape(0) == values.size(), "the level is ragged");
  Buffer<std::int32_t> kept;
  Buffer<double> kept_values;
  without_gil([&] {
    std::vector<Word> member(words_for(count) + 1, 0);
    std::size_t most = 0, found = 0;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      const auto v = static_cast<std::size_t>(vertices(i));
      require(v < count && 0 <= starts(v) && starts(v) <= starts(v + 1) &&
                  starts(v + 1) <= static_cast<std::int64_t>(values.size()),
              "no such vertex");
      member[v / 64] |= bit(v);
      most += static_cast<std::size_t>(starts(v + 1) - starts(v));
    }
    kept.resize(most * width);
    kept_values.resize(most);
    Pulse pulse;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      for (std::int64_t s = starts(vertices(i)); s < starts(vertices(i) + 1); ++s) {
        Word inside = 1;
        for (std::size_t k = 0; k < width; ++k) {
          const std::size_t v =
              std::min(count, static_cast<std::size_t>(kept[found * width + k] = rows(s, k)));
          inside &= member[v / 64] >> (v & 63);
        }
        kept_values[found] = values(s);
        found += inside;
        pulse.tick();
      }
    }
    kept.resize(found * width);
    kept_values.resize(found);
  });
  const std::size_t found = kept_values.size();
  return std::pair(to_numpy(std::move(kept), {found, width}), to_numpy(std::move(kept_values)));
}

auto decode_tree(In<std::int8_t> bytes) {
  TreeReader tree = without_gil([&] { return TreeReader(bytes.data(), bytes.size()); });
  std::vector<std::pair<Out<std::int32_t>, Out<double>>> levels;
  for (std::size_t q = 0; q < tree.rows.size(); ++q) {
    const std::size_t count = tree.values[q].size();
    levels.emplace_back(to_numpy(std::move(tree.rows[q]), {count, q + 1}),
                        to_numpy(std::move(tree.values[q])));
  }
  return levels;
}

}  // namespace

void bind_explicit(nb::module_& module) {
  module.def("reduce_simplices", reduce_simplices);
  module.def("reduce_matrix", reduce_matrix);
  module.def("span_rows", span_rows);
  module.def("decode_tree", decode_tree);
  module.def("check_faces", [](const Tables& simplices, const Values& values, In<std::int64_t> shown) {
    without_gil([&] { const Trie checked(read_levels(simplices, values, shown), shown.data()); });
  });
}

}  // namespace mv
