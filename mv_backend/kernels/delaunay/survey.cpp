#include "delaunay/survey.hpp"

#include "delaunay/mesh/excerpt.hpp"

namespace mv {
namespace {

template <int D>
class SurveyorIn final : public Surveyor {
 public:
  SurveyorIn(const Table& table, const PeriodTable& period) : cloud_(table, period) {
    rows = table.size, axes = D, rank = D - static_cast<int>(cloud_.apexes.size());
    cloud_.build_tree();
  }

  Spokes stars(const std::int32_t* members, std::size_t count) const override {
    std::vector<bool> is_member(rows);
    for (std::size_t i = 0; i < count; ++i) is_member.at(static_cast<std::size_t>(members[i])) = true;
    Buffer<Place> points;
    for (Index point = 0; point < cloud_.size(); ++point)
      if (is_member[cloud_.rows[point]]) points.push_back({point, cloud_.period.central});
    Excerpt<D> excerpt(cloud_, points, cloud_.period.reach);
    const auto chosen = [&](Index v) { return v != kFar && v <= points.size(); };
    excerpt.settle_stars(chosen);
    return spokes(excerpt, chosen);
  }

  std::optional<Spokes> seam(const double* low, const double* high, const std::int32_t* parts,
                             std::size_t most) const override {
    Excerpt<D> excerpt(cloud_, beside(low, high), 2 * cloud_.period.reach);
    const auto matters = [&](const Cell& cell) { return may_meet(excerpt, cell, low, high); };
    if (!excerpt.settle(matters, most)) return {};
    std::vector<bool> is_guest(excerpt.places.size());
    for (const Cell& cell : excerpt.mesh.cells) {
      if (cell.is_dead() || !matters(cell)) continue;
      const auto part = [&](Index v) { return parts[cloud_.rows[excerpt.places[v].point]]; };
      std::int32_t earliest = std::numeric_limits<std::int32_t>::max();
      for (const Index v : cell.vertex)
        if (is_near(excerpt.places[v])) earliest = std::min(earliest, part(v));
      for (const Index v : cell.vertex)
        if (is_near(excerpt.places[v]) && part(v) > earliest) is_guest[v] = true;
    }
    const auto chosen = [&](Index v) { return v < is_guest.size() && is_guest[v]; };
    if (!excerpt.settle_stars(chosen, most)) return {};
    return spokes(excerpt, chosen);
  }

 private:
  using Cell = typename Mesh<D>::Cell;

  // Points that a wall will probably need. Inserting them along the curve is cheaper than fetching them.
  Buffer<Place> beside(const double* low, const double* high) const {
    constexpr double kReach = 0.8;  // In mean sides of a leaf, so that it follows the density.
    Buffer<Place> found;
    Pulse pulse;
    const Period<D>& period = cloud_.period;
    for (Index copy = 0; copy < period.copies; ++copy) {
      Vector<D> from, to;
      bool exists = true;
      for (int k = 0; k < D; ++k) {
        const int shift = period.shifts(copy)[k];
        exists &= std::abs(shift) <= 1;
        from[k] = low[k] - shift * period.sides[k], to[k] = high[k] - shift * period.sides[k];
      }
      for (Buffer<Index> stack(exists, 0); !stack.empty(); pulse.tick()) {
        const auto& node = cloud_.nodes[stack.back()];
        stack.pop_back();
        double reach = 0;
        for (int k = 0; k < D; ++k) reach += kReach / D * (node.high[k] - node.low[k]);
        const auto is_close = [&](const Vector<D>& least, const Vector<D>& most) {
          bool all = true;
          for (int k = 0; k < D; ++k) all &= least[k] <= to[k] + reach && most[k] >= from[k] - reach;
          return all;
        };
        if (const auto ends = period.heights(node.low, node.high); !is_close(ends[0], ends[1])) continue;
        if (!node.count) stack.append({node.first + 1, node.first});
        for (Index point = node.first; point < node.first + node.count; ++point)
          if (const Vector<D> at = period.heights(cloud_.sites[point].x); is_close(at, at))
            found.push_back({point, copy});
      }
    }
    return found;
  }

