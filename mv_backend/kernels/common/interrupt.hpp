// Lets a loop that runs without the GIL answer Ctrl-C and the cancellation of its task.
#pragma once

#include <chrono>
#include <cstddef>

namespace mv {

// Takes the GIL, and throws if the work should stop. Each module defines it from common/python.hpp.
void check_interrupt();

class Pulse {
 public:
  // `work` is a rough count of elementary steps since the last tick.
  void tick(std::size_t work = 1) {
    work_ += work;
    if (work_ > kWorkBetweenClockReads) beat();
  }

 private:
  static constexpr std::size_t kWorkBetweenClockReads = 1 << 14;

  void beat() {
    using Clock = std::chrono::steady_clock;
    // Per thread, so that many short loops in a row are checked as one long loop is.
    thread_local Clock::time_point last = Clock::now();
    work_ = 0;
    if (Clock::now() - last < std::chrono::milliseconds(100)) return;
    check_interrupt();
    last = Clock::now();
  }

  std::size_t work_ = 0;
};

}  // namespace mv
