// The yearly clock, one scenario per 16-bit lane.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "runtime/math.hpp"
#include "runtime/random.hpp"
#include "simulation/yearly_program.hpp"

#include "runtime/target_begin.hpp"
#include "simulation/yearly_lanes.hpp"

namespace overhaul::OVERHAUL_TARGET {
namespace {

// Four scenarios share a key, and take 16 bits each of the words drawn from it. The key's
// positions serve components, years and ties in turn.
constexpr std::uint64_t year_positions = std::uint64_t{1} << 62;
constexpr std::uint64_t tie_positions = std::uint64_t{2} << 62;

// The sum of a component's random word and a year's is tabulation hashing: any three draws are
// independent. Three bijective Philox-like rounds remove the relation between four.
inline Shorts draw(Words component_word, Words year_word) {
  Words x = component_word + year_word;
  x = swap_halves(x ^ multiply_low_half(x, 0xD256D192));
  x = swap_halves(x ^ multiply_low_half(x, 0xCD9E8D56));
  return as_shorts(x ^ multiply_low_half(x, 0xD2511F52));
}

// Containers are compiled for the baseline processor, and must be told how to align a vector.
template <typename T>
struct alignas(2 * lanes) Aligned {
  T of;
};

// One component, with its parts side by side so that one address serves both.
struct alignas(2 * lanes) Component {
  Shorts birth;
  Shorts drawn;
};

// What the hot loop works with, as local copies that can stay in registers.
struct alignas(64) Cursor {
  PerLane<double> spending;
  Shorts failures;
  Shorts reborn;  // the birth after a failure
  const YearlyProgram::Step* step;
  Component* components;
  const double* cm_cost;
};

// What happens in one year.
struct alignas(64) Year {
  PerLane<double> cm_spending;
  PerLane<double> outage_spending;
  PerLane<int> failures;
};

// Sums are kept by scenario modulo 32, so that their order is the same at every vector width.
struct alignas(64) YearSums {
  std::array<double, Scenarios::alignment> cm_spending;
  std::array<double, Scenarios::alignment> outage_spending;
  Index failures;
};

class Block {
  using Run = YearlyProgram::Run;
  using Step = YearlyProgram::Step;

 public:
  explicit Block(const YearlyProgram& program)
      : program_(program),
        model_(*program.model),
        fleet_(model_.fleet),
        components_(fleet_.components()),
        words_(fleet_.components()),
        down_(fleet_.units()),
        net_(fleet_.stocks()),
        ordered_(fleet_.stocks(), fleet_.years() + 1),
        sums_(fleet_.years()) {}

  // Simulates up to `lanes` scenarios.
  void simulate(const Scenarios& scenarios, Tally& tally) {
    start(scenarios);
    alignas(64) PerLane<double> cost{};
    Year year{};
    const Index years = fleet_.years();
    const Index stocks = fleet_.stocks();
    for (Index t = 0; t < years; ++t) {
      bool shortage = false;
      for (Index k = 0; k < stocks; ++k) {
        if (!receive(k, t)) continue;
        tally.empty[k][t] += count_empty(k);
        shortage |= ration(k, t);
      }
      if (shortage) charge_outages(year);
      if (t % 2 == 0) draw_all(t);
      for (Index k = 0; k < stocks; ++k) age_stock(k, t, year);
      renew(t);
      record(t, year, shortage, scenarios.first % Scenarios::alignment, cost);
    }
    std::copy_n(cost.begin(), used_, scenarios.costs.begin());
  }

  void add_sums_to(Tally& tally) const {
    for (Index t = 0; t < fleet_.years(); ++t) {
      double cm_spending = 0;
      double outage_spending = 0;
      for (Index column = 0; column < Scenarios::alignment; ++column) {
        cm_spending += sums_[t].cm_spending[column];
        outage_spending += sums_[t].outage_spending[column];
      }
      tally.sums[Tally::failures][t] = static_cast<double>(sums_[t].failures);
      tally.sums[Tally::cm_spending][t] = cm_spending;
      tally.sums[Tally::cm_cost][t] = cm_spending * model_.discounts[t + 1];
      tally.sums[Tally::outage_cost][t] = outage_spending * model_.discounts[t + 1];
    }
  }

