#include "runtime/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>
#ifdef _OPENMP
#include <omp.h>
#endif

namespace overhaul {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto watch_interval = std::chrono::milliseconds(50);

class Loop {
 public:
  Loop(std::int64_t count, const Watcher& watcher, const Task& task)
      : count_(count), watcher_(watcher), task_(task) {}

  // Run by every thread of the team, of which the caller's is one.
  void work() {
    try {
      const Heartbeat heartbeat = [this] { beat(); };
      for (std::int64_t index = next_++; index < count_; index = next_++) {
        beat();
        task_(index, heartbeat);
        if (++finished_ == count_) announce(nullptr);
      }
      while (on_callers_thread() && !wait_for_end()) beat();
    } catch (const std::exception&) {
      announce(std::current_exception());
    }
  }

  void throw_if_stopped() const {
    if (cause_) std::rethrow_exception(cause_);
  }

 private:
  [[nodiscard]] bool on_callers_thread() const { return std::this_thread::get_id() == caller_; }

  void beat() {
    if (stopped_) throw std::runtime_error("stopped");
    if (!on_callers_thread() || Clock::now() < next_watch_) return;
    watcher_(finished_);
    next_watch_ = Clock::now() + watch_interval;
  }

  void announce(const std::exception_ptr& cause) {
    const std::scoped_lock lock(mutex_);
    if (cause && !stopped_.exchange(true)) cause_ = cause;
    ended_.notify_one();
  }

  bool wait_for_end() {
    std::unique_lock lock(mutex_);
    return ended_.wait_for(lock, watch_interval, [&] { return stopped_ || finished_ >= count_; });
  }

  std::int64_t count_;
  const Watcher& watcher_;
  const Task& task_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_watch_ = Clock::now() + watch_interval;
  std::atomic<std::int64_t> next_ = 0;
  std::atomic<std::int64_t> finished_ = 0;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr cause_;
  std::mutex mutex_;
  std::condition_variable ended_;
};

}  // namespace

void parallel_for(std::int64_t count, [[maybe_unused]] int threads, const Watcher& watcher,
                  const Task& task) {
  Loop loop(count, watcher, task);
#ifdef _OPENMP
  if (const auto size = static_cast<int>(std::min<std::int64_t>(threads, count)); size > 1) {
#pragma omp parallel num_threads(size)
    loop.work();
    // An idle pool would hang a forked child, and spin against the threads of BLAS.
    omp_pause_resource_all(omp_pause_soft);
    loop.throw_if_stopped();
    return;
  }
#endif
  loop.work();
  loop.throw_if_stopped();
}

}  // namespace overhaul

#if defined(_OPENMP) && defined(__GNUC__) && !defined(__clang__) && !defined(_WIN32)
#include <pthread.h>

// Another library may leave a pool in GCC's runtime, for which a forked child would wait for ever.
[[gnu::constructor]] static void release_pool_before_fork() {
  pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}
#endif
