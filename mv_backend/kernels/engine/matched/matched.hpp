// A triangulation that comes with its gradient, in the tables of common/matched.hpp.
#pragma once

#include <map>

#include "common/matched.hpp"
#include "common/vertices.hpp"
#include "engine/reduce/reduction.hpp"

namespace mv {

struct MatchedLayer {
  const Index *starts, *faces, *partners, *critical;
  const double* values;
  std::size_t count, critical_count;
  bool is_top;  // Of a triangulation, so that no face has over two cofaces here.
};

class MatchedGradient : public Gradient {
 public:
  static constexpr bool kCheapMatch = true;

  // One layer for each dimension up to the top. `owner` keeps their starts and faces alive.
  MatchedGradient(std::vector<MatchedLayer> layers, std::shared_ptr<void> owner, Vertices vertices,
                  Span<Index> sources, std::size_t width, const Field& field)
      : Gradient(static_cast<int>(layers.size()) - 1),
        layers_(std::move(layers)),
        owner_(std::move(owner)),
        vertices_(std::move(vertices)),
        states_(layers_.size()),
        heights_(layers_.size()),
        field_(field),
        minus_one_(field.negate(1)) {
    for (std::size_t q = 0; q < layers_.size(); ++q) {
      const MatchedLayer& layer = layers_[q];
      critical[q].reserve(layer.critical_count);
      // Among vertices of equal value the shared ones count as older, as in `Vertices::by_age`.
      for (std::size_t i = 0; q == 0 && i < layer.critical_count; ++i)
        if (vertices_.shared[layer.critical[i]]) critical[q].push_back({layer.values[i], layer.critical[i]});
      for (std::size_t i = 0; i < layer.critical_count; ++i)
        if (q > 0 || !vertices_.shared[layer.critical[i]])
          critical[q].push_back({layer.values[i], layer.critical[i]});
      sort_by_value(critical[q]);
      if (q + 1 == layers_.size()) break;
      states_[q].append(layer.partners, layer.partners + layer.count);
      for (Index c = 0; c < critical[q].size(); ++c) states_[q][critical[q][c].cell] = kFirstCritical + c;
    }
    for (const Index* row = sources.begin(); row != sources.end(); row += kSourceWidth) {
      const Index *first = row + 2, *end = std::find(first, row + kSourceWidth, kNone);
      if (static_cast<std::size_t>(end - first) <= width) sources_[{row[0], row[1]}].assign(first, end);
    }
  }

  // For a complex with edges whose ends do not tell them apart. Labels are below `size`.
  void name_copies(const Index* addends, std::int32_t size) {
    addends_ = addends, size_ = size, is_tangled_.resize(layers_[0].count);
    for (Index edge = 0; edge < layers_[1].count; ++edge)
      if (addends[edge]) is_tangled_[face(1, edge, 0)] = is_tangled_[face(1, edge, 1)] = true;
  }

  Match match(int q, Cell cell) const {
    const Index state = states_[q][cell];
    if (state < kFirstCritical) return {Match::Up, 0};
    return {state < kCritical ? Match::Critical : Match::Down, state - kFirstCritical};
  }

  template <class Visit>
  void faces(int q, Cell cell, Visit visit) const {
    for (int k = 0; k <= q; ++k) visit(face(q, cell, k), k % 2 ? minus_one_ : 1);
  }

  Cell partner(int q, Cell cell) const { return states_[q][cell]; }

  template <class Visit>
  void partner_faces(int q, Cell cell, Visit visit) const {
    faces(q + 1, partner(q, cell), visit);
  }

  // Two cases need no memory of flows: no vertex is matched, or no face has over two cofaces. Then the paths
  // that leave the critical cells never meet.
  bool shortcut_boundary(int q, const std::vector<bool>& positive, Columns& boundary) {
    const bool is_direct = q == 1 && critical[0].size() == layers_[0].count;
    if (!is_direct && !(q > 1 && layers_[q].is_top && !positive.empty())) return false;
    const Buffer<Valued>& cells = critical[q];
    boundary.starts.reserve(cells.size() + 1), boundary.terms.reserve((q + 1) * cells.size());
    Pulse pulse;
    if (is_direct) {
      for (const Valued& edge : cells) {
        const auto end = [&](int k) { return states_[0][face(1, edge.cell, k)] - kFirstCritical; };
        boundary.terms.push_back({end(0), 1}), boundary.terms.push_back({end(1), minus_one_}),
            boundary.close();
        pulse.tick();
      }
      return true;
    }
    const Neighbourhood near = by_neighbourhood(*this, q);
    for (const Cell cell : near.cells) {
      pulse.tick(sweep_region(q, static_cast<Index>(cell), positive, boundary.terms));
      collect(boundary.terms, field_, boundary.starts.back()), boundary.close();
    }
    boundary = boundary.permuted(near.places);
    return true;
  }

  std::size_t slot(int, Cell cell) const { return cell; }
  std::size_t slots(int q) const { return layers_[q].count; }

  // Matched cells have no values, so they are ordered by the longest path of the gradient that leaves them.
  Index key(int q, Cell cell) {
    Buffer<Index>& heights = heights_[q];
    if (heights.empty()) heights.assign(layers_[q].count, 0);
    if (!heights[cell]) path_.assign(1, cell);
    while (!heights[cell]) {
      const Cell at = path_.back();
      const std::size_t waiting = path_.size();
      Index highest = 0;
      partner_faces(q, at, [&](Cell next, Coeff) {
        if (next == at || match(q, next).kind != Match::Up) return;
        if (!heights[next]) path_.push_back(next);
        highest = std::max(highest, heights[next]);
      });
      if (path_.size() == waiting) heights[at] = highest + 1, path_.pop_back();
    }
    return heights[cell];
  }

