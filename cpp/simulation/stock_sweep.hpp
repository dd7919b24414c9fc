// The events of one stock in one scenario, in order of time.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "simulation/continuous_program.hpp"

namespace overhaul {

struct Failure {
  double time;
  double discount;
  int component;
  int number;  // among the component's failures
};

// A time during which a unit is down.
struct Wait {
  int unit;
  double begin;
  double end;
};

// Starts from the failures that would happen if no component ever waited. Those are right until
// their component does wait; from then on its failures are drawn one at a time.
class StockSweep {
 public:
  StockSweep(const ContinuousProgram& program, Tally& tally, const Heartbeat& heartbeat);

  // Returns the discounted CM cost, and appends the waits. `unhindered` is in order of component.
  double run(Index stock, std::uint64_t key, std::span<const Failure> unhindered,
             std::vector<Wait>& waits);

 private:
  double first_risk(std::span<const Failure> failures);
  void sort_by_time(std::span<const Failure> failures, double earliest);
  void pay_for(const Failure& failure);
  void fail(const Failure& failure);
  void serve_first_row(std::vector<Wait>& waits);
  void draw_after(const Failure& failure, double renewal);
  void count_empty_years(Index stock);

  // When the stock receives the spare that the failure with this rank would take.
  [[nodiscard]] double supply(Index rank) const {
    return rank < spares_ ? 0.0 : arrivals_[rank - spares_];
  }

  const ContinuousProgram& program_;
  const Fleet& fleet_;
  Tally& tally_;
  const Heartbeat& heartbeat_;

  std::uint64_t key_ = 0;
  Index spares_ = 0;
  double lead_time_ = 0;
  std::span<const double> deliveries_;  // purchases that are not yet in `arrivals_`
  double cost_ = 0;
  std::int64_t sweeps_ = 0;

  std::vector<Failure> eventful_;
  std::vector<Failure> sorted_;
  std::vector<int> bucket_ends_;
  std::vector<Failure> redrawn_;         // a heap, earliest first
  std::vector<Failure> waiting_;         // a heap, first row first
  std::vector<std::int64_t> waited_in_;  // by component: the last sweep in which it waited
  std::vector<double> failure_times_;
  std::vector<double> arrivals_;
  Chains chain_;
};

}  // namespace overhaul
