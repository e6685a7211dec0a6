#include "common/components.hpp"
#include "delaunay/filtration/intervals.hpp"
#include "delaunay/mesh/excerpt.hpp"
#include "delaunay/mesh/surroundings.hpp"

namespace mv {
namespace {

template <int D>
class Builder {
 public:
  explicit Builder(const Job& job) : job_(job), cloud_(job.table, job.period) {}

  Filtration build() {
    const Surroundings<D> around(cloud_);
    std::optional<Excerpt<D>> excerpt(std::in_place, cloud_, around.places, cloud_.period.reach,
                                      around.margin);
    if (cloud_.period.is_periodic()) {
      cloud_.build_tree();
      excerpt->settle_stars([&](Index v) { return v != kFar && v <= cloud_.size() && is_member(v - 1); });
    }
    cells_ = std::move(excerpt->mesh.cells), sites_ = std::move(excerpt->mesh.sites);
    number_vertices(excerpt->places);
    excerpt.reset();
    const std::size_t corners = D + 1 - cloud_.apexes.size();
    out_.layers.resize(corners);
    if (corners == 1) descend_from(top_simplices<1>());
    if (corners == 2) descend_from(top_simplices<2>());
    if (corners == 3) descend_from(top_simplices<3>());
    if constexpr (D == 3)
      if (corners == 4) descend_from(top_simplices<4>());
    return std::move(out_);
  }

 private:
  using Cell = typename Mesh<D>::Cell;
  static constexpr Code kNoCode = ~Code{0};

  bool is_member(Index point) const { return cloud_.rows[point] < job_.members; }

  // Which points are members, and vertices of the whole cloud's triangulation.
  std::vector<bool> find_vertices(const Buffer<Place>& places) {
    std::vector<bool> is_vertex(cloud_.size());
    for (Index point = 0; point < cloud_.size(); ++point) is_vertex[point] = is_member(point);
    if (cloud_.spread == 0 && !job_.anchors) return is_vertex;
    Components joined(cloud_.size());
    std::vector<bool> is_met(cloud_.size());
    for (const Cell& cell : cells_) {
      pulse_.tick();
      // Only the cells around central members are sure to be final.
      const auto is_held = [&](Index v) { return places[v].point != kNone && is_vertex[places[v].point]; };
      const auto is_central = [&](Index v) { return v <= cloud_.size() && is_held(v); };
      if (cell.is_dead() || std::none_of(cell.vertex, cell.vertex + D + 1, is_central)) continue;
      Index first = kNone;
      for (const Index v : cell.vertex) {
        if (!is_held(v)) continue;
        const Index point = places[v].point;
        is_met[point] = true;
        if (first == kNone) first = point;
        if (job_.anchors) joined.join(first, point);
      }
    }
    std::vector<bool> is_anchored(cloud_.size());
    for (Index point = 0; point < cloud_.size(); ++point)
      if (is_met[point] && (!job_.anchors || job_.anchors[cloud_.rows[point]]))
        is_anchored[joined.root(point)] = true;
    for (Index point = 0; point < cloud_.size(); ++point)
      is_vertex[point] = is_met[point] && is_anchored[joined.root(point)];
    return is_vertex;
  }

  // The piece's vertices get the first numbers, along the curve.
  void number_vertices(const Buffer<Place>& places) {
    const std::vector<bool> is_vertex = find_vertices(places);
    Buffer<Index> numbers(cloud_.size());
    for (const bool wanted : {true, false}) {
      for (Index point = 0; point < cloud_.size(); ++point) {
        if (is_vertex[point] != wanted) continue;
        numbers[point] = static_cast<Index>(rows_.size());
        rows_.push_back(cloud_.rows[point]);
        if (wanted) out_.rows.push_back(cloud_.rows[point]), vertices_.push_back({point + 1});
      }
    }
    for (const Place place : places)
      codes_.push_back(place.point == kNone ? kNoCode : Code{numbers[place.point]} << 32 | place.copy);
  }