  bool encode(int q, Cell cell, std::int32_t* row) const {
    Cell rest = cell;
    for (int k = q; k >= 0; --k) {
      row[k] = vertices_.labels[last_vertex(k, rest)];
      if (k) rest = face(k, rest, k);
    }
    if (addends_) {
      const auto first = static_cast<int>(std::min_element(row, row + q + 1) - row);
      for (int k = 0; k <= q; ++k)
        if (k != first) row[k] += static_cast<std::int32_t>(addends_[edge_between(q, cell, first, k)]);
    }
    return sort_with_parity(row, q + 1);
  }

  bool decode(int q, const std::int32_t* row, Cell& cell) {
    if (q >= static_cast<int>(kMostCorners) || !layers_[q].count) not_in_piece();
    Index corners[kMostCorners] = {};
    bool is_tangled = false;
    for (int k = 0; k <= q; ++k) {
      corners[k] = vertices_.position(addends_ ? row[k] % size_ : row[k]);
      is_tangled |= addends_ && is_tangled_[corners[k]];
    }
    const bool flipped = sort_with_parity(corners, q + 1);
    if (q && is_tangled) return search(q, corners[0], row, cell);
    cell = corners[0];
    for (int k = 1; k <= q; ++k) {
      Index next = layers_[k].starts[corners[0]];
      const Index end = layers_[k].starts[corners[0] + 1];
      while (next < end &&
             (face(k, next, k) != cell || states_[k][next] == kAbsent || last_vertex(k, next) != corners[k]))
        ++next;
      if (next == end) not_in_piece();
      cell = next;
    }
    return flipped;
  }

  // The simplex whose sphere gives the value, if a row can hold it.
  void value_source(int q, Cell cell, std::int32_t* row) const {
    const auto source = sources_.find({static_cast<Index>(q), static_cast<Index>(cell)});
    if (source == sources_.end())
      encode(q, cell, row);
    else
      std::copy(source->second.begin(), source->second.end(), row);
  }

 private:
  // A state is the partner, or this plus the place among the critical cells, or a constant of the tables.
  static constexpr Index kFirstCritical = Index{1} << 31;

  struct Step {
    Index cell, entry, sign;  // The sign is 1 for minus.
  };

  Cell face(int q, Cell cell, int k) const { return layers_[q].faces[cell * (q + 1) + k]; }

  // Appends the positive faces of all the top cells that flow from a critical one, and returns their number.
  std::size_t sweep_region(int q, Index start, const std::vector<bool>& positive, Terms& out) {
    std::size_t count = 1, terms = out.size();
    region_.assign(1, {start, kNone, 0});
    for (std::size_t next = 0; next < count; ++next) {
      Step step = region_[next];
      const Index* faces = layers_[q].faces + std::size_t{step.cell} * (q + 1);
      // The cell's sign is the one that cancels the face through which it was reached.
      for (int k = 0; k <= q; ++k) step.sign ^= (faces[k] == step.entry) & ~k & 1;
      region_.resize(count + q + 1), out.resize(terms + q + 1);
      for (int k = 0; k <= q; ++k) {
        // Both outcomes are written, and kept without a branch.
        const Index state = states_[q - 1][faces[k]], place = state - kFirstCritical,
                    sign = step.sign ^ (k & 1);
        const bool is_critical = place < kCritical - kFirstCritical;
        region_[count] = {state, faces[k], sign},
        count += (state < kFirstCritical) & (faces[k] != step.entry);
        out[terms] = {place, sign ? minus_one_ : 1}, terms += is_critical & positive[place * is_critical];
      }
    }
    out.resize(terms);
    return count;
  }

  Cell edge_between(int q, Cell cell, int a, int b) const {
    for (int k = q; k >= 0; --k)
      if (k != a && k != b) cell = face(q--, cell, k);
    return cell;
  }

  // As `decode`, by trying each simplex that starts at a vertex.
  bool search(int q, Index vertex, const std::int32_t* row, Cell& cell) const {
    std::int32_t wanted[kMostCorners] = {}, name[kMostCorners] = {};
    std::copy_n(row, q + 1, wanted);
    const bool is_turned = sort_with_parity(wanted, q + 1);
    for (cell = layers_[q].starts[vertex]; cell < layers_[q].starts[vertex + 1]; ++cell) {
      if (states_[q][cell] == kAbsent) continue;
      const bool flipped = encode(q, cell, name);
      if (std::equal(name, name + kMostCorners, wanted)) return flipped != is_turned;
    }
    not_in_piece();
  }

  Cell last_vertex(int q, Cell cell) const {
    for (; q > 0; --q) cell = face(q, cell, 0);
    return cell;
  }

  std::vector<MatchedLayer> layers_;
  std::shared_ptr<void> owner_;
  Vertices vertices_;
  std::vector<Buffer<Index>> states_, heights_;
  std::map<std::pair<Index, Index>, std::vector<std::int32_t>> sources_;
  const Index* addends_ = nullptr;
  std::int32_t size_ = 0;
  std::vector<bool> is_tangled_;  // Whether a vertex has an edge with an addend.
  Buffer<Cell> path_;
  Buffer<Step> region_;
  Field field_;
  Coeff minus_one_;
};

}  // namespace mv
