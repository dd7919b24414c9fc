// The yearly clock's tables, and a schedule compiled into loops without branches.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/instruction_set.hpp"
#include "simulation/monte_carlo.hpp"

namespace overhaul {

// A component's state in one scenario is a slot of its table of chances. A year without failure
// or PM moves it to the next slot, which also covers a repair and the end of a wait. A first life
// starts in `fresh` whatever its age, so at year t it alone is in slot fresh + t.
namespace slot {
constexpr std::int16_t waiting = 0;  // broken, and gets no spare this year
constexpr std::int16_t broken = 1;
constexpr std::int16_t fresh = 2;
}  // namespace slot

// A chance is met by a 16-bit draw below its threshold. On a tie, further bits decide.
std::int16_t threshold_of(double chance);
bool wins_tie(double chance, std::uint64_t word);

struct YearlyModel {
  // The chances of failing within the year, by component: at each whole age, and in each year of
  // the first life.
  YearlyModel(Fleet checked_fleet, Matrix<double> by_age, Matrix<double> by_year);

  // A component cannot fail in two years running, so one draw serves an even year and the next.
  // In the odd year, the chance to compare it with is that of failing in either.
  [[nodiscard]] double chance(Index component, Index year, int state) const;
  [[nodiscard]] Simulation prepare(const Actions& actions, InstructionSet set) const;

  Fleet fleet;
  Matrix<double> new_chance;
  Matrix<double> first_chance;
  // For even and odd years, by component and slot, padded to whole vectors.
  std::array<Matrix<std::int16_t>, 2> thresholds;
  std::vector<std::vector<int>> members;
  std::vector<double> discounts;
};

struct YearlyProgram {
  YearlyProgram(const YearlyModel& source, const Actions& actions);

  // One component in one year without a PM.
  struct Step {
    int component;
    std::int16_t first_threshold;  // of its first life
  };

  // Steps that one loop can take.
  struct Run {
    static constexpr Index longest = 30000;  // failures are counted in 16 bits

    Index begin;
    Index end;
    int slots;      // the table slots that can be occupied
    bool aged;      // some scenario may be in a first life that did not start new
    bool one_cost;  // all have the same cm_cost, so that a count gives the cost
  };

  struct StockYear {
    Index begin = 0;  // in `runs`
    Index end = 0;
    int bought = 0;  // purchases that arrive
  };

  const YearlyModel* model;
  std::vector<Step> steps;
  std::vector<Run> runs;
  Matrix<StockYear> stock_years;         // by year and stock
  std::vector<std::vector<int>> pms_at;  // by year
};

OVERHAUL_DECLARE_KERNEL(void simulate_years(const YearlyProgram&, const Scenarios&, Tally&,
                                            const Heartbeat&))

}  // namespace overhaul
