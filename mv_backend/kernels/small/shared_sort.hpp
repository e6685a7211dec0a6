// Sorts the bars that several workers find, piece by piece. The order, of equal bars too, does not depend on
// which worker had which piece.
#pragma once

#include <atomic>
#include <numeric>

#include "common/bar_sort.hpp"

namespace mv::small {

// Each piece's bars are grouped by ranges of birth, and the ranges are then sorted one by one.
template <class Bar>
class SharedSort {
 public:
  // Births outside [low, high] go to the first or the last range.
  void start(std::size_t workers, std::size_t pieces, std::size_t ranges, double low, double high) {
    stores_.resize(workers), pieces_.resize(pieces), starts_.assign(ranges + 1, 0);
    last_ = static_cast<double>(ranges - 1), low_ = low;
    const double scale = last_ / (high - low);
    scale_ = std::isfinite(scale) && scale > 0 ? scale : 1;
  }

  void take(std::size_t worker, std::size_t piece, const Buffer<Bar>& bars) {
    Buffer<Bar>& store = stores_.at(worker);
    Buffer<Index> starts(starts_.size() + 1, 0);
    starts[0] = static_cast<Index>(store.size());
    for (const Bar& bar : bars) ++starts[range(bar) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    store.extend(bars.size());
    for (const Bar& bar : bars) store[starts[range(bar) + 1]++] = bar;
    pieces_[piece] = {worker, std::move(starts)};
  }

  // Once, when all pieces are taken.
  void make_room() {
    for (const Piece& piece : pieces_)
      for (std::size_t r = 0; r < starts_.size(); ++r) starts_[r] += piece.starts[r] - piece.starts[0];
    sorted_.resize(starts_.back());
  }

  // Sorts ranges until none is left. Several workers may do so at once.
  void sort() {
    BarSort<Bar> sorter;
    Pulse pulse;
    for (std::size_t r; (r = next_++) + 1 < starts_.size();) {
      Bar *const first = sorted_.data() + starts_[r], *end = first;
      if (starts_[r] == starts_[r + 1]) continue;
      for (const Piece& piece : pieces_) {
        const Bar* store = stores_[piece.worker].data();
        end = std::copy(store + piece.starts[r], store + piece.starts[r + 1], end);
      }
      sorter.sort(first, starts_[r + 1] - starts_[r], Order::kBirth);
      pulse.tick(starts_[r + 1] - starts_[r]);
    }
  }

  void abandon() { next_ = starts_.size(); }

  Buffer<Bar> release() { return stores_.clear(), pieces_.clear(), std::move(sorted_); }

 private:
  struct Piece {
    std::size_t worker = 0;
    Buffer<Index> starts;  // Of each range, in that worker's store.
  };

  std::size_t range(const Bar& bar) const {
    return static_cast<Index>(std::min(std::max((bar.value - low_) * scale_, 0.0), last_));
  }

  std::vector<Buffer<Bar>> stores_;
  std::vector<Piece> pieces_;
  std::vector<Index> starts_;
  Buffer<Bar> sorted_;
  std::atomic<std::size_t> next_{0};
  double last_ = 0, low_ = 0, scale_ = 1;
};

}  // namespace mv::small
