// The reduction of all births, which any number of threads advance together.
#pragma once

#include "scales/reducer.hpp"

namespace mv::scales {

class Reduction {
 public:
  // The births are in their order. `work` and `bytes` are what it may spend.
  Reduction(const Tree& tree, Buffer<Edge> births, double threshold, const Field& field, double work,
            double bytes, const Policy& policy, std::size_t threads);

  // Takes columns, latest birth first, until `stop` of them have been taken by all threads together.
  // If that is all of them, it then helps until the last is done.
  void advance(std::size_t stop);

  bool is_stalled() const { return budget_.is_exceeded() && finished_ != births_.size(); }
  double work() const { return budget_.spent(); }
  std::size_t compressions() const { return compressions_; }

  // For each birth, the last edge and the third vertex of the triangle that kills it, or three of kNone.
  Buffer<Index> deaths() const;

 private:
  void take_columns(std::size_t stop);
  void record(Steps steps);

  const Tree& tree_;
  const Buffer<Edge> births_;
  const Field field_;
  const double limit_;
  const Policy policy_;
  Budget budget_;
  Allowance allowance_;
  Pivots pivots_;
  Helpers helpers_;
  std::atomic<std::size_t> takers_{0}, taken_{0}, finished_{0}, compressions_{0};
  std::atomic<Steps> ordinary_steps_{0};  // Of the finished columns, with the costly ones cut short.
};

}  // namespace mv::scales
