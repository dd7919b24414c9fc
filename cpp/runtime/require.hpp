#pragma once

#include <stdexcept>

namespace overhaul {

// Python words the refusals that users see; this keeps a slip there from corrupting memory.
inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace overhaul
