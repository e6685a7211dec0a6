#include "engine/cubical/cubical.hpp"

namespace mv {

CubicalGradient::CubicalGradient(Grid grid, bool top_cells, std::vector<std::vector<std::int32_t>> names, Shape shape,
                                 const Field& field)
    : Gradient(shape.top()),
      grid_(std::move(grid)),
      axes_(static_cast<unsigned>(grid_.shape.size())),
      all_(bits_below(axes_)),
      flip_(top_cells ? all_ : 0),
      minus_one_(field.negate(1)),
      matching_(grid_, top_cells, critical),
      kinds_(axes_ + 1, 0),
      names_(std::move(names)) {
  for (unsigned a = 0; a < axes_; ++a)
    if (a >= names_.size() || names_[a].size() != 2 * (grid_.shape[a] + 2) || shape.width != axes_)
      throw std::invalid_argument("the names do not fit the block");
  for (Cell between = 0; between <= all_; ++between) kind_.push_back(kinds_[count_bits(between ^ flip_)]++);
  Pulse pulse;
  for (Buffer<Valued>& cells : critical) {
    sort_by_value(cells);
    numbers_.emplace_back(2).reserve(cells.size());
    for (const Valued& c : cells) {
      const Index tuple[] = {static_cast<Index>(c.cell >> axes_), static_cast<Index>(c.cell & all_)};
      numbers_.back().intern(tuple);
      pulse.tick(4);
    }
  }
}

// The key and position of the entry that the cell belongs to.
std::pair<double, std::size_t> CubicalGradient::key(int, Cell cell) const {
  std::pair<double, std::size_t> best{grid_.keys()[cell >> axes_], cell >> axes_};
  for (Word corner = cell & all_; corner; corner = (corner - 1) & cell & all_) {
    std::size_t x = cell >> axes_;
    for_bits(&corner, 1, [&](std::size_t a) { x += grid_.stride[a]; });
    const std::pair<double, std::size_t> other{grid_.keys()[x], grid_.original(x)};
    best = flip_ ? std::min(best, other) : std::max(best, other);
  }
  return best;
}

bool CubicalGradient::encode(int, Cell cell, std::int32_t* row) const {
  for (unsigned a = 0; a < axes_; ++a) row[a] = names_[a][2 * grid_.coordinate(cell >> axes_, a) + (cell >> a & 1)];
  return false;
}

bool CubicalGradient::decode(int q, const std::int32_t* row, Cell& cell) {
  for (unsigned a = static_cast<unsigned>(named_.size()); a < axes_; ++a) {
    named_.emplace_back();
    for (Index i = 0; i < names_[a].size(); ++i)
      if (names_[a][i] >= 0) named_[a][names_[a][i]] = i;
  }
  cell = 0;
  for (unsigned a = 0; a < axes_; ++a) {
    const auto found = named_[a].find(row[a]);
    if (found == named_[a].end()) not_in_piece();
    cell += Cell{found->second / 2 * grid_.stride[a]} << axes_ | Cell{found->second % 2} << a;
  }
  if (static_cast<int>(count_bits((cell ^ flip_) & all_)) != q) not_in_piece();
  match(q, cell);  // Throws for a cell that never enters.
  return false;
}

void CubicalGradient::witness(int q, Cell cell, std::int32_t* row) const {
  encode(q, Cell{key(q, cell).second} << axes_, row);
  for (unsigned a = 0; a < axes_; ++a) row[a] /= 2;
}

// The boundary of the top cells would flow through the whole block. By duality it is enough to
// climb from both sides of each critical face to the critical cube whose region lies there.
bool CubicalGradient::shortcut_boundary(int q, const std::vector<bool>& positive, Columns& boundary) {
  if (q != static_cast<int>(axes_)) return false;
  constexpr Index kUnknown = 0, kOutside = 1, kFirst = 2;
  std::vector<Index> region(grid_.size, kUnknown), path;
  Pulse pulse;
  const auto climb = [&](Cell cube) {
    Index found;
    while (!(found = region[cube >> axes_])) {
      path.push_back(static_cast<Index>(cube >> axes_));
      const unsigned direction = matching_.direction(cube);
      if (!direction) {
        const Index index = critical_index(q, cube);
        found = index == kNone ? kOutside : kFirst + index;
        break;
      }
      cube = follow(follow(cube, direction), direction);
    }
    for (const Index x : path) region[x] = found;
    pulse.tick(1 + path.size());
    path.clear();
    return found;
  };

  Columns rows;
  for (Index f = 0; f < positive.size(); ++f) {
    if (positive[f] && !critical[q].empty()) {
      const Cell face = critical[q - 1][f].cell;
      const unsigned axis = lowest_bit(~(face ^ flip_));
      const Index before = climb(step(face, axis, false)), after = climb(step(face, axis, true));
      if (before != after && before != kOutside) rows.terms.push_back({before - kFirst, axis % 2 ? minus_one_ : 1});
      if (before != after && after != kOutside) rows.terms.push_back({after - kFirst, axis % 2 ? 1 : minus_one_});
    }
    rows.close();
  }
  boundary = rows.transposed(critical[q].size());
  return true;
}

}  // namespace mv
