// The threads of a reduction, as they help one of their number with a long column.
#pragma once

#include "common/board.hpp"
#include "scales/meter.hpp"

namespace mv::scales {

struct Helpers {
  std::size_t threads;  // With the one that is helped.
  Board board{};

  // Calls body(i, meter) for each i below `count`. All the steps count as those of `own`.
  template <class Body>
  void each(std::size_t count, Meter& own, Body body) {
    std::atomic<Steps> steps{0};
    board.each(count, [&](std::size_t i) {
      Meter meter = own.branch();
      body(i, meter);
      steps += meter.steps();
    });
    own.count_charged(steps);
  }
};

}  // namespace mv::scales
