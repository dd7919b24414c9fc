// The one parallel loop.
#pragma once

#include <cstdint>
#include <functional>

namespace overhaul {

// Called on the caller's thread some twenty times a second, with the number of finished tasks.
// It ends the loop by throwing.
using Watcher = std::function<void(std::int64_t finished)>;

// A long task calls this every few milliseconds. It throws when the task should be given up.
using Heartbeat = std::function<void()>;

using Task = std::function<void(std::int64_t index, const Heartbeat&)>;

// Runs the tasks 0 to count - 1 in any order. The first exception from a task or from the watcher
// stops the others and is thrown again here.
void parallel_for(std::int64_t count, int threads, const Watcher& watcher, const Task& task);

}  // namespace overhaul
