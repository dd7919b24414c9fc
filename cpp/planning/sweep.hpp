// Lets components in turn take their best schedule at the prices that the others set.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "planning/shortage.hpp"
#include "runtime/parallel.hpp"

namespace overhaul {

// A yearly limit on the number of PMs or on their cost.
struct Limit {
  bool on_cost = false;
  std::vector<double> room;  // by year
  // The price of a unit of load is max(0, price + stiffness * (load - room)).
  std::vector<double> price;
  std::vector<double> stiffness;
};

struct SweepSettings {
  std::vector<Limit> limits;
  bool strict = false;  // no PM where a limit has no room for it
  bool periodic = false;
  // A failure that costs c counts c * (failure_weight + tilt * c / 2).
  double failure_weight = 1;
  double tilt = 0;
  double noise = 0;  // the relative spread given to prices
  std::uint64_t seed = 0;
};

// Reschedules the components in `order`, and returns how many changed. If strict, they give up
// their present claims on the limits when their turn comes, or all at once with `release`.
Index sweep(const Problem& problem, Shortage& shortage, std::span<const int> order,
            const SweepSettings& settings, bool release, Pms& pms, const Watcher& watcher);

}  // namespace overhaul