  // Whether this is a point with all its neighbours among the copies. The ends of an edge through a wall are.
  bool is_near(Place place) const {
    if (place.copy != cloud_.period.central)
      for (const int shift : cloud_.period.shifts(place.copy))
        if (std::abs(shift) > cloud_.period.reach) return false;
    return place.point != kNone;
  }

  // The cells that may meet a wall cover it, so when they are final no other edge passes through it.
  bool may_meet(const Excerpt<D>& excerpt, const Cell& cell, const double* low, const double* high) const {
    if (cell.is_far()) return may_lie_beyond(excerpt.hull_facet(cell), low, high);
    Vector<D> least, most;
    least.fill(kInfinity), most.fill(-kInfinity);
    for (const Index v : cell.vertex) {
      if (excerpt.places[v].point == kNone) continue;  // Of a flat cloud's cell, only the base counts.
      const Vector<D> at = cloud_.period.heights(excerpt.mesh.sites[v].x);
      for (int k = 0; k < D; ++k) least[k] = std::min(least[k], at[k]), most[k] = std::max(most[k], at[k]);
    }
    bool meets = true;
    for (int k = 0; k < D; ++k)
      meets &= (least[k] <= high[k] + cloud_.slop) && (most[k] >= low[k] - cloud_.slop);
    return meets;
  }

  // Whether a corner of the wall may be outside a facet of the hull.
  bool may_lie_beyond(const Corners<D, D>& facet, const double* low, const double* high) const {
    const HalfSpace<D> outside = beyond<D>(facet);
    for (unsigned corner = 0; corner < 1u << D; ++corner) {
      Vector<D> from, to;
      for (int k = 0; k < D; ++k) from[k] = corner >> k & 1 ? high[k] : low[k];
      from = cloud_.period.point_at(from);
      for (int k = 0; k < D; ++k) {
        // Hull facets that are square to an open axis keep their exact test.
        const double slop = cloud_.period.is_along(k) ? 0 : 4 * cloud_.slop;
        to[k] = from[k] - facet[0]->x[k] + slop, from[k] = from[k] - facet[0]->x[k] - slop;
      }
      if (outside.depth(from, to, 0) <= 0) return true;
    }
    return false;
  }

  template <class Chosen>
  Spokes spokes(const Excerpt<D>& excerpt, Chosen chosen) const {
    const Buffer<Place>& places = excerpt.places;
    const auto for_corners = [&](auto visit) {
      for (const Cell& cell : excerpt.mesh.cells)
        if (!cell.is_dead() && !cell.is_far())
          for (const Index v : cell.vertex)
            if (chosen(v)) visit(v, cell);
    };
    std::vector<std::size_t> starts(places.size() + 2, 0);
    for_corners([&](Index v, const Cell&) { ++starts[v + 2]; });
    for (std::size_t v = 2; v < starts.size(); ++v) starts[v] += starts[v - 1];
    Buffer<const Cell*> around(starts.back());
    for_corners([&](Index v, const Cell& cell) { around[starts[v + 1]++] = &cell; });
    Spokes found;
    Buffer<Index> seen_from(places.size(), kNone);
    const auto row = [&](Index v) { return static_cast<std::int32_t>(cloud_.rows[places[v].point]); };
    Pulse pulse;
    for (Index v = 0; v < places.size(); ++v)
      for (std::size_t i = starts[v]; i < starts[v + 1]; ++i, pulse.tick())
        for (const Index u : around[i]->vertex)
          if (std::exchange(seen_from[u], v) != v && u != v && places[u].point != kNone)
            found.append({row(v), row(u)});
    return found;
  }

  Cloud<D> cloud_;
};

}  // namespace

std::unique_ptr<Surveyor> Surveyor::of(const Table& table, int axes, const PeriodTable& period) {
  if (axes == 2) return std::make_unique<SurveyorIn<2>>(table, period);
  return std::make_unique<SurveyorIn<3>>(table, period);
}

}  // namespace mv
