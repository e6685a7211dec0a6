#include "engine/threads.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "common/gil.hpp"
#include "common/interrupt.hpp"

namespace mv {
namespace {

struct Stopped {};

// In a thread of `share_out`, whether to stop. Only the thread that started it asks Python.
thread_local const std::atomic<bool>* told_to_stop = nullptr;

constexpr std::chrono::milliseconds kTimeBetweenChecks{100};

}  // namespace

void check_interrupt() {
  if (!told_to_stop) return ask_python_whether_to_stop();
  if (*told_to_stop) throw Stopped();
}

void share_out(std::size_t threads, std::size_t shares, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next{0};
  std::atomic<bool> stop{false};
  const auto take_shares = [&] {
    for (std::size_t k; !stop && (k = next++) < shares;) work(k);
  };
  const auto help = [&] {
    told_to_stop = &stop;
    try {
      take_shares();
    } catch (const Stopped&) {
    } catch (...) {
      stop = true, told_to_stop = nullptr;
      throw;
    }
    told_to_stop = nullptr;  // Some libraries keep the thread for later.
  };
  std::vector<std::future<void>> helpers;  // Each waits for its thread when it is destroyed.
  try {
    try {
      while (helpers.size() + 1 < std::min(threads, shares) && next < shares)
        helpers.push_back(std::async(std::launch::async, help));
    } catch (const std::system_error&) {  // The system has no more threads, so fewer do the work.
    }
    take_shares();
    for (std::future<void>& helper : helpers) {
      while (helper.wait_for(kTimeBetweenChecks) != std::future_status::ready) check_interrupt();
      helper.get();
    }
  } catch (...) {
    stop = true;
    throw;
  }
}

}  // namespace mv
