#include "runtime/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <stdexcept>

namespace overhaul {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto watch_interval = std::chrono::milliseconds(50);

void run_here(std::int64_t count, const Watcher& watcher, const Task& task) {
  std::int64_t index = 0;
  auto next_watch = Clock::now() + watch_interval;
  const Heartbeat heartbeat = [&] {
    if (Clock::now() < next_watch) return;
    watcher(index);
    next_watch = Clock::now() + watch_interval;
  };
  for (; index < count; ++index) {
    heartbeat();
    task(index, heartbeat);
  }
}

class Team {
 public:
  void run(std::int64_t count, [[maybe_unused]] int threads, const Task& task) {
    const Heartbeat heartbeat = [this] {
      if (stopped_.load(std::memory_order_relaxed)) throw std::runtime_error("stopped");
    };
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (std::int64_t index = 0; index < count; ++index) {
      if (stopped_) continue;
      try {
        task(index, heartbeat);
        ++finished_;
      } catch (...) {
        stop(std::current_exception());
      }
    }
  }

  void stop(const std::exception_ptr& cause) {
    if (!stopped_.exchange(true)) cause_ = cause;
  }

  [[nodiscard]] std::int64_t finished() const { return finished_; }

  void throw_if_stopped() const {
    if (cause_) std::rethrow_exception(cause_);
  }

 private:
  std::atomic<bool> stopped_ = false;
  std::atomic<std::int64_t> finished_ = 0;
  std::exception_ptr cause_;
};

}  // namespace

void parallel_for(std::int64_t count, int threads, const Watcher& watcher, const Task& task) {
  const auto size = static_cast<int>(std::min<std::int64_t>(threads, count));
  if (size <= 1) {
    run_here(count, watcher, task);
    return;
  }
  // OpenMP keeps a pool for each thread that starts a team. Starting it from a thread of our own
  // ends the pool with the loop: none is left to hang a forked child or to spin against BLAS, and
  // the caller stays free to watch.
  Team team;
  auto running = std::async(std::launch::async, [&] { team.run(count, size, task); });
  try {
    while (running.wait_for(watch_interval) != std::future_status::ready) watcher(team.finished());
  } catch (const std::exception&) {
    team.stop(std::current_exception());
  }
  running.get();
  team.throw_if_stopped();
}

}  // namespace overhaul
