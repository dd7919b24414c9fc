#include "simulation/stock_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace overhaul {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

constexpr auto later = [](const Failure& a, const Failure& b) {
  return a.time > b.time || (a.time == b.time && a.component > b.component);
};
constexpr auto lower_in_table = [](const Failure& a, const Failure& b) {
  return a.component > b.component;
};

template <typename Order>
void push(std::vector<Failure>& heap, const Failure& failure, Order order) {
  heap.push_back(failure);
  std::ranges::push_heap(heap, order);
}

template <typename Order>
Failure pop(std::vector<Failure>& heap, Order order) {
  std::ranges::pop_heap(heap, order);
  const Failure top = heap.back();
  heap.pop_back();
  return top;
}

}  // namespace

StockSweep::StockSweep(const ContinuousProgram& program, Tally& tally, const Heartbeat& heartbeat)
    : program_(program),
      fleet_(program.model->fleet),
      tally_(tally),
      heartbeat_(heartbeat),
      waited_in_(fleet_.components()) {}

double StockSweep::run(Index stock, std::uint64_t key, std::span<const Failure> unhindered,
                       std::vector<Wait>& waits) {
  key_ = key;
  spares_ = fleet_.spares[stock];
  lead_time_ = fleet_.lead_time[stock];
  deliveries_ = program_.deliveries[stock];
  cost_ = 0;
  ++sweeps_;
  failure_times_.clear();
  arrivals_.clear();
  const double quiet_until = first_risk(unhindered) - lead_time_;
  eventful_.clear();
  for (const Failure& failure : unhindered) {
    if (failure.time < quiet_until) {
      pay_for(failure);
    } else {
      eventful_.push_back(failure);
    }
  }
  if (quiet_until == never) return cost_;
  sort_by_time(eventful_, std::max(quiet_until, 0.0));

  const Failure* next = sorted_.data();  // which ends with a failure at `never`
  while (true) {
    while (next->time != never && waited_in_[next->component] == sweeps_) ++next;
    const bool is_redrawn = !redrawn_.empty() && later(*next, redrawn_[0]);
    const double time = is_redrawn ? redrawn_[0].time : next->time;
    if (!waiting_.empty() && supply(std::ssize(failure_times_) - std::ssize(waiting_)) <= time) {
      serve_first_row(waits);
    } else if (time == never) {
      break;
    } else {
      fail(is_redrawn ? pop(redrawn_, later) : *next++);
    }
  }
  arrivals_.insert(arrivals_.end(), deliveries_.begin(), deliveries_.end());
  arrivals_.push_back(never);
  count_empty_years(stock);
  return cost_;
}

// A time before which the stock is surely never empty. A failure whose order arrives by then
// affects nothing else, and need not be put in order.
double StockSweep::first_risk(std::span<const Failure> failures) {
  if (std::ssize(failures) < spares_) return never;
  if (spares_ + std::ssize(deliveries_) < 4 || spares_ == 0) return 0;
  const int bins = static_cast<int>(std::min<Index>(2 * std::ssize(failures), 2048));
  const double per_year = bins / fleet_.horizon;
  bucket_ends_.assign(bins + 1, 0);
  for (const Failure& failure : failures) ++bucket_ends_[static_cast<int>(failure.time * per_year)];
  const int window = static_cast<int>(std::min<double>(lead_time_ * per_year + 1e-6, bins)) + 2;
  Index open_orders = 0;
  Index delivered = 0;
  for (int bin = 0; bin <= bins; ++bin) {
    while (delivered < std::ssize(deliveries_) && deliveries_[delivered] * per_year < bin - 1e-6) {
      ++delivered;
    }
    open_orders += bucket_ends_[bin] - (bin >= window ? bucket_ends_[bin - window] : 0);
    if (open_orders >= spares_ + delivered) return (bin - 1e-6) / per_year;
  }
  return never;
}

