// A triangulation of some points of a cloud, which fetches more until the cells that matter are final.
//
// A cell is final, that is, a cell of the whole cloud's triangulation, once no remaining point can lie in its
// sphere (Morozov and Peterka). A point that merely might is inserted too, so no search needs exact
// arithmetic.
#pragma once

#include <optional>

#include "delaunay/mesh/mesh.hpp"
#include "delaunay/mesh/remaining.hpp"

namespace mv {

template <int D>
class Excerpt {
 public:
  using Cell = typename Mesh<D>::Cell;

  // Triangulates the `given` places, which become the vertices from 1 on. If `margin` is not negative, they
  // must include all the points and copies that lie within it of the periodic cell.
  Excerpt(const Cloud<D>& cloud, const Buffer<Place>& given, int most_shift, double margin = -1)
      : mesh(cloud.spread > 0),
        cloud_(cloud),
        given_(given.size()),
        most_shift_(most_shift),
        margin_(margin) {
    mesh.sites.reserve(given.size() + D + 2), mesh.cells.reserve(kCellsPerPoint * given.size());
    places.assign(1, {kNone, 0});
    for (const Place place : given) add(place);
    std::array<Index, D + 1> frame;
    std::size_t count = 0;
    for (const Place place : cloud.frame) {
      const auto is_same = [&](Place other) {
        return other.point == place.point && other.copy == place.copy;
      };
      const Place* at = std::find_if(given.begin(), given.end(), is_same);
      frame[count++] = at == given.end() ? add(place) : static_cast<Index>(at - given.begin()) + 1;
    }
    for (const Site<D>& apex : cloud.apexes) frame[count++] = mesh.add(apex), places.push_back({kNone, 0});
    mesh.start(frame);
    for (const Index vertex : insertion_order(static_cast<Index>(given.size())))
      if (std::find(frame.begin(), frame.end(), vertex) == frame.end()) mesh.insert(vertex, mesh.made.back());
  }

  // Fetches points until every cell that `matters` is final. Gives up, with false, beyond `most` vertices.
  template <class Matters>
  bool settle(Matters matters, std::size_t most = kMostCells) {
    if (!remaining_) {
      remaining_.emplace(cloud_, most_shift_);
      for (const Place place : places)
        if (place.point != kNone) remaining_->take(place);
    }
    std::vector<bool> is_waiting(mesh.cells.size());
    is_final_.resize(mesh.cells.size());
    Buffer<Index> wave, next;
    const auto enqueue = [&](Index c) {
      if (!is_waiting[c]) is_waiting[c] = true, next.push_back(c);
    };
    // The cells in conflict with a point are connected, and one of them holds it. With a margin, that one has
    // a corner that was not given, and the others have spheres that reach beyond the margin.
    const auto is_outer = [&](Index v) { return v == kFar || v > given_; };
    for (Index c = 0; c < mesh.cells.size(); ++c) {
      const Cell& cell = mesh.cells[c];
      if (!cell.is_dead() && (margin_ < 0 || std::any_of(cell.vertex, cell.vertex + D + 1, is_outer)))
        enqueue(c);
    }
    for (std::size_t i = 0; margin_ >= 0 && i < next.size(); ++i, pulse_.tick(4))
      if (const Cell& cell = mesh.cells[next[i]]; !is_within_margin(cell))
        for (const Index side : cell.across) enqueue(side / 4);
    wave.swap(next);
    // Going in waves refines all parts alike, which keeps the cavities small.
    for (; !wave.empty(); wave.swap(next), next.clear()) {
      for (const Index c : wave) {
        pulse_.tick(16);
        is_waiting[c] = false;
        if (mesh.cells[c].is_dead() || is_final_[c] || !matters(mesh.cells[c])) continue;
        const Place place = intruder(mesh.cells[c]);
        if ((is_final_[c] = place.point == kNone)) continue;
        if (places.size() > most) return false;
        remaining_->take(place), enqueue(c);
        if (!mesh.insert(add(place), c)) continue;
        is_waiting.resize(mesh.cells.size()), is_final_.resize(mesh.cells.size());
        for (const Index made : mesh.made) is_final_[made] = false, enqueue(made);
      }
    }
    return true;
  }

