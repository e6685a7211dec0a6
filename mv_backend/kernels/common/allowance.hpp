// A limit on the memory of one job, for the methods whose needs cannot be foreseen.
#pragma once

#include <atomic>
#include <cstddef>
#include <new>
#include <utility>

namespace mv {

class Allowance {
 public:
  struct Exceeded : std::bad_alloc {
    const char* what() const noexcept override { return "it needs more memory than there is room for"; }
  };

  // While it lives, what this thread's buffers take and give back counts against an allowance.
  class Scope {
   public:
    explicit Scope(Allowance& allowance) : outer_(std::exchange(current(), &allowance)) {}
    Scope(const Scope&) = delete;
    ~Scope() { current() = outer_; }

   private:
    Allowance* outer_;
  };

  explicit Allowance(double bytes) : most_(bytes) {}

  // Called before the memory is taken.
  static void charge(std::size_t bytes) {
    Allowance* self = current();
    if (!self) return;
    const auto amount = static_cast<std::ptrdiff_t>(bytes);
    if (static_cast<double>(self->held_ += amount) > self->most_) throw Exceeded();
  }

  static void refund(std::size_t bytes) {
    if (Allowance* self = current()) self->held_ -= static_cast<std::ptrdiff_t>(bytes);
  }

 private:
  static Allowance*& current() {
    thread_local Allowance* allowance = nullptr;
    return allowance;
  }

  const double most_;
  std::atomic<std::ptrdiff_t> held_{0};
};

}  // namespace mv