// A counting sort into twice as many spans of time as there are failures leaves little to do.
void StockSweep::sort_by_time(std::span<const Failure> failures, double earliest) {
  const int buckets = 2 * static_cast<int>(failures.size());
  const double per_year = buckets / (fleet_.horizon - earliest);
  const auto bucket = [=](const Failure& failure) {
    return std::min(static_cast<int>((failure.time - earliest) * per_year), buckets);
  };
  bucket_ends_.assign(buckets + 2, 0);
  for (const Failure& failure : failures) ++bucket_ends_[bucket(failure) + 1];
  int fullest = 0;
  int total = 0;
  for (int& end : bucket_ends_) {
    fullest = std::max(fullest, end);
    end = total += end;
  }
  sorted_.resize(failures.size());
  for (const Failure& failure : failures) sorted_[bucket_ends_[bucket(failure)]++] = failure;

  if (fullest > 64) {
    std::ranges::stable_sort(sorted_, {}, &Failure::time);
  } else {
    for (Index j = 1; j < total; ++j) {
      if (sorted_[j - 1].time <= sorted_[j].time) continue;
      const Failure moved = sorted_[j];
      Index place = j;
      for (; place > 0 && sorted_[place - 1].time > moved.time; --place) {
        sorted_[place] = sorted_[place - 1];
      }
      sorted_[place] = moved;
    }
  }
  sorted_.push_back({.time = never, .discount = 0, .component = 0, .number = 0});
}

inline void StockSweep::pay_for(const Failure& failure) {
  const double cm_cost = fleet_.cm_cost[failure.component];
  const auto year = static_cast<Index>(failure.time);
  cost_ += cm_cost * failure.discount;
  tally_.sums[Tally::failures][year] += 1;
  tally_.sums[Tally::cm_spending][year] += cm_cost;
  tally_.sums[Tally::cm_cost][year] += cm_cost * failure.discount;
}

inline void StockSweep::fail(const Failure& failure) {
  pay_for(failure);
  // The lead time is constant, so spares arrive in the order of their orders.
  const double arrival = failure.time + lead_time_;
  for (; !deliveries_.empty() && deliveries_[0] <= arrival; deliveries_ = deliveries_.subspan(1)) {
    arrivals_.push_back(deliveries_[0]);
  }
  arrivals_.push_back(arrival);
  const Index rank = std::ssize(failure_times_);
  failure_times_.push_back(failure.time);
  if (rank % 65536 == 65535) heartbeat_();

  if (supply(rank) > failure.time) {
    waited_in_[failure.component] = sweeps_;
    push(waiting_, failure, lower_in_table);
  } else if (waited_in_[failure.component] == sweeps_) {
    draw_after(failure, failure.time);
  }
}

void StockSweep::serve_first_row(std::vector<Wait>& waits) {
  const double time = supply(std::ssize(failure_times_) - std::ssize(waiting_));
  const Failure failure = pop(waiting_, lower_in_table);
  waits.push_back({fleet_.unit[failure.component], failure.time, std::min(time, fleet_.horizon)});
  if (time < fleet_.horizon) draw_after(failure, time);
}

void StockSweep::draw_after(const Failure& failure, double renewal) {
  const Timeline& timeline = program_.timelines[failure.component];
  chain_.count = 1;
  chain_.key[0] = key_;
  chain_.time[0] = renewal;
  chain_.interval[0] =
      static_cast<int>(std::ranges::upper_bound(timeline.dates, renewal) - timeline.dates.begin()) -
      1;
  const int number = failure.number + 1;
  program_.advance(timeline, failure.component, number, program_.model->force, chain_);
  if (chain_.count == 0) return;
  push(redrawn_, {std::max(chain_.time[0], renewal), chain_.discount[0], failure.component, number},
       later);
}

// After each failure, the stock is empty until the spare for the next one arrives.
void StockSweep::count_empty_years(Index stock) {
  Index year = 0;
  for (Index rank = spares_; rank <= std::ssize(failure_times_); ++rank) {
    const double begin = rank == 0 ? 0 : failure_times_[rank - 1];
    const double end = std::min(supply(rank), fleet_.horizon);
    if (end <= begin) continue;
    for (year = std::max(year, static_cast<Index>(begin)); static_cast<double>(year) < end;
         ++year) {
      ++tally_.empty[stock][year];
    }
  }
}

}  // namespace overhaul