  // Settles the cells around the vertices that are `chosen`.
  template <class Chosen>
  bool settle_stars(Chosen chosen, std::size_t most = kMostCells) {
    return settle([&](const Cell& cell) { return std::any_of(cell.vertex, cell.vertex + D + 1, chosen); },
                  most);
  }

  // The facet of the hull that a far cell stands for.
  Corners<D, D> hull_facet(const Cell& cell) const {
    Corners<D, D> facet;
    for (int j = 0; j < D; ++j)
      facet[j] = &mesh.sites[cell.vertex[Mesh<D>::facet_corner(cell.far_corner(), j)]];
    return facet;
  }

  Mesh<D> mesh;
  Buffer<Place> places;  // By vertex. The far vertex and the apexes have no point.

 private:
  static constexpr std::size_t kCellsPerPoint = D == 2 ? 2 : 7;  // As for random points.

  Index add(Place place) { return places.push_back(place), mesh.add(cloud_.at(place)); }

  // Rounds of random samples, each several times the last and each along the curve (Amenta, Choi and Rote).
  static Buffer<Index> insertion_order(Index count) {
    constexpr unsigned kBitsPerRound = 3, kRounds = 64 / kBitsPerRound + 1;
    const auto round = [](Word vertex) {
      const Word mixed = vertex * kHashMultiplier;
      return (highest_bit((mixed ^ mixed >> 32) * kHashMultiplier | 1) + 2) / kBitsPerRound;
    };
    Index starts[kRounds + 1] = {};
    for (Index v = 1; v <= count; ++v) ++starts[round(v) + 1];
    for (unsigned r = 0; r < kRounds; ++r) starts[r + 1] += starts[r];
    Buffer<Index> order(count);
    for (Index v = 1; v <= count; ++v) order[starts[round(v)]++] = v;
    return order;
  }

  Place intruder(const Cell& cell) {
    if (cell.is_far()) {
      const Corners<D, D> facet = hull_facet(cell);
      return remaining_->find(beyond<D>(facet), *facet[0]);
    }
    const Corners<D, D + 1> p = mesh.corners(cell);
    return with_reach<D>(p, cloud_.diameter, cloud_.spread, [&](const auto& region) {
      return is_within_margin(region, *p[0]) ? Place{kNone, 0} : remaining_->find(region, *p[0]);
    });
  }

  bool is_within_margin(const Cell& cell) const {
    if (cell.is_far()) return false;
    const Corners<D, D + 1> p = mesh.corners(cell);
    return with_reach<D>(p, cloud_.diameter, cloud_.spread,
                         [&](const auto& region) { return is_within_margin(region, *p[0]); });
  }

  bool is_within_margin(const HalfSpace<D>&, const Site<D>&) const { return false; }

  bool is_within_margin(const Ball<D>& ball, const Site<D>& origin) const {
    if (margin_ < 0) return false;
    double gap = kInfinity;
    const Period<D>& period = cloud_.period;
    const Vector<D> centre = period.heights(ball.centre.data()), at = period.heights(origin.x);
    for (int k = 0; k < D; ++k) {
      if (period.sides[k] == 0) continue;
      gap = std::min(gap, centre[k] - (-margin_ - at[k]));
      gap = std::min(gap, (period.sides[k] + margin_ - at[k]) - centre[k]);
    }
    gap -= cloud_.slop;
    return gap > 0 && gap * gap > ball.limit + (cloud_.bounds.heaviest - origin.weight);
  }

  const Cloud<D>& cloud_;
  std::size_t given_;
  int most_shift_;
  double margin_;
  std::optional<Remaining<D>> remaining_;
  std::vector<bool> is_final_;
  Pulse pulse_;
};

}  // namespace mv
