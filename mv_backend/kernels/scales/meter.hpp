// Counts work in steps rather than by the clock, and stops a job that exceeds its budget.
#pragma once

#include <atomic>
#include <cstdint>

#include "common/interrupt.hpp"

namespace mv::scales {

// A step is one bound between boxes, or one row of kLanes distances.
using Steps = std::uint64_t;

struct OverBudget {};

// What all threads of a job have spent, and may spend.
class Budget {
 public:
  // `work` is in the units of `Load.work`, about 0.1 µs.
  Budget(double work, std::size_t dim)
      : work_per_step_(0.06 + 0.012 * static_cast<double>(dim)), most_(work) {}

  void charge(Steps steps) { spent_ += steps; }
  double spent() const { return static_cast<double>(spent_) * work_per_step_; }

  // Gives up at once if these further steps would exceed the budget.
  void foresee(double steps) {
    if (spent() + steps * work_per_step_ > most_) is_abandoned_ = true;
  }

  bool is_exceeded() const { return is_abandoned_ || spent() > most_; }

 private:
  double work_per_step_, most_;
  std::atomic<Steps> spent_{0};
  std::atomic<bool> is_abandoned_{false};
};

// One thread's count.
class Meter {
 public:
  Meter(Budget& budget, std::size_t dim) : budget_(budget), dim_(dim) {}
  Meter(const Meter&) = delete;
  ~Meter() { budget_.charge(steps_ - charged_); }

  Steps steps() const { return steps_; }
  void count(Steps steps) { steps_ += steps; }

  // A count for a part of the work that another thread may do, and its steps once it is done.
  Meter branch() const { return Meter(budget_, dim_); }
  void count_charged(Steps steps) { steps_ += steps, charged_ += steps; }

  // Throws if the job is over budget or interrupted.
  void check() {
    if (steps_ - charged_ < kStepsBetweenChecks) return;
    budget_.charge(steps_ - charged_);
    pulse_.tick((steps_ - charged_) * dim_);
    charged_ = steps_;
    if (budget_.is_exceeded()) throw OverBudget();
  }

 private:
  static constexpr Steps kStepsBetweenChecks = 1 << 12;

  Budget& budget_;
  std::size_t dim_;
  Steps steps_ = 0, charged_ = 0;
  Pulse pulse_;
};

}  // namespace mv::scales