 private:
  [[nodiscard]] Words words_at(std::uint64_t position) const {
    Words words = keys_;
    advance_to_word(words, position);
    return words;
  }

  void start(const Scenarios& scenarios) {
    used_ = static_cast<int>(scenarios.costs.size());
    for (int group = 0; group < lanes / 4; ++group) {
      keys_[group] = scenario_key(scenarios.seed, scenarios.first / 4 + group);
    }
    for (Index i = 0; i < fleet_.components(); ++i) {
      components_[i].birth = Shorts{};
      words_[i].of = words_at(i);
    }
    for (Index k = 0; k < fleet_.stocks(); ++k) net_[k].of.fill(fleet_.spares[k]);
  }

  void draw_all(Index t) {
    const Words year_word = words_at(year_positions + t);
    Component* component = components_.data();
#pragma GCC unroll 4
    for (const Aligned<Words>& word : words_) component++->drawn = draw(word.of, year_word);
  }

  // Takes in the spares that arrive at t, and tells whether any lane has none to spare.
  bool receive(Index stock, Index t) {
    const YearlyProgram::StockYear& due = program_.stock_years[t][stock];
    const PerLane<int>& arriving = ordered_[stock][due.order_date].of;
    const int bought = due.bought;
    PerLane<int>& net = net_[stock].of;
#pragma omp simd
    for (int lane = 0; lane < lanes; ++lane) net[lane] += arriving[lane] + bought;
    return any_not_positive(net);
  }

  [[nodiscard]] int count_empty(Index stock) const {
    const PerLane<int>& net = net_[stock].of;
    const int used = used_;
    int empty = 0;
#pragma omp simd reduction(+ : empty)
    for (int lane = 0; lane < lanes; ++lane) {
      empty += static_cast<int>(net[lane] <= 0) & static_cast<int>(lane < used);
    }
    return empty;
  }

  // Makes the last broken components of a stock wait, one for each missing spare.
  [[gnu::noinline]] bool ration(Index stock, Index t) {
    alignas(64) PerLane<int> missing;
    int any_missing = 0;
#pragma omp simd reduction(| : any_missing)
    for (int lane = 0; lane < lanes; ++lane) {
      missing[lane] = greater(-net_[stock].of[lane], 0);
      any_missing |= missing[lane];
    }
    if (any_missing == 0) return false;
    const std::span<const int> members = model_.members[stock];
    constexpr int stretch = YearlyProgram::Run::longest;
    for (Index end = std::ssize(members); end > 0; end -= stretch) {
      Shorts quota{};
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) {
        quota[lane] = static_cast<std::int16_t>(lesser(missing[lane], stretch));
      }
      const Index begin = std::max<Index>(end - stretch, 0);
      const Shorts unmet = make_wait(members.subspan(begin, end - begin), t, quota);
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) missing[lane] -= quota[lane] - unmet[lane];
    }
    return true;
  }

  Shorts make_wait(std::span<const int> members, Index t, Shorts quota) {
    const Shorts if_broken = in_all_lanes(t + 1);
    for (Index position = std::ssize(members) - 1; position >= 0; --position) {
      const int i = members[position];
      const Shorts waits = (components_[i].birth == if_broken) & (quota > 0);
      components_[i].birth -= waits;  // true is -1
      down_[fleet_.unit[i]].of |= waits;
      quota += waits;
      if (position % 8 == 0 && !any_true(quota > 0)) break;
    }
    return quota;
  }

  void charge_outages(Year& year) {
    for (Index u = 0; u < fleet_.units(); ++u) {
      add_where_less(year.outage_spending, down_[u].of, Shorts{}, fleet_.outage_cost[u]);
      down_[u].of = Shorts{};
    }
  }

  void renew(Index t) {
    Component* const components = components_.data();
    const Shorts next_date = in_all_lanes(t + 1);
#pragma GCC unroll 4
    for (const int i : program_.pms_at[t])
      components[i].birth = later_of(components[i].birth, next_date);
  }

