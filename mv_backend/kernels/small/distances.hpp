// All the distances of a small sample, and its edges in order of length.
#pragma once

#include "common/lengths.hpp"
#include "common/prim.hpp"
#include "small/sample.hpp"

namespace mv::small {

// What a sample is. Of a matrix, GUDHI reads the strict lower triangle, ripser.py the upper one with the
// diagonal, and the core all of it.
enum class Table { kPoints, kLower, kUpper, kSymmetric };

struct Edge {
  double value;
  Index u, v;  // u > v
};

class Distances {
 public:
  static constexpr std::size_t kMostPoints = 384;

  void load(const Sample& sample, Table table) {
    size_ = sample.rows;
    if (!sample.loader || sample.axes != 2 || !sample.size() || size_ > kMostPoints) throw Declined();
    matrix_.resize(size_ * size_);
    table == Table::kPoints ? measure(sample) : read(sample, table);
  }

  std::size_t size() const { return size_; }

  template <class Visit>
  void for_edges(double threshold, Visit visit) {
    if (threshold < 0) throw Declined();
    threshold = std::min(threshold, std::numeric_limits<double>::max());
    for (Index u = 1; u < size_; ++u)
      for (Index first = 0; first < u; first += 64) {
        const double* lengths = row(u) + first;
        Word kept = 0;
        for (Index i = 0; i < std::min(u - first, 64u); ++i) kept |= Word{lengths[i] <= threshold} << i;
        for (; kept; kept &= kept - 1) visit(Edge{lengths[lowest_bit(kept)], u, first + lowest_bit(kept)});
      }
  }

  // The edges up to the threshold. None is needed beyond the radius at which the complex becomes a cone.
  const Buffer<Edge>& sorted_edges(double threshold) {
    edges_.resize(size_ * size_ / 2);
    Edge* end = edges_.begin();
    double least = kInfinity;
    for_edges(std::min(threshold, enclosing_radius()),
              [&](const Edge& edge) { *end++ = edge, least = std::min(least, edge.value); });
    if (least == 0) end = without_repeats(end);
    sorted_.resize(static_cast<std::size_t>(end - edges_.begin()));
    sort_.sort_into(edges_.data(), sorted_.data(), sorted_.size());
    return sorted_;
  }

  // The edges of a minimum spanning forest, in order. H0 needs no others, and Prim's algorithm sorts no
  // others.
  const Buffer<Edge>& sorted_forest(double threshold) {
    if (threshold < 0) throw Declined();
    find_forest(
        static_cast<Index>(size_), threshold, 0, [&](Index u, Index v) { return row(u)[v]; }, sorted_);
    return sorted_;
  }

  double enclosing_radius() {
    line_.assign(size_, 0.0);
    double* farthest = line_.data();
    for (std::size_t u = 1; u < size_; ++u) {
      const double* lengths = row(u);
      for (std::size_t v = 0; v < u; ++v) farthest[v] = std::max(farthest[v], lengths[v]);
      farthest[u] = *std::max_element(lengths, lengths + u);
    }
    return *std::min_element(line_.begin(), line_.end());
  }

 private:
  double* row(std::size_t u) { return matrix_.data() + u * size_; }
  double between(Index u, Index v) { return u == v ? 0 : row(std::max(u, v))[std::min(u, v)]; }

  // A point that repeats an earlier one keeps only its edge to that one, which changes no bar.
  MV_NOINLINE Edge* without_repeats(Edge* end) {
    Buffer<Index> firsts(size_);
    for (Index u = 0; u < size_; ++u) {
      const Index v = firsts[u] = static_cast<Index>(std::find(row(u), row(u) + u, 0.0) - row(u));
      for (Index w = 0; w < size_ && firsts[u] != u; ++w)
        if (between(u, w) != between(v, w)) firsts[u] = u;
    }
    return std::remove_if(edges_.begin(), end, [&](const Edge& edge) {
      return (firsts[edge.u] != edge.u || firsts[edge.v] != edge.v) && firsts[edge.u] != edge.v;
    });
  }

  // Fills the strict lower triangle, with the very roundings of the general path.
  void measure(const Sample& points) {
    Sample by_axis = points;
    std::swap(by_axis.rows, by_axis.columns), std::swap(by_axis.row_step, by_axis.column_step);
    std::fill(matrix_.begin(), matrix_.end(), 0.0);
    line_.resize(size_);
    double* x = line_.data();
    for (std::size_t axis = 0; axis < by_axis.rows; ++axis) {
      by_axis.load(axis, 0, size_, x);
      for (std::size_t u = 0; u < size_; ++u) {
        const double own = x[u];
        // Each coordinate is held to the safe range, so that not even the least gap underflows.
        if (std::abs(own) > kHugeCoordinate || (std::abs(own) < kTinyCoordinate && own != 0))
          throw Declined();
        double* sums = row(u);
        for (std::size_t v = 0; v < u; ++v) sums[v] = add_square(sums[v], own - x[v]);
      }
      pulse_.tick(matrix_.size() / 8);
    }
    for (std::size_t u = 0; u < size_; ++u) {
      double* sums = row(u);
      for (std::size_t v = 0; v < u; ++v) sums[v] = std::sqrt(sums[v]);
    }
  }

  // Takes only the plain case: no births, no negative entry, and a triangle that is not all zeros.
  void read(const Sample& matrix, Table table) {
    if (matrix.columns != size_) throw Declined();
    for (std::size_t u = 0; u < size_; ++u) matrix.load(u, 0, size_, row(u));
    bool is_plain = true, is_filled = size_ < 2;
    for (std::size_t u = 0; u < size_; ++u) {
      is_plain &= table == Table::kLower || row(u)[u] == 0;
      for (std::size_t v = 0; v < u; ++v) {
        if (table == Table::kUpper) row(u)[v] = row(v)[u];
        is_plain &= row(u)[v] >= 0 && (table != Table::kSymmetric || row(u)[v] == row(v)[u]);
        is_filled |= row(u)[v] != 0;
      }
    }
    if (!is_plain || !is_filled) throw Declined();
  }

  std::size_t size_ = 0;
  Buffer<double> matrix_, line_;
  Buffer<Edge> edges_, sorted_;
  BucketSort<Edge> sort_;
  Pulse pulse_;
};

}  // namespace mv::small
