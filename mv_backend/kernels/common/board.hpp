// Loops that a thread posts for others to help with. They are too short and too many for a task each.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <vector>

#include "common/interrupt.hpp"

namespace mv {

// The thread that posts a loop does whatever no helper has taken, so it never waits for one to come.
class Board {
 public:
  // Calls body(i) for each i below `count`, least first, on any thread, and throws the first error.
  // Ctrl-C is answered between calls, by the thread that posts.
  template <class Body>
  void each(std::size_t count, Body body) {
    Loop loop{count, &body, [](void* self, std::size_t i) { (*static_cast<Body*>(self))(i); }};
    if (count > 1) post(loop);
    work(loop, true);
    if (count > 1) withdraw(loop);
    if (loop.error) std::rethrow_exception(loop.error);
  }

  // Helps with the loops that are posted now.
  void help() {
    if (!posted_.load(std::memory_order_relaxed)) return;
    std::unique_lock lock(mutex_);
    while (Loop* loop = open_loop()) join(*loop, lock);
  }

  // Helps until `close` is called.
  void serve() {
    for (std::unique_lock lock(mutex_); !is_closed_;) {
      if (Loop* loop = open_loop())
        join(*loop, lock);
      else
        ++idle_, changed_.wait(lock), --idle_;
    }
  }

  void close() {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
  }

 private:
  // A call is worth a look at the clock.
  static constexpr std::size_t kWorkOfCall = 1 << 15;

  struct Loop {
    std::size_t count;
    void* body;
    void (*call)(void*, std::size_t);
    std::atomic<std::size_t> next{0};
    std::size_t helpers = 0;
    std::exception_ptr error{};
  };

  void post(Loop& loop) {
    std::unique_lock lock(mutex_);
    loops_.push_back(&loop), ++posted_;
    const bool needs_all = loop.count > idle_;
    lock.unlock();
    if (needs_all) return changed_.notify_all();
    for (std::size_t i = 1; i < loop.count; ++i) changed_.notify_one();
  }

  void withdraw(Loop& loop) {
    std::unique_lock lock(mutex_);
    loops_.erase(std::find(loops_.begin(), loops_.end(), &loop)), --posted_;
    left_.wait(lock, [&] { return loop.helpers == 0; });
  }

  Loop* open_loop() const {
    for (Loop* loop : loops_)
      if (loop->next < loop->count) return loop;
    return nullptr;
  }

  void join(Loop& loop, std::unique_lock<std::mutex>& lock) {
    ++loop.helpers, lock.unlock();
    work(loop, false);
    lock.lock();
    if (--loop.helpers == 0) left_.notify_all();
  }

  void work(Loop& loop, bool is_own) {
    try {
      Pulse pulse;
      for (std::size_t i; (i = loop.next++) < loop.count;) {
        loop.call(loop.body, i);
        if (is_own) pulse.tick(kWorkOfCall);
      }
    } catch (...) {
      loop.next = loop.count;
      const std::lock_guard lock(mutex_);
      if (!loop.error) loop.error = std::current_exception();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_, left_;
  std::vector<Loop*> loops_;
  std::atomic<std::size_t> posted_{0};
  std::size_t idle_ = 0;
  bool is_closed_ = false;
};

}  // namespace mv
