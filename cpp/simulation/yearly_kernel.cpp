// The yearly clock, one scenario per 16-bit lane.
#include <algorithm>
#include <array>
#include <cstdint>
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
 public:
  explicit Block(const YearlyProgram& program)
      : program_(program),
        model_(*program.model),
        fleet_(model_.fleet),
        states_(fleet_.components()),
        words_(fleet_.components()),
        draws_(fleet_.components()),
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
    for (Index t = 0; t < years; ++t) {
      bool shortage = false;
      for (Index k = 0; k < fleet_.stocks(); ++k) {
        const int empty = receive(k, t);
        if (empty > 0) {
          tally.empty[k][t] += empty;
          shortage |= ration(k);
        }
      }
      if (shortage) charge_outages(year);
      if (t % 2 == 0) draw_all(t);
      for (Index k = 0; k < fleet_.stocks(); ++k) age_stock(k, t, year);
      Aligned<Shorts>* const states = states_.data();
      for (const int i : program_.pms_at[t]) {
        states[i].of = lesser_of(states[i].of + 1, in_all_lanes(slot::fresh));
      }
      record(t, year, shortage, scenarios.first % Scenarios::alignment, cost);
    }
    std::copy_n(cost.begin(), used_, scenarios.costs.begin());
  }

  void add_sums_to(Tally& tally) const {
    for (Index t = 0; t < fleet_.years(); ++t) {
      for (Index column = 0; column < Scenarios::alignment; ++column) {
        tally.sums[Tally::cm_spending][t] += sums_[t].cm_spending[column];
        tally.sums[Tally::outage_cost][t] += sums_[t].outage_spending[column];
      }
      tally.sums[Tally::failures][t] = static_cast<double>(sums_[t].failures);
      tally.sums[Tally::cm_cost][t] = tally.sums[Tally::cm_spending][t] * model_.discounts[t + 1];
      tally.sums[Tally::outage_cost][t] *= model_.discounts[t + 1];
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
      states_[i].of = in_all_lanes(slot::fresh);
      words_[i].of = words_at(i);
    }
    for (Index k = 0; k < fleet_.stocks(); ++k) net_[k].of.fill(fleet_.spares[k]);
  }

  void draw_all(Index t) {
    const Words year_word = words_at(year_positions + t);
    Aligned<Shorts>* drawn = draws_.data();
    for (const Aligned<Words>& word : words_) drawn++->of = draw(word.of, year_word);
  }

  // Takes in the spares that arrive at t, and counts the scenarios that have none to spare.
  int receive(Index stock, Index t) {
    const double lead_time = fleet_.lead_time[stock];
    const Index order_date =
        lead_time < static_cast<double>(t) ? t - static_cast<Index>(lead_time) : 0;
    const PerLane<int>& arriving = ordered_[stock][order_date].of;  // nothing is ordered at 0
    const int bought = program_.stock_years[t][stock].bought;
    PerLane<int>& net = net_[stock].of;
    const int used = used_;
    int empty = 0;
#pragma omp simd reduction(+ : empty)
    for (int lane = 0; lane < lanes; ++lane) {
      net[lane] += arriving[lane] + bought;
      empty += static_cast<int>(net[lane] <= 0) & static_cast<int>(lane < used);
    }
    return empty;
  }

  // Makes the last broken components of a stock wait, one for each missing spare.
  bool ration(Index stock) {
    alignas(64) PerLane<int> missing;
    int any_missing = 0;
#pragma omp simd reduction(| : any_missing)
    for (int lane = 0; lane < lanes; ++lane) {
      missing[lane] = greater(-net_[stock].of[lane], 0);
      any_missing |= missing[lane];
    }
    if (any_missing == 0) return false;
    const std::vector<int>& members = model_.members[stock];
    constexpr int stretch = YearlyProgram::Run::longest;
    for (Index end = std::ssize(members); end > 0; end -= stretch) {
      Shorts quota{};
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) {
        quota[lane] = static_cast<std::int16_t>(lesser(missing[lane], stretch));
      }
      const Shorts unmet = make_wait(members, std::max<Index>(end - stretch, 0), end, quota);
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) missing[lane] -= quota[lane] - unmet[lane];
    }
    return true;
  }

  Shorts make_wait(const std::vector<int>& members, Index begin, Index end, Shorts quota) {
    for (Index position = end - 1; position >= begin; --position) {
      const int i = members[position];
      const Shorts waits = (states_[i].of == slot::broken) & (quota > 0);
      states_[i].of += waits;  // true is -1
      down_[fleet_.unit[i]].of |= waits;
      quota += waits;
      if (position % 8 == 0 && !any_equal(quota > 0, in_all_lanes(-1))) break;
    }
    return quota;
  }

  void charge_outages(Year& year) {
    for (Index u = 0; u < fleet_.units(); ++u) {
      add_where_less(year.outage_spending, down_[u].of, Shorts{}, fleet_.outage_cost[u]);
      down_[u].of = Shorts{};
    }
  }

  void age_stock(Index stock, Index t, Year& year) {
    PerLane<int>& failed = ordered_[stock][t + 1].of;
    failed.fill(0);
    const YearlyProgram::StockYear& range = program_.stock_years[t][stock];
    for (Index r = range.begin; r < range.end; ++r) {
      const YearlyProgram::Run& run = program_.runs[r];
      const Shorts count = run.one_cost ? age_run<true>(run, t, year.cm_spending)
                                        : age_run<false>(run, t, year.cm_spending);
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) failed[lane] += count[lane];
    }
