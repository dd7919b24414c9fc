// The continuous clock over batches of scenarios. Stocks do not affect one another, so each is
// simulated alone, and the waits of each unit are merged at the end.
#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "runtime/random.hpp"
#include "simulation/stock_sweep.hpp"

namespace overhaul {
namespace {

class Batch {
 public:
  Batch(const ContinuousProgram& program, Index size, Tally& tally, const Heartbeat& heartbeat)
      : program_(program),
        model_(*program.model),
        tally_(tally),
        heartbeat_(heartbeat),
        keys_(size),
        failures_(size),
        waits_(size),
        sweep_(program, tally, heartbeat) {
    const double per_stock = model_.failures / static_cast<double>(model_.fleet.stocks());
    for (auto& failures : failures_) failures.reserve(static_cast<Index>(per_stock / 4));
  }

  void simulate(const Scenarios& scenarios) {
    const int count = static_cast<int>(scenarios.costs.size());
    for (int s = 0; s < count; ++s) {
      keys_[s] = scenario_key(scenarios.seed, scenarios.first + s);
      scenarios.costs[s] = 0;
    }
    for (Index stock = 0; stock < model_.fleet.stocks(); ++stock) {
      for (const int component : model_.members[stock]) draw_unhindered(component, count);
      for (int s = 0; s < count; ++s) {
        note_work(std::ssize(failures_[s]));
        scenarios.costs[s] += sweep_.run(stock, keys_[s], failures_[s], waits_[s]);
        failures_[s].clear();
      }
    }
    for (int s = 0; s < count; ++s) {
      scenarios.costs[s] += charge_outages(waits_[s]);
      waits_[s].clear();
    }
  }

 private:
  void note_work(Index events) {
    work_ += events + 1;
    if (work_ < 20'000) return;
    work_ = 0;
    heartbeat_();
  }

  void draw_unhindered(int component, int count) {
    chains_.count = count;
    for (int s = 0; s < count; ++s) {
      chains_.key[s] = keys_[s];
      chains_.scenario[s] = s;
    }
    for (int number = 0; chains_.count > 0; ++number) {
      note_work(chains_.count);
      program_.advance(program_.timelines[component], component, number, model_.force, chains_);
      for (int j = 0; j < chains_.count; ++j) {
        Failure& failure = failures_[chains_.scenario[j]].emplace_back();
        failure = {chains_.time[j], chains_.discount[j], component, number};
      }
    }
  }

  double charge_outages(std::vector<Wait>& waits) {
    std::ranges::sort(waits, {}, [](const Wait& w) { return std::tie(w.unit, w.begin); });
    double cost = 0;
    for (auto wait = waits.begin(); wait != waits.end();) {
      Wait outage = *wait;
      for (; wait != waits.end() && wait->unit == outage.unit && wait->begin <= outage.end;
           ++wait) {
        outage.end = std::max(outage.end, wait->end);
      }
      cost += charge(outage);
    }
    return cost;
  }

  double charge(const Wait& outage) {
    const double force = model_.force;
    double cost = 0;
    for (double begin = outage.begin; begin < outage.end;) {
      const auto year = static_cast<Index>(begin);
      const double end = std::min(outage.end, static_cast<double>(year + 1));
      const double duration =
          force > 0 ? -std::exp(-force * begin) * std::expm1(-force * (end - begin)) / force
                    : end - begin;
      const double piece = model_.fleet.outage_cost[outage.unit] * duration;
      tally_.sums[Tally::outage_cost][year] += piece;
      cost += piece;
      begin = end;
    }
    return cost;
  }

  const ContinuousProgram& program_;
  const ContinuousModel& model_;
  Tally& tally_;
  const Heartbeat& heartbeat_;
  Index work_ = 0;
  // By scenario.
  std::vector<std::uint64_t> keys_;
  std::vector<std::vector<Failure>> failures_;
  std::vector<std::vector<Wait>> waits_;
  Chains chains_;
  StockSweep sweep_;
};

}  // namespace

void simulate_events(const ContinuousProgram& program, const Scenarios& scenarios, Tally& tally,
                     const Heartbeat& heartbeat) {
  constexpr double failures_in_memory = 2e6;
  const Index count = std::ssize(scenarios.costs);
  const auto size = static_cast<Index>(std::clamp(
      failures_in_memory / (1 + program.model->failures), 1.0, double{Chains::capacity}));
  Batch batch(program, size, tally, heartbeat);
  for (Index offset = 0; offset < count; offset += size) {
    batch.simulate({.seed = scenarios.seed,
                    .first = scenarios.first + offset,
                    .costs = scenarios.costs.subspan(offset, std::min(size, count - offset))});
  }
}

}  // namespace overhaul
