#include "planning/counts.hpp"

#include <algorithm>
#include <cmath>

namespace overhaul {
namespace {

constexpr double normal_floor = 1e-200;  // keeps far tails clear of slow subnormal arithmetic

// to = from, moved by a burst's chance towards the mixture of `same` and `larger`.
void blend(double* to, const double* from, const double* same, const double* larger,
           const Burst& burst, const double* means, Index cells) {
  const Burst local = burst;
#pragma omp simd
  for (Index cell = 0; cell < cells; ++cell) {
    const double moved = same[cell] + local.larger * (larger[cell] - same[cell]);
    to[cell] = from[cell] + local.chance(means[cell]) * (moved - from[cell]) + normal_floor;
  }
}

}  // namespace

Burst::Burst(double mean_size)
    : size(static_cast<Index>(mean_size)),
      larger(mean_size - std::floor(mean_size)),
      per_order(1 / mean_size) {}

double Burst::variance(double mean) const {
  const double share = chance(mean);
  return share * (1 - share) / (per_order * per_order) + share * larger * (1 - larger);
}

void add_to_law(Matrix<double>& law, const Burst& burst, const double* means) {
  for (Index count = law.rows() - 1; count > 0; --count) {
    blend(law[count], law[count], law[std::max<Index>(count - burst.size, 0)],
          law[std::max<Index>(count - burst.size - 1, 0)], burst, means, law.columns());
  }
}

void expect_over(const Matrix<double>& after, const Burst& burst, const double* means,
                 Matrix<double>& before) {
  const Index last = after.rows() - 1;
  for (Index count = 0; count <= last; ++count) {
    blend(before[count], after[count], after[std::min(count + burst.size, last)],
          after[std::min(count + burst.size + 1, last)], burst, means, after.columns());
  }
}

void marginal_cost(const Matrix<double>& law, const Matrix<double>& after, const Burst& burst,
                   double* prices) {
  const Index last = after.rows() - 1;
  const Index cells = after.columns();
  const Burst local = burst;
  std::fill_n(prices, cells, 0.0);
  for (Index count = 0; count < last; ++count) {
    const double* const at_least = law[count];
    const double* const above = law[count + 1];
    const double* const none = after[count];
    const double* const same = after[std::min(count + burst.size, last)];
    const double* const larger = after[std::min(count + burst.size + 1, last)];
#pragma omp simd
    for (Index cell = 0; cell < cells; ++cell) {
      const double rise = same[cell] + local.larger * (larger[cell] - same[cell]) - none[cell];
      prices[cell] += (at_least[cell] - above[cell]) * rise * local.per_order;
    }
  }
}

void matched_tail(double mean, double variance, Index first, std::span<double> tail,
                  std::vector<double>& scratch) {
  mean = std::max(mean, 1e-12);
  variance = std::max(variance, mean * 1e-3);
  const double reach = 7 * std::sqrt(variance) + 12;
  const auto low = static_cast<Index>(std::max(mean - reach, 0.0));
  const auto high = static_cast<Index>(mean + reach);
  const auto middle = static_cast<Index>(mean);
  if (first > high || first + std::ssize(tail) <= low) {
    std::ranges::fill(tail, first > high ? 0.0 : 1.0);
    return;
  }
  // All three laws have P(k + 1) / P(k) = (a + b k) / (k + 1).
  const double a = mean * mean / variance;
  const double b = 1 - mean / variance;
  const auto ratio = [=](Index k) {
    return std::max(a + b * static_cast<double>(k), 0.0) / static_cast<double>(k + 1);
  };
  scratch.assign(high - low + 2, 0.0);
  scratch[middle - low] = 1;
  for (Index k = middle; k < high; ++k) scratch[k + 1 - low] = scratch[k - low] * ratio(k);
  for (Index k = middle - 1; k >= low; --k) scratch[k - low] = scratch[k + 1 - low] / ratio(k);
  for (Index k = high; k >= low; --k) scratch[k - low] += scratch[k + 1 - low];
  for (Index j = 0; j < std::ssize(tail); ++j) {
    tail[j] = scratch[std::clamp(first + j, low, high + 1) - low] / scratch[0];
  }
}

}  // namespace overhaul
