// Summaries of a large sample, without sorting it, and with the same bits on any threads.
#pragma once

#include <span>
#include <vector>

#include "runtime/matrix.hpp"
#include "runtime/parallel.hpp"

namespace overhaul {

class Sample {
 public:
  Sample(std::span<const double> values, int threads, const Watcher& watcher);

  [[nodiscard]] double mean() const;
  // The sum of squared deviations from the mean.
  [[nodiscard]] double squares() const;
  // The values at increasing ranks, counted from 0.
  [[nodiscard]] std::vector<double> at_ranks(std::span<const Index> ranks) const;
  // By how much, in all, the values exceed each threshold.
  [[nodiscard]] std::vector<double> excess_over(std::span<const double> thresholds) const;

 private:
  // Returns the results of `work` on fixed parts of the sample, in order.
  template <typename Work>
  auto by_part(const Work& work) const;

  std::span<const double> values_;
  int threads_;
  const Watcher& watcher_;
  double low_ = 0;
  double high_ = 0;
  double sum_ = 0;
};

}  // namespace overhaul