#pragma omp simd
    for (int lane = 0; lane < lanes; ++lane) {
      net_[stock].of[lane] -= failed[lane];
      year.failures[lane] += failed[lane];
    }
  }

  // Where the hot loop has got to in a run.
  struct alignas(2 * lanes) Cursor {
    Shorts failures;
    Shorts threshold;  // at a tie
    const YearlyProgram::Step* step;
    const YearlyProgram::Step* end;
  };

  // Takes a run's components from t to t + 1, and returns how many fail.
  template <bool one_cost>
  Shorts age_run(const YearlyProgram::Run& run, Index t, PerLane<double>& spending) {
    const YearlyProgram::Step* const steps = program_.steps.data();
    Cursor cursor{{}, {}, steps + run.begin, steps + run.end};
    while (!run.aged && run.slots <= page_size
               ? age_until_tie<one_cost, true>(cursor, run.slots, t, spending)
               : age_until_tie<one_cost, false>(cursor, run.slots, t, spending)) {
      const Index i = cursor.step++->component;
      const Shorts failed = break_ties(i, t, draws_[i].of, cursor.threshold);
      settle(states_[i].of, failed, Shorts{}, cursor.failures);
      if constexpr (!one_cost) add_where_less(spending, failed, Shorts{}, fleet_.cm_cost[i]);
    }
    if constexpr (one_cost) {
      const double cm_cost = fleet_.cm_cost[steps[run.begin].component];
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) spending[lane] += cursor.failures[lane] * cm_cost;
    }
    return cursor.failures;
  }

  // The hot loop. It stands alone and calls nothing, so that its vectors stay in registers.
  template <bool one_cost, bool one_page>
  [[gnu::noinline]] bool age_until_tie(Cursor& cursor, int slots, Index t,
                                       PerLane<double>& year_spending) {
    Aligned<Shorts>* const states = states_.data();
    const Aligned<Shorts>* const draws = draws_.data();
    const std::int16_t* const tables = model_.thresholds[t % 2][0];
    const Index table_size = model_.thresholds[t % 2].columns();
    const double* const cm_cost = fleet_.cm_cost.data();
    const Shorts first_life = in_all_lanes(static_cast<int>(slot::fresh + t));
    const YearlyProgram::Step* step = cursor.step;
    const YearlyProgram::Step* const end = cursor.end;
    Shorts failures = cursor.failures;
    alignas(64) PerLane<double> spending;
    if constexpr (!one_cost) spending = year_spending;
    for (; step != end; ++step) {
      const Index i = step->component;
      const Shorts state = states[i].of;
      Shorts threshold;
      if constexpr (one_page) {
        threshold = look_up_page(tables + i * table_size, state);
      } else {
        threshold = look_up(tables + i * table_size, slots, state);
        threshold = state == first_life ? in_all_lanes(step->first_threshold) : threshold;
      }
      const Shorts drawn = draws[i].of;
      if (any_equal(drawn, threshold)) [[unlikely]] {
        cursor.threshold = threshold;
        break;
      }
      settle(states[i].of, drawn, threshold, failures);
      if constexpr (!one_cost) add_where_less(spending, drawn, threshold, cm_cost[i]);
    }
    if constexpr (!one_cost) year_spending = spending;
    cursor.failures = failures;
    cursor.step = step;
    return step != end;
  }

  // Returns -1 in the lanes that fail.
  [[nodiscard]] Shorts break_ties(Index i, Index t, Shorts drawn, Shorts threshold) const {
    Shorts failed = drawn < threshold;
    for (int lane = 0; lane < lanes; ++lane) {
      if (drawn[lane] != threshold[lane]) continue;
      const std::uint64_t position = tie_positions + (i << 20) + (t / 2 << 2) + lane % 4;
      const double chance = model_.chance(i, t, states_[i].of[lane]);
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
  int used_ = 0;                         // lanes that hold a scenario
  std::vector<Aligned<Shorts>> states_;  // these three by component
  std::vector<Aligned<Words>> words_;
  std::vector<Aligned<Shorts>> draws_;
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
