// Threads that help one other with the loops inside a kernel.
#pragma once

#include <system_error>
#include <thread>

#include "common/board.hpp"
#include "common/buffer.hpp"

namespace mv {

class Crew {
 public:
  // `size` counts the thread that leads. Helpers start when a loop first has work for them.
  explicit Crew(std::size_t size) : size_(size) {}
  Crew(const Crew&) = delete;
  ~Crew() { dismiss(); }

  // As `Board::each`.
  template <class Body>
  void each(std::size_t count, Body body) {
    try {
      while (helpers_.size() + 1 < std::min(count, size_)) helpers_.emplace_back([this] { board_.serve(); });
    } catch (const std::system_error&) {
      size_ = helpers_.size() + 1;  // The system has no more threads. Fewer do the work.
    }
    board_.each(count, body);
  }

  // Calls body(first, end) for consecutive ranges of `step` numbers, which cover those below `count`.
  template <class Body>
  void each_range(std::size_t count, std::size_t step, Body body) {
    each((count + step - 1) / step, [&](std::size_t i) { body(i * step, std::min(count, (i + 1) * step)); });
  }

  // Touching new memory for the first time is slow enough to be worth sharing.
  template <class T>
  void assign_zeros(Buffer<T>& values, std::size_t count) {
    values.resize(count);
    each_range(count, kLargePage / sizeof(T),
               [&](std::size_t first, std::size_t end) { std::fill_n(&values[first], end - first, T{}); });
  }

  // Ends the helpers. Any further loop is the leader's alone.
  void dismiss() {
    board_.close();
    for (std::thread& helper : helpers_) helper.join();
    helpers_.clear(), size_ = 1;
  }

 private:
  std::size_t size_;
  Board board_;
  std::vector<std::thread> helpers_;
};

}  // namespace mv
