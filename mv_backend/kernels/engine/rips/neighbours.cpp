#include "engine/rips/neighbours.hpp"

#include <stdexcept>

#include "common/lengths.hpp"
#include "engine/threads.hpp"

namespace mv {
namespace {

// Quickselect normally ends well within this many rounds; more mean that ties are slowing it down.
constexpr int kMostRounds = 24;
// About this many points show which axis of a node is widest. It must not exceed the size of a leaf.
constexpr std::size_t kAxisSample = 24;
// Two coprime numbers, which give an order of the points that jumps about in space.
constexpr std::size_t kStride = 61, kShuffle = 37;
// The edges of this many leaves predict those of the rest. The list grows by at most the given factor
// at once, in case those leaves were in a dense spot.
constexpr std::size_t kLeavesToPredict = 16, kMostGrowth = 64;
// Parts of the list of edges must be copied together, which few threads or few leaves do not repay.
constexpr std::size_t kFewThreads = 4, kFewLeaves = 32, kPartsPerThread = 4;

// Quickselect without unpredictable branches. It leaves small or badly tied ranges to std::nth_element.
template <class Keyed>
void select(Keyed* begin, Keyed* nth, Keyed* end) {
  for (int round = 0; round < kMostRounds && end - begin > 4; ++round) {
    const double a = begin->key, b = begin[(end - begin) / 2].key, c = end[-1].key;
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    Keyed* cut = begin;
    for (Keyed* item = begin; item != end; ++item) {
      const Keyed moved = *item;
      *item = *cut;
      *cut = moved;
      cut += moved.key < pivot;
    }
    if (cut == nth) return;
    if (cut == begin) break;
    (cut < nth ? begin : end) = cut;
  }
  std::nth_element(begin, nth, end, [](const Keyed& a, const Keyed& b) { return a.key < b.key; });
}

}  // namespace

PointTree::PointTree(const double* points, std::size_t count, std::size_t dim, double magnitude, double reach)
    : count_(count), dim_(dim) {
  const Index leaves = (checked_index(count) + kLeaf - 1) / kLeaf;
  if (!leaves) return;
  if (!std::all_of(points, points + count * dim, [=](double x) { return std::abs(x) <= magnitude; }) ||
      std::isinf(magnitude))
    throw std::invalid_argument("a coordinate is not finite, or has changed since the complex was made");
  if (magnitude > kHugeCoordinate && reach > kHugeCoordinate)
    scale_ = std::ldexp(1.0, 400 - std::ilogb(magnitude));
  if (magnitude > 0 && magnitude < kTinyCoordinate)
    scale_ = std::ldexp(1.0, std::min(1000, -std::ilogb(magnitude)));

  Buffer<Keyed> items(count);
  for (Index i = 0; i < count; ++i) items[i].row = i;
  Pulse pulse;
  split(points, items.data(), 0, leaves, pulse);

  rows_.resize(count);
  coordinates_.resize(std::size_t{leaves} * dim * kLeaf);
  for (std::size_t i = 0; i < std::size_t{leaves} * kLeaf; ++i) {
    const Index row = items[std::min(i, count - 1)].row;  // The last leaf is padded with its last point.
    if (i < count) rows_[i] = row;
    for (std::size_t a = 0; a < dim; ++a)
      coordinates_[(i / kLeaf * dim + a) * kLeaf + i % kLeaf] = points[row * dim + a] * scale_;
  }
  measure_boxes();
}

void PointTree::split(const double* points, Keyed* items, Index first_leaf, Index end_leaf, Pulse& pulse) {
  const std::size_t node = nodes_.size();
  nodes_.push_back({first_leaf, end_leaf, kNone});
  if (end_leaf - first_leaf == 1) return;
  const Index middle = (first_leaf + end_leaf) / 2;
  Keyed *begin = items + std::size_t{first_leaf} * kLeaf,
        *end = items + std::min(count_, std::size_t{end_leaf} * kLeaf);
  const std::size_t size = static_cast<std::size_t>(end - begin);
  pulse.tick(size);

  std::size_t axis = 0;
  double widest = -1;
  for (std::size_t a = 0; a < dim_; ++a) {
    double low = kInfinity, high = -kInfinity;
    for (std::size_t i = 0; i < size; i += size / kAxisSample) {
      low = std::min(low, points[begin[i].row * dim_ + a]);
      high = std::max(high, points[begin[i].row * dim_ + a]);
    }
    if (high - low > widest) widest = high - low, axis = a;
  }
  if (dim_) {
    for (Keyed* item = begin; item != end; ++item) item->key = points[item->row * dim_ + axis];
    select(begin, items + std::size_t{middle} * kLeaf, end);
  }
  split(points, items, first_leaf, middle, pulse);
  nodes_[node].right = static_cast<Index>(nodes_.size());
  split(points, items, middle, end_leaf, pulse);
}

void PointTree::measure_boxes() {
  boxes_.resize(nodes_.size() * 2 * dim_);
  for (Index n = static_cast<Index>(nodes_.size()); n-- > 0;) {
    double *low = boxes_.data() + std::size_t{n} * 2 * dim_, *high = low + dim_;
    for (std::size_t a = 0; a < dim_; ++a) {
      if (nodes_[n].right != kNone) {
        low[a] = std::min(box(n + 1)[a], box(nodes_[n].right)[a]);
        high[a] = std::max(box(n + 1)[dim_ + a], box(nodes_[n].right)[dim_ + a]);
        continue;
      }
      const double* x = leaf(nodes_[n].first_leaf) + a * kLeaf;
      double least = x[0], greatest = x[0];
      for (Index i = 1; i < kLeaf; ++i) least = std::min(least, x[i]), greatest = std::max(greatest, x[i]);
      low[a] = least, high[a] = greatest;
    }
  }
}

inline void PointTree::squared_distances(Index point, Index l, double* out) const {
  const double *from = leaf(point / kLeaf) + point % kLeaf, *to = leaf(l);
  sum_squares<kLeaf>(dim_, out,
                     [=](std::size_t a, std::size_t i) { return to[a * kLeaf + i] - from[a * kLeaf]; });
}

MV_NOINLINE double PointTree::tiny_length(Index u, Index v) const {
  constexpr double kEnlarge = 0x1p600;
  const double *x = leaf(u / kLeaf) + u % kLeaf, *y = leaf(v / kLeaf) + v % kLeaf;
  const double sum =
      sum_squares(dim_, [&](std::size_t a) { return (x[a * kLeaf] - y[a * kLeaf]) * kEnlarge; });
  return std::sqrt(sum) / scale_ / kEnlarge;
}

inline void PointTree::squared_gaps(Index l, Index node, double* out) const {
  const double *x = leaf(l), *low = box(node), *high = low + dim_;
  sum_squares<kLeaf>(dim_, out,
                     [=](std::size_t a, std::size_t i) { return gap_to(x[a * kLeaf + i], low[a], high[a]); });
}

inline double PointTree::squared_gap(Index a, Index b) const {
  return sum_squares(dim_, [&](std::size_t k) {
    return std::max(0.0, std::max(box(a)[k] - box(b)[dim_ + k], box(b)[k] - box(a)[dim_ + k]));
  });
}

double PointTree::enclosing_radius(double limit) const {
  if (!count_) return limit;
  for (std::size_t a = 0; a < dim_; ++a)
    if (box(0)[dim_ + a] - box(0)[a] > 2 * limit * scale_) return limit;
  return dispatch([&](auto isa) {
    Pulse pulse;
    const Index leaves = nodes_[0].end_leaf;
    double best = (limit * scale_) * (limit * scale_), squares[kLeaf];
    bool improved = false;
    Index far_leaf = 0;  // The leaf that was too far from the last point is likely too far from this one.
    // A point that improves on the best radius has to scan every leaf. In spatial order most points on
    // the way to the centre would, so the points are visited in a scattered order.
    for (std::size_t start = 0; start < kStride; ++start) {
      for (std::size_t point = start * kShuffle % kStride; point < count_; point += kStride) {
        double farthest = 0;
        Index seen = 0;
        for (; seen < leaves; ++seen, far_leaf = far_leaf + 1 == leaves ? 0 : far_leaf + 1) {
          squared_distances(static_cast<Index>(point), far_leaf, squares);
          if (at_most<kLeaf, 0>(isa, squares, &best) != bits_below(kLeaf)) break;
          farthest = std::max(farthest, *std::max_element(squares, squares + kLeaf));
        }
        pulse.tick((1 + seen) * (1 + dim_));
        if (seen < leaves) continue;
        best = farthest, improved = true;
        if (best < kLeastSquare) return std::min(limit, 2 * std::sqrt(kLeastSquare) / scale_);
      }
    }
    return improved ? std::min(limit, std::sqrt(best) / scale_) : limit;
  });
}

Edges PointTree::pairs_within(double radius, std::size_t threads) const {
  const std::size_t leaves = (count_ + kLeaf - 1) / kLeaf;
  if (threads < kFewThreads || leaves < kFewLeaves) return pairs_from(0, static_cast<Index>(leaves), radius);
  std::vector<Edges> parts(std::min(leaves, kPartsPerThread * threads));
  const auto bound = [&](std::size_t k) { return static_cast<Index>(leaves * k / parts.size()); };
  share_out(threads, parts.size(),
            [&](std::size_t k) { parts[k] = pairs_from(bound(k), bound(k + 1), radius); });
  std::vector<std::size_t> starts(1, 0);
  for (const Edges& part : parts) starts.push_back(checked_index(starts.back() + part.size()));
  Edges edges = shared_buffer<Edge>(starts.back(), threads);
  share_out(threads, parts.size(), [&](std::size_t k) {
    std::copy(parts[k].begin(), parts[k].end(), edges.data() + starts[k]);
    parts[k] = {};
  });
  return edges;
}

// The pairs whose first point lies in these leaves.
Edges PointTree::pairs_from(Index first_leaf, Index end_leaf, double radius) const {
  Edges edges;
  // The bound on squares allows for rounding. A pair within it is kept only if its length is within the
  // radius.
  const double bound = (radius * scale_) * (radius * scale_) * (1 + 1e-14) + kLeastSquare,
               unscale = 1 / scale_;
  radius = std::min(radius, std::numeric_limits<double>::max());
  std::size_t found = 0;
  dispatch([&](auto isa) {
    Pulse pulse;
    std::vector<Index> stack;
    double squares[kLeaf];
    for (Index home = 0; home < nodes_.size(); ++home) {
      const Index a = nodes_[home].first_leaf, done = a - first_leaf;
      if (nodes_[home].right != kNone || a < first_leaf || a >= end_leaf) continue;
      for (stack.assign(1, 0); !stack.empty();) {
        const Index node = stack.back();
        stack.pop_back();
        if (nodes_[node].end_leaf <= a || squared_gap(home, node) > bound) continue;
        if (nodes_[node].right != kNone) {
          stack.insert(stack.end(), {nodes_[node].right, node + 1});
          continue;
        }
        const Index b = nodes_[node].first_leaf;
        if (edges.size() < found + kLeaf * kLeaf) {
          // Each pair is found from its first leaf, so the rate so far is a slight overestimate.
          const std::size_t expected =
              done < kLeavesToPredict ? 0 : found / done * (end_leaf - first_leaf) / 8 * 9;
          edges.resize(std::clamp(expected, found + found / 2, kMostGrowth * found) + 8 * kLeaf * kLeaf);
          checked_index(found);
        }
        pulse.tick(kLeaf * (1 + dim_));
        squared_gaps(a, node, squares);
        for (Word near = at_most<kLeaf, 0>(isa, squares, &bound) & occupied(a); near; near &= near - 1) {
          const Index i = lowest_bit(near), u = a * kLeaf + i;
          squared_distances(u, b, squares);
          Word hits = at_most<kLeaf, 0>(isa, squares, &bound) & occupied(b) & ~bits_below(a == b ? i + 1 : 0);
          for (; hits; hits &= hits - 1) {
            const Index v = b * kLeaf + lowest_bit(hits);
            const double square = squares[lowest_bit(hits)];
            const double length = square < kLeastSquare ? tiny_length(u, v) : std::sqrt(square) * unscale;
            edges[found] = {length, u, v};
            found += length <= radius;
          }
        }
      }
    }
  });
  edges.resize(found);
  return edges;
}

}  // namespace mv