  void age_stock(Index stock, Index t, Year& year) {
    alignas(64) PerLane<int> failed{};
    const YearlyProgram::StockYear& range = program_.stock_years[t][stock];
    for (const Run& run : std::span(program_.runs).subspan(range.begin, range.end - range.begin)) {
      const Shorts count = run.one_cost ? age_run<true>(run, t, year.cm_spending)
                                        : age_run<false>(run, t, year.cm_spending);
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) failed[lane] += count[lane];
    }
    PerLane<int>& ordered = ordered_[stock][t + 1].of;
    PerLane<int>& net = net_[stock].of;
#pragma omp simd
    for (int lane = 0; lane < lanes; ++lane) {
      ordered[lane] = failed[lane];
      net[lane] -= failed[lane];
      year.failures[lane] += failed[lane];
    }
  }

  // Takes a run's components from t to t + 1, and returns how many fail.
  template <bool one_cost>
  [[gnu::always_inline]] Shorts age_run(const Run& run, Index t, PerLane<double>& spending) {
    const Step* const steps = program_.steps.data();
    const std::int16_t* const tables = model_.thresholds[t % 2][0];
    const Shorts oldest = in_all_lanes(slot::fresh + t);
    Shorts failures;
    if (run.aged || run.slots > page_size) {
      const std::int16_t* const first_thresholds = program_.first_thresholds.data();
      failures =
          age<one_cost>(run, t, spending, [=, slots = run.slots](const Step& step, Shorts birth) {
            return birth == 0 ? in_all_lanes(first_thresholds[&step - steps])
                              : look_up(tables + step.table, slots, oldest, birth);
          });
    } else if (run.one_law) {
      const SharedPage page{page_at(tables + steps[run.begin].table), oldest};
      failures =
          age<one_cost>(run, t, spending, [=](const Step&, Shorts birth) { return page(birth); });
    } else {
      failures = age<one_cost>(run, t, spending, [=](const Step& step, Shorts birth) {
        return look_up_page(page_at(tables + step.table), oldest, birth);
      });
    }
    if constexpr (one_cost) {
      const double cm_cost = fleet_.cm_cost[steps[run.begin].component];
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) spending[lane] += failures[lane] * cm_cost;
    }
    return failures;
  }

  // The hot loop.
  template <bool one_cost, typename LookUp>
  [[gnu::always_inline]] Shorts age(const Run& run, Index t, PerLane<double>& year_spending,
                                    const LookUp& threshold_at) {
    const Step* const end = program_.steps.data() + run.end;
    Cursor cursor;
    cursor.components = components_.data();
    cursor.cm_cost = fleet_.cm_cost.data();
    cursor.step = program_.steps.data() + run.begin;
    cursor.failures = Shorts{};
    cursor.reborn = in_all_lanes(t + 2);
    if constexpr (!one_cost) cursor.spending = year_spending;
    while (cursor.step != end) {
      while (end - cursor.step >= 4 && take<4, one_cost>(cursor, t, threshold_at)) {
      }
      if (cursor.step != end) take<1, one_cost>(cursor, t, threshold_at);
    }
    if constexpr (!one_cost) year_spending = cursor.spending;
    return cursor.failures;
  }

  // Takes some steps, or none if there are several and one has a tie: a single test is cheaper.
  template <int count, bool one_cost, typename LookUp>
  [[gnu::always_inline]] bool take(Cursor& cursor, Index t, const LookUp& threshold_at) const {
    std::array<Component*, count> taken;
    std::array<Aligned<Shorts>, count> drawn;
    std::array<Aligned<Shorts>, count> threshold;
#pragma GCC unroll 4
    for (int k = 0; k < count; ++k) {
      taken[k] = cursor.components + cursor.step[k].component;
      threshold[k].of = threshold_at(cursor.step[k], taken[k]->birth);
      drawn[k].of = taken[k]->drawn;
    }
    Ties ties(drawn[0].of, threshold[0].of);
#pragma GCC unroll 4
    for (int k = 1; k < count; ++k) ties.add(drawn[k].of, threshold[k].of);
    if (ties.any()) [[unlikely]] {
      if constexpr (count > 1) return false;
      drawn[0].of = break_ties(cursor.step->component, t, drawn[0].of, threshold[0].of);
      threshold[0].of = Shorts{};
    }
#pragma GCC unroll 4
    for (int k = 0; k < count; ++k, ++cursor.step) {
      settle(taken[k]->birth, drawn[k].of, threshold[k].of, cursor.reborn, cursor.failures);
      if constexpr (!one_cost) {
        add_where_less(cursor.spending, drawn[k].of, threshold[k].of,
                       cursor.cm_cost[cursor.step->component]);
      }
    }
    return true;
  }

  // Returns -1 in the lanes that fail.
  [[nodiscard, gnu::noinline, gnu::cold]] Shorts break_ties(Index i, Index t, Shorts drawn,
                                                            Shorts threshold) const {
    Shorts failed = drawn < threshold;
    for (int lane = 0; lane < lanes; ++lane) {
      if (drawn[lane] != threshold[lane]) continue;
      const std::uint64_t position = tie_positions + (i << 20) + (t / 2 << 2) + lane % 4;
      const double chance = model_.chance(i, t, components_[i].birth[lane]);
      if (wins_tie(chance, random_word(keys_[lane / 4], position))) failed[lane] = -1;
    }
    return failed;
  }

  // Adds a year to the costs and sums, and clears it for the next.
  void record(Index t, Year& year, bool shortage, Index column, PerLane<double>& cost) {
    for (int lane = used_; lane < lanes; ++lane) {
      year.cm_spending[lane] = year.outage_spending[lane] = year.failures[lane] = 0;
    }
    const double discount = model_.discounts[t + 1];
    YearSums& sums = sums_[t];
    pay(year.cm_spending, discount, cost, &sums.cm_spending[column]);
    if (shortage) pay(year.outage_spending, discount, cost, &sums.outage_spending[column]);
    int failures = 0;
#pragma omp simd reduction(+ : failures)
    for (int lane = 0; lane < lanes; ++lane) {
      failures += year.failures[lane];
      year.failures[lane] = 0;
    }
    sums.failures += failures;
  }

  static void pay(PerLane<double>& spending, double discount, PerLane<double>& cost, double* sums) {
#pragma omp simd
    for (int lane = 0; lane < lanes; ++lane) {
      cost[lane] += discount * spending[lane];
      sums[lane] += spending[lane];
      spending[lane] = 0;
    }
  }

  alignas(2 * lanes) Words keys_{};
  const YearlyProgram& program_;
  const YearlyModel& model_;
  const Fleet& fleet_;
  int used_ = 0;  // lanes that hold a scenario
  std::vector<Component> components_;
  std::vector<Aligned<Words>> words_;       // by component
  std::vector<Aligned<Shorts>> down_;       // by unit: -1 where a component waits this year
  std::vector<Aligned<PerLane<int>>> net_;  // by stock: spares held less components broken
  Matrix<Aligned<PerLane<int>>> ordered_;   // by stock and date
  std::vector<YearSums> sums_;
};

void simulate_blocks(const YearlyProgram& program, const Scenarios& scenarios, Tally& tally,
                     const Heartbeat& heartbeat) {
  Block block(program);
  const Index count = std::ssize(scenarios.costs);
  const Index blocks_per_beat = 1 + 100'000 / (1 + std::ssize(program.steps));
  for (Index offset = 0; offset < count; offset += lanes) {
    if (offset / lanes % blocks_per_beat == 0) heartbeat();
    block.simulate(
        {.seed = scenarios.seed,
         .first = scenarios.first + offset,
         .costs = scenarios.costs.subspan(offset, std::min<Index>(lanes, count - offset))},
        tally);
  }
  block.add_sums_to(tally);
}

}  // namespace
}  // namespace overhaul::OVERHAUL_TARGET

#include "runtime/target_end.hpp"

void overhaul::OVERHAUL_TARGET::simulate_years(const YearlyProgram& program,
                                               const Scenarios& scenarios, Tally& tally,
                                               const Heartbeat& heartbeat) {
  simulate_blocks(program, scenarios, tally, heartbeat);
}
