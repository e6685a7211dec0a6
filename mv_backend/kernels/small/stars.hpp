// The ordinary and the extended bars of the lower stars of small graphs and meshes.
#pragma once

#include "small/batch.hpp"
#include "small/coned_graph.hpp"
#include "small/simplices.hpp"

namespace mv::small {

// Vertices are renamed by their ranks, which also stand for their values. So a bar names its own vertices.
// The cone's apex is vertex n. It enters first, and the cone over a simplex at 2n - 1 less its least vertex.
class Stars {
 public:
  static constexpr unsigned kBits = 12;
  static constexpr std::size_t kMostVertices = (1 << kBits) - 1, kWidest = 4;

  Stars(const Field& field, bool coned) : field_(field), coned_(coned) {}

  // The bars of the ranks. There is a diagram for each dimension below `degrees`.
  const std::vector<Diagram<Plain>>& pair(const Sample& cells, const Sample& values, std::size_t degrees) {
    if (values.axes != 1 || values.size() > kMostVertices || cells.axes != 2 || cells.columns > kWidest)
      throw Declined();
    rank(values);
    const bool is_coned_graph = coned_ && cells.columns == 2;
    list_faces(cells, coned_ && !is_coned_graph);
    found_.resize(degrees);
    for (auto& diagram : found_) diagram.bars.clear();
    if (is_coned_graph) {
      graph_.pair(static_cast<Index>(vertices_.size()), keys_[1], kBits, found_[0], found_[1]);
      return found_;
    }
    std::vector<Level> levels;
    for (std::size_t q = 0; q <= kWidest && !keys_[q].empty(); ++q) levels.push_back(level(q));
    Simplices(std::move(levels), field_).pair(found_);
    return found_;
  }

  bool is_on_the_way_down(double time) const { return time >= static_cast<double>(vertices_.size()); }

  // The vertex that enters at a time, and its value.
  Placed::Entry at(double time) const {
    if (time == kInfinity) return {kInfinity, kNone};
    const auto step = static_cast<std::size_t>(time);
    return vertices_[is_on_the_way_down(time) ? 2 * vertices_.size() - 1 - step : step];
  }

 private:
  void rank(const Sample& values) {
    const std::size_t size = values.size();
    line_.resize(std::max(size, kWidest));
    values.load(0, 0, size, line_.data());
    vertices_.resize(size), ranks_.resize(size);
    for (Index v = 0; v < size; ++v) {
      if (!std::isfinite(line_[v])) throw Declined();
      vertices_[v] = {line_[v], v};
    }
    sort_by_value(vertices_);
    for (Index k = 0; k < size; ++k) ranks_[vertices_[k].place] = k;
  }

  // A simplex is a key with the ranks of its vertices in ascending order, the first in the highest bits.
  void list_faces(const Sample& cells, bool coned) {
    const Word apex = vertices_.size();
    for (auto& keys : keys_) keys.clear();
    for (Word v = 0; v < apex + coned; ++v) keys_[0].push_back(v);
    for (Word v = 0; coned && v < apex; ++v) keys_[1].push_back(v << kBits | apex);
    for (std::size_t row = 0; row < cells.rows; ++row) {
      Index corners[kWidest];
      const std::size_t count = read_cell(cells, row, corners);
      for (unsigned subset = 3; subset < 1u << count; ++subset) {
        Word key = 0;
        std::size_t size = 0;
        for (std::size_t k = 0; k < count; ++k)
          if (subset >> k & 1) key = key << kBits | corners[k], ++size;
        if (size < 2) continue;
        keys_[size - 1].push_back(key);
        if (coned) keys_[size].push_back(key << kBits | apex);
      }
    }
  }

  // The distinct ranks of a cell's vertices, in ascending order, and their number.
  std::size_t read_cell(const Sample& cells, std::size_t row, Index* corners) {
    cells.load(row, 0, cells.columns, line_.data());
    std::size_t count = 0;
    for (std::size_t k = 0; k < cells.columns; ++k) {
      const double vertex = line_[k];
      if (vertex < 0 || vertex >= static_cast<double>(ranks_.size())) throw Declined();
      if (static_cast<Index>(vertex) != vertex) throw Declined();
      Index rank = ranks_[static_cast<Index>(vertex)];
      if (std::find(corners, corners + count, rank) != corners + count) continue;
      for (std::size_t i = 0; i < count; ++i)
        if (rank < corners[i]) std::swap(rank, corners[i]);
      corners[count++] = rank;
    }
    return count;
  }

