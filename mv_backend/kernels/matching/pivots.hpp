// The pivots of an invertible matrix over F2, a column at a time.
//
// A row that has become a pivot stands for its tail, the rest of its column. Tails are brought up to date
// when they are read, as union-find shortens its paths. A plain reduction would walk the same long chains
// again for each column, which on a noisy mask is quadratic.
#pragma once

#include "matching/bit_tree.hpp"
#include "matching/columns.hpp"

namespace mv::matching {

class Pivots {
 public:
  Pivots(Columns& columns, std::size_t size) : columns_(columns), tails_(size, kFree), sum_(size) {}

  // That of the next column.
  Index next(Index column) {
    const Columns::Rows rows = columns_.rows(column);
    if (tails_[*rows.first] == kFree) {
      work_.clear(), work_.append(rows.first, rows.last);
    } else {
      refresh_tails(column), substitute(column);
    }
    tails_[work_[0]] = columns_.store({work_.begin() + 1, work_.end()});
    return work_[0];
  }

 private:
  static constexpr Index kFree = kNone;  // The tail of a row that is no pivot yet.

  struct Frame {
    Index row, seen;
    bool is_stale;
  };

  // Leaves only free rows in the tails of the column's rows. A chain may be too long for the call stack.
  void refresh_tails(const Index& column) {
    for (frames_.push_back({kNone, 0, false}); !frames_.empty(); pulse_.tick()) {
      Frame& frame = frames_.back();
      const Columns::Rows rows = columns_.rows(frame.row == kNone ? column : tails_[frame.row]);
      const auto is_pivot = [&](Index row) { return tails_[row] != kFree; };
      const Index* pivot = std::find_if(rows.first + frame.seen, rows.last, is_pivot);
      if (pivot != rows.last) {
        frame.seen = static_cast<Index>(pivot - rows.first) + 1, frame.is_stale = true;
        frames_.push_back({*pivot, 0, false});
        continue;
      }
      if (frame.is_stale && frame.row != kNone) {
        substitute(tails_[frame.row]);
        tails_[frame.row] = columns_.store({work_.begin(), work_.end()}, tails_[frame.row]);
      }
      frames_.pop_back();
    }
  }

  // Puts the column in `work_`, with each pivot replaced by its tail.
  void substitute(const Index& column) {
    for (const Index& row : columns_.rows(column)) {
      const Columns::Rows terms = columns_.rows(tails_[row] == kFree ? row : tails_[row]);
      for (const Index term : terms) sum_.flip(term);
      pulse_.tick(terms.size());
    }
    for (work_.clear(); !sum_.empty(); sum_.flip(work_.back())) work_.push_back(sum_.highest());
  }

  Columns& columns_;
  Buffer<Index> tails_, work_;
  Buffer<Frame> frames_;
  BitTree sum_;
  Pulse pulse_;
};

}  // namespace mv::matching