  // The cells without their apexes. Of each, the one translate is kept whose first vertex is central.
  template <std::size_t N>
  Simplices<N> top_simplices() {
    const auto members = static_cast<Index>(out_.rows.size());
    Buffer<Index> keys(cells_.size(), kNone);
    for (Index c = 0; c < cells_.size(); ++c, pulse_.tick()) {
      if (cells_[c].is_dead() || cells_[c].is_far()) continue;
      Index* v = cells_[c].vertex;
      const auto order = [&](int i, int j) {
        const Index change = (v[i] ^ v[j]) & (0 - Index{codes_[v[j]] < codes_[v[i]]});
        v[i] ^= change, v[j] ^= change;
      };
      if constexpr (D == 2)
        order(0, 1), order(1, 2), order(0, 1);
      else
        order(0, 1), order(2, 3), order(0, 2), order(1, 3), order(1, 2);
      if (copy_of(codes_[v[0]]) == cloud_.period.central) keys[c] = number_of(codes_[v[0]]);
    }
    const Buffer<Index> kept =
        group_by(keys.size(), members, [&](Index c) { return keys[c]; }, out_.layers[N - 1].starts);
    Simplices<N> simplices(kept.size());
    for (Index s = 0; s < kept.size(); ++s) std::copy_n(cells_[kept[s]].vertex, N, simplices[s].begin());
    cells_ = {};
    return simplices;
  }

  // Lists the faces of all dimensions, and only then matches, from the top down.
  template <std::size_t N, class... Above>
  void descend_from(Simplices<N>&& simplices, Above&... above) {
    Layer& layer = out_.layers[N - 1];
    layer.partners.assign(simplices.size(), kNone);
    if constexpr (N > 2) {
      descend_from(list_faces(simplices, codes_, layer, out_.layers[N - 2]), above..., simplices);
    } else if constexpr (N == 2) {
      layer.faces.resize(2 * simplices.size());
      for (std::size_t s = 0; s < simplices.size(); ++s) {
        const Index last = number_of(codes_[simplices[s][1]]);
        layer.faces[2 * s] = last < vertices_.size() ? last : 0;
        layer.faces[2 * s + 1] = number_of(codes_[simplices[s][0]]);
      }
      descend_from(std::move(vertices_), above..., simplices);
    } else {
      const bool is_periodic = cloud_.period.is_periodic(), prunes = is_periodic && job_.bound < kInfinity;
      const Names<D> names(job_, cloud_.period, sites_, codes_, rows_);
      Intervals<D> intervals(job_, sites_, codes_, names, cloud_.spread > 0, prunes, out_);
      const auto claim = [&](auto& level) {
        intervals.claim(level);
        if constexpr (std::is_same_v<decltype(level), Simplices<2>&>)
          if (is_periodic) name_edges(level, names);
        level = {};
      };
      (claim(above), ...);
      intervals.claim(simplices);
    }
  }

  void name_edges(const Simplices<2>& edges, const Names<D>& names) {
    for (Index e = 0; e < edges.size(); ++e, pulse_.tick()) {
      const Index addend = out_.layers[1].partners[e] == kAbsent ? 0 : names.addend(edges[e]);
      if (!addend) continue;
      if (out_.addends.empty()) out_.addends.assign(edges.size(), 0);
      out_.addends[e] = addend;
    }
  }

  const Job& job_;
  Cloud<D> cloud_;
  Buffer<Cell> cells_;
  Buffer<Site<D>> sites_;
  Buffer<Code> codes_;
  Buffer<Index> rows_;  // In the table, by number in the piece.
  Simplices<1> vertices_;
  Filtration out_;
  Pulse pulse_;
};

}  // namespace

Filtration filtration_of(const Job& job) {
  return job.axes == 2 ? Builder<2>(job).build() : Builder<3>(job).build();
}

}  // namespace mv