  Level level(std::size_t q) {
    Buffer<Word>& keys = keys_[q];
    if (q) std::sort(keys.begin(), keys.end());
    const auto size = static_cast<std::size_t>(std::unique(keys.begin(), keys.end()) - keys.begin());
    const auto apex = static_cast<std::int32_t>(vertices_.size());
    rows_[q].resize(size * (q + 1)), times_[q].resize(size);
    for (std::size_t k = 0; k < size; ++k) {
      std::int32_t* row = rows_[q].data() + k * (q + 1);
      for (std::size_t i = 0; i <= q; ++i)
        row[i] = static_cast<std::int32_t>(keys[k] >> kBits * (q - i) & kMostVertices);
      times_[q][k] = row[q] < apex ? row[q] : q ? 2 * apex - 1 - row[0] : -1;
    }
    return {rows_[q].data(), times_[q].data(), size};
  }

  Field field_;
  bool coned_;
  ConedGraph graph_;
  Buffer<double> line_, times_[kWidest + 1];
  Buffer<Placed::Entry> vertices_;
  Buffer<Index> ranks_;
  Buffer<Word> keys_[kWidest + 1];
  Buffer<std::int32_t> rows_[kWidest + 1];
  std::vector<Diagram<Plain>> found_;
};

// Sorts the bars of a cone, in the dimensions whose bits are set, into ordinary, relative, extended+ and
// extended- ones. Only the apex never dies.
inline void keep_extended(const Stars& stars, const std::vector<Diagram<Plain>>& found, unsigned dimensions,
                          bool ascending, std::vector<Diagram<Placed>>& kinds) {
  for (std::size_t q = 0; q < found.size(); ++q)
    for (const auto& [born, dies] : found[q].bars) {
      if (!(dimensions >> q & 1) || dies == kInfinity) continue;
      const auto birth = stars.at(born), death = stars.at(dies);
      const std::size_t kind = !stars.is_on_the_way_down(dies)  ? 0
                               : stars.is_on_the_way_down(born) ? 1
                               : birth.value < death.value      ? 2
                                                                : 3;
      if (std::abs(death.value - birth.value) > kinds[kind].least)
        kinds[kind].bars.push_back(ascending && kind % 2 ? Placed::bar(death, birth)
                                                         : Placed::bar(birth, death));
    }
}

// With `extended` dimensions each sample has four diagrams, and otherwise one for each dimension.
inline FlatBars pair_stars(const std::vector<Sample>& cells, const std::vector<Sample>& values,
                           const Wanted& wanted, const Field& field, unsigned extended, bool ascending) {
  FlatBars flat;
  flat.offsets.push_back(0);
  Stars stars(field, extended != 0);
  std::vector<Diagram<Placed>> kept(extended ? 4 : wanted.degrees, {wanted.min_persistence, {}});
  BarSort<Placed::Bar> sort;
  Pulse pulse;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const std::size_t size = cells[k].rows + values[k].size();
    try {
      if (!cells[k].loader || !values[k].loader || !values[k].size() || size > wanted.most) throw Declined();
      const auto& found = stars.pair(cells[k], values[k],
                                     extended ? std::max<std::size_t>(cells[k].columns, 1) : wanted.degrees);
      if (extended) keep_extended(stars, found, extended, ascending, kept);
      for (std::size_t q = 0; !extended && q < found.size(); ++q)
        for (const auto& [born, dies] : found[q].bars) kept[q].add(stars.at(born), stars.at(dies));
    } catch (const Declined&) {
      flat.declined.push_back(k);
    }
    for (auto& diagram : kept) {
      sort.sort(diagram.bars.data(), diagram.bars.size(), Order::kBirth);
      append_bars<Placed>(diagram.bars, flat);
      diagram.bars.clear();
      flat.offsets.push_back(static_cast<std::int64_t>(flat.bars.size() / 2));
    }
    pulse.tick(20 * size + 1);
  }
  return flat;
}

}  // namespace mv::small
