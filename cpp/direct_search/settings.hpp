// The options of MADS. docs/optimize.md explains them.
#pragma once

#include "direct_search/solver.hpp"

namespace overhaul::direct_search {

enum class Pattern : std::uint8_t { coordinate, gps, orthomads };

struct MadsSettings {
  Space space;
  Vector start;
  Vector unit;                        // by variable: the first frame size
  std::vector<std::uint8_t> extreme;  // by constraint: whether its barrier is
  Pattern pattern = Pattern::orthomads;
  double tolerance = 1e-9;  // the last frame size, in units
  bool opportunistic = true;
  bool speculative = true;
  bool quadratic = true;
  bool vns = true;
  std::uint64_t seed = 0;
};

// At level r the frame is 2^-r units wide, and the mesh min(1, 4^-r).
inline double frame_size(int level) { return std::ldexp(1.0, -level); }
inline double mesh_size(int level) { return std::ldexp(1.0, -2 * std::max(level, 0)); }

}  // namespace overhaul::direct_search
