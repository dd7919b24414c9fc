#include "simulation/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <mutex>

#include "runtime/math.hpp"
#include "runtime/require.hpp"

namespace overhaul {
namespace {

constexpr Index part_size = 16384;
constexpr int buckets = 2048;

using Part = std::span<const double>;

// Four running sums, because one would wait on itself.
template <typename Term>
double sum_of(Part values, const Term& term) {
  std::array<double, 4> sums{};
  std::size_t next = 0;
  for (; next + 4 <= values.size(); next += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += term(values[next + k]);
  }
  for (; next < values.size(); ++next) sums[0] += term(values[next]);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

template <typename Work>
auto Sample::by_part(const Work& work) const {
  const Index count = std::ssize(values_);
  std::vector<decltype(work(values_))> results((count + part_size - 1) / part_size);
  parallel_for(std::ssize(results), threads_, watcher_, [&](Index part, const Heartbeat&) {
    const Index first = part * part_size;
    results[part] = work(values_.subspan(first, std::min(part_size, count - first)));
  });
  return results;
}

Sample::Sample(std::span<const double> values, int threads, const Watcher& watcher)
    : values_(values), threads_(threads), watcher_(watcher) {
  require(!values.empty(), "the sample is empty");
  low_ = high_ = values[0];
  const auto extent = [](Part part) {
    double low = part[0];
    double high = part[0];
    for (const double value : part) {
      low = lesser(low, value);
      high = greater(high, value);
    }
    return std::array{low, high, sum_of(part, std::identity{})};
  };
  for (const auto& [low, high, sum] : by_part(extent)) {
    low_ = lesser(low_, low);
    high_ = greater(high_, high);
    sum_ += sum;
  }
  require(std::isfinite(sum_), "a value is not finite");
}

// Clamped, to be exact when all values are equal.
double Sample::mean() const {
  return std::clamp(sum_ / static_cast<double>(values_.size()), low_, high_);
}

double Sample::squares() const {
  const auto square = [centre = mean()](double x) { return (x - centre) * (x - centre); };
  const auto sums = by_part([&](Part part) { return sum_of(part, square); });
  return sum_of(sums, std::identity{});
}

// A histogram shows which buckets hold the ranks, and only their values are compared.
std::vector<double> Sample::at_ranks(std::span<const Index> ranks) const {
  require(std::ranges::is_sorted(ranks) && !ranks.empty() && ranks[0] >= 0 &&
              ranks.back() < std::ssize(values_),
          "ranks must increase, within the sample");
  const auto bucket = [low = low_, scale = (buckets - 1) / greater(high_ - low_, 1e-290)](
                          double x) { return static_cast<int>((x - low) * scale); };
  std::vector<Index> sizes(buckets);
  std::mutex counting;
  by_part([&](Part part) {
    std::vector<int> counts(buckets);
    for (const double value : part) ++counts[bucket(value)];
    const std::scoped_lock lock(counting);
    std::ranges::transform(sizes, counts, sizes.begin(), std::plus{});
    return 0;
  });

  std::vector<char> wanted(buckets);
  std::vector<Index> places;  // of the ranks, among the values of the wanted buckets
  Index passed = 0;
  Index skipped = 0;
  for (int b = 0; b < buckets; ++b) {
    passed += sizes[b];
    while (places.size() < ranks.size() && ranks[places.size()] < passed) {
      places.push_back(ranks[places.size()] - skipped);
      wanted[b] = 1;
    }
    if (wanted[b] == 0) skipped += sizes[b];
  }

  std::vector<double> kept;
  kept.reserve(passed - skipped);
  by_part([&](Part part) {
    std::vector<double> found;
    std::ranges::copy_if(part, std::back_inserter(found),
                         [&](double value) { return wanted[bucket(value)] != 0; });
    const std::scoped_lock lock(counting);
    kept.insert(kept.end(), found.begin(), found.end());
    return 0;
  });
  std::vector<double> result;
  auto unordered = kept.begin();
  for (const Index place : places) {
    watcher_(0);
    std::nth_element(unordered, kept.begin() + place, kept.end());
    unordered = kept.begin() + place;
    result.push_back(*unordered + 0.0);  // one sign for zero, whichever came first
  }
  return result;
}

std::vector<double> Sample::excess_over(std::span<const double> thresholds) const {
  std::vector<double> totals(thresholds.size());
  const auto excesses = [&](Part part) {
    std::vector<double> sums(thresholds.size());
    std::ranges::transform(thresholds, sums.begin(), [&](double threshold) {
      return sum_of(part, [=](double value) { return greater(value - threshold, 0.0); });
    });
    return sums;
  };
  for (const auto& sums : by_part(excesses)) {
    std::ranges::transform(totals, sums, totals.begin(), std::plus{});
  }
  return totals;
}

}  // namespace overhaul
