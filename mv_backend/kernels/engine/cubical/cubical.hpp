// The gradient of a cubical complex, on the implicit grid.
#pragma once

#include "common/tuples.hpp"
#include "engine/cubical/stars.hpp"
#include "engine/reduce/reduction.hpp"

namespace mv {

class CubicalGradient : public Gradient {
 public:
  static constexpr bool kCheapMatch = true;

  // names[a][2 * i + half] is the coordinate, on the whole array's doubled grid, of padded layer i
  // of axis a or of the gap after it; -1 where there is none. A cell is named by its coordinates.
  CubicalGradient(Grid grid, bool top_cells, std::vector<std::vector<std::int32_t>> names, Shape shape,
                  const Field& field);

  Match match(int q, Cell cell) {
    const unsigned direction = matching_.direction(cell);
    if (direction) return {extends(cell, (direction - 1) / 2) ? Match::Down : Match::Up, 0};
    const Index index = critical_index(q, cell);
    if (index == kNone) not_in_piece();
    return {Match::Critical, index};
  }

  template <class Visit>
  void faces(int, Cell cell, Visit visit) const {
    Coeff sign = 1, opposite = minus_one_;
    for (Word axes = (cell ^ flip_) & all_; axes; axes &= axes - 1, std::swap(sign, opposite)) {
      visit(step(cell, lowest_bit(axes), true), sign);
      visit(step(cell, lowest_bit(axes), false), opposite);
    }
  }

  Cell partner(int, Cell cell) const { return follow(cell, matching_.direction(cell)); }

  template <class Visit>
  void partner_faces(int q, Cell cell, Visit visit) const {
    faces(q + 1, partner(q, cell), visit);
  }

  std::size_t slot(int q, Cell cell) const { return (cell >> axes_) * kinds_[q] + kind_[cell & all_]; }
  std::size_t slots(int q) const { return grid_.size * kinds_[q]; }

  Index whereabouts(int, Cell cell) const { return static_cast<Index>(cell >> axes_); }
  std::pair<double, std::size_t> key(int, Cell cell) const;
  bool encode(int q, Cell cell, std::int32_t* row) const;
  bool decode(int q, const std::int32_t* row, Cell& cell);
  void value_source(int q, Cell cell, std::int32_t* row) const;
  bool numbers_cells_as(const CubicalGradient& other) const {
    return flip_ == other.flip_ && grid_.periodic == other.grid_.periodic && names_ == other.names_;
  }
  bool shortcut_boundary(int q, const std::vector<bool>& positive, Columns& boundary);

 private:
  bool extends(Cell cell, unsigned axis) const { return (cell ^ flip_) >> axis & 1; }

  // Half a step along an axis.
  Cell step(Cell cell, unsigned axis, bool further) const {
    const Cell half = cell >> axis & 1;
    const std::size_t x = (cell >> axes_) + (half + further - 1) * grid_.stride[axis];
    return Cell{grid_.original(x)} << axes_ | ((cell & all_) ^ bit(axis));
  }

  Cell follow(Cell cell, unsigned direction) const {
    return step(cell, (direction - 1) / 2, (direction - 1) % 2);
  }

  Index critical_index(int q, Cell cell) {
    const Index tuple[] = {static_cast<Index>(cell >> axes_), static_cast<Index>(cell & all_)};
    return numbers_[q].find(tuple);
  }

  void index_names();
  void descend_to_minima(Columns& boundary);
  void climb_to_maxima(const std::vector<bool>& positive, Columns& boundary);
  Index end_of_path(int q, Cell cell, Buffer<Index>& ends);

  Grid grid_;
  unsigned axes_;
  Cell all_, flip_;  // A cell extends along the axes in between ^ flip_.
  Coeff minus_one_;
  StarMatching matching_;
  std::vector<Tuples> numbers_;
  std::vector<std::size_t> moves_;  // What a whole step in each direction adds to a position.
  Buffer<Index> path_;
  Pulse pulse_;
  std::vector<std::size_t> kinds_, kind_;  // How many `between` each dimension has, and each one's number.
  std::vector<std::vector<std::int32_t>> names_;
  // The inverse: on each axis, runs over which a name and its place rise together, by first name.
  struct Run {
    std::int32_t name;
    Index place, length;
  };
  std::vector<std::vector<Run>> named_;
};

}  // namespace mv
