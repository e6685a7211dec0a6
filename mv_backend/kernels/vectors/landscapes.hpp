// Landscapes (Bubenik): at each x, the highest of the tents min(x - birth, death - x).
#pragma once

#include <vector>

#include "common/interrupt.hpp"
#include "vectors/grid.hpp"

namespace mv::vectors {

class Landscapes {
 public:
  Landscapes(const Grid& grid, std::size_t depth, double scale)
      : grid_(grid), depth_(depth), scale_(scale), first_(grid.size() + 1), tent_(grid.size()) {}

  // `out` has a row for each depth.
  void fill(const Diagram& bars, double* out, Pulse& pulse) {
    std::fill_n(out, depth_ * grid_.size(), 0.0);
    if (bars.size * std::min(depth_, bars.size) <= kMostPasses) return insert_each(bars, out);
    sweep(bars, out, pulse);
  }

 private:
  static constexpr std::size_t kEnd = ~std::size_t{0};
  // So many passes over a bar's stretch of a row, which have no branch, take about as long as the sweeps.
  static constexpr std::size_t kMostPasses = 200;

  // Each tent sinks through the rows, and leaves the higher of two values in each.
  void insert_each(const Diagram& bars, double* out) {
    for (std::size_t i = 0; i < bars.size; ++i) {
      const double birth = bars.birth(i), death = bars.death(i), scale = scale_;
      const std::size_t first = grid_.below(birth), end = grid_.below(death);
      double* __restrict tent = tent_.data();
      for (std::size_t k = first; k < end; ++k) {
        const double rising = grid_[k] - birth, falling = death - grid_[k];
        tent[k] = scale * (rising < falling ? rising : falling);
      }
      for (std::size_t d = 0; d < depth_ && d <= i; ++d) {
        double* __restrict row = out + d * grid_.size();
        for (std::size_t k = first; k < end; ++k) {
          const double held = row[k], offered = tent[k];
          row[k] = held < offered ? offered : held, tent[k] = offered < held ? offered : held;
        }
      }
    }
  }

  // Of the bars whose middle is right of x, the earliest births are highest. Of the others, the latest deaths
  // are. So a sweep from each side, which meets every bar once, finds all the candidates.
  void sweep(const Diagram& bars, double* out, Pulse& pulse) {
    const std::size_t size = grid_.size();
    group_by_middle(bars, pulse);
    reaches_.clear();
    for (std::size_t k = size; k-- > 0;) {
      for (std::size_t i = first_[k + 1]; i != kEnd; i = next_[i]) offer(-bars.birth(i), pulse);
      drop_ended(-grid_[k]);
      for (std::size_t d = 0; d < reaches_.size(); ++d) out[d * size + k] = height(d, -grid_[k]);
    }
    reaches_.clear();
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t i = first_[k]; i != kEnd; i = next_[i]) offer(bars.death(i), pulse);
      drop_ended(grid_[k]);
      if (!reaches_.empty()) merge_into(out + k, grid_[k]);
    }
  }

  void group_by_middle(const Diagram& bars, Pulse& pulse) {
    std::fill(first_.begin(), first_.end(), kEnd);
    next_.resize(bars.size);
    for (std::size_t i = 0; i < bars.size; ++i) {
      std::size_t& first = first_[grid_.below(bars.birth(i) / 2 + bars.death(i) / 2)];
      next_[i] = first, first = i;
      pulse.tick();
    }
  }

  void offer(double reach, Pulse& pulse) {
    if (reaches_.size() < depth_) {
      reaches_.push_back(reach);
    } else if (reach <= reaches_.back()) {
      return;
    }
    std::size_t place = reaches_.size() - 1;
    for (; place > 0 && reaches_[place - 1] < reach; --place) reaches_[place] = reaches_[place - 1];
    reaches_[place] = reach;
    pulse.tick(reaches_.size() - place);
  }

  void drop_ended(double x) {
    while (!reaches_.empty() && reaches_.back() <= x) reaches_.pop_back();
  }

  double height(std::size_t d, double x) const { return scale_ * (reaches_[d] - x); }

  // The column holds the heights from the other side, falling, and then zeros.
  void merge_into(double* column, double x) {
    const std::size_t step = grid_.size();
    std::size_t theirs = 0, ours = reaches_.size();
    while (theirs < depth_ && column[theirs * step] > 0) ++theirs;
    while (ours > 0) {  // From the lowest up, so that nothing is overwritten before it has moved.
      const std::size_t place = theirs + ours - 1;
      const bool is_theirs = theirs > 0 && column[(theirs - 1) * step] < height(ours - 1, x);
      const double lowest = is_theirs ? column[--theirs * step] : height(--ours, x);
      if (place < depth_) column[place * step] = lowest;
    }
  }

  Grid grid_;
  std::size_t depth_;
  double scale_;
  std::vector<std::size_t> first_, next_;  // Lists of the bars, by how many values are below their middle.
  std::vector<double> reaches_;            // The furthest ends in the direction of the sweep, falling.
  std::vector<double> tent_;
};

}  // namespace mv::vectors
