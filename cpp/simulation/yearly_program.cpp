#include "simulation/yearly_program.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <memory>
#include <utility>

#include "runtime/random.hpp"
#include "runtime/require.hpp"

namespace overhaul {
namespace {

constexpr int draw_levels = 65536;

int whole_levels(double chance) {
  return std::min(static_cast<int>(chance * draw_levels), draw_levels - 1);
}

double chance_since_draw(const double* by_age, Index age, Index year) {
  if (year % 2 == 0 || age == 0) return by_age[age];
  return by_age[age - 1] + (1 - by_age[age - 1]) * by_age[age];
}

// Numbers the distinct rows in order of first appearance, and returns each row's number.
std::vector<int> number_rows(const Matrix<double>& rows) {
  const auto before = [&](Index a, Index b) {
    return std::memcmp(rows[a], rows[b], rows.columns() * sizeof(double)) < 0;
  };
  std::map<Index, int, decltype(before)> seen(before);
  std::vector<int> numbers(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    numbers[i] = seen.try_emplace(i, static_cast<int>(seen.size())).first->second;
  }
  return numbers;
}

// A step with what decides its run. Nothing here may depend on the instruction set, because the
// runs fix the order in which costs are added.
struct Candidate {
  YearlyProgram::Step step;
  std::int16_t first_threshold;
  int slots;
  bool aged;

  static constexpr int kinds = 6;
  [[nodiscard]] int kind() const {
    return static_cast<int>(slots > 8) + static_cast<int>(slots > 32) + (aged ? 3 : 0);
  }
};

void add_runs(YearlyProgram& program, std::span<const Candidate> candidates, bool one_cost) {
  while (!candidates.empty()) {
    const Index length = std::min(std::ssize(candidates), YearlyProgram::Run::longest);
    const Index begin = std::ssize(program.steps);
    int slots = 0;
    bool one_law = true;
    for (const Candidate& candidate : candidates.first(length)) {
      program.steps.push_back(candidate.step);
      program.first_thresholds.push_back(candidate.first_threshold);
      slots = std::max(slots, candidate.slots);
      one_law = one_law && candidate.step.table == candidates[0].step.table;
    }
    program.runs.push_back({begin, begin + length, slots, candidates[0].aged, one_cost, one_law});
    candidates = candidates.subspan(length);
  }
}

// Takes candidates of one kind, sorted by cost, and gives each common cost a run of its own.
void add_runs_by_cost(YearlyProgram& program, std::vector<Candidate>& candidates) {
  constexpr Index worth_counting = 6;
  const auto cost = [&](const Candidate& candidate) {
    return program.model->fleet.cm_cost[candidate.step.component];
  };
  auto mixed_end = candidates.begin();
  for (auto same = candidates.begin(); same != candidates.end();) {
    const auto next = std::find_if(
        same, candidates.end(), [&](const Candidate& other) { return cost(other) != cost(*same); });
    if (next - same >= worth_counting) {
      add_runs(program, {same, next}, true);
    } else {
      for (; same != next; ++same) *mixed_end++ = *same;
    }
    same = next;
  }
  add_runs(program, {candidates.begin(), mixed_end}, false);
}

}  // namespace

std::int16_t threshold_of(double chance) {
  return static_cast<std::int16_t>(whole_levels(chance) - draw_levels / 2);
}

bool wins_tie(double chance, std::uint64_t word) {
  return to_uniform(word) < chance * draw_levels - whole_levels(chance);
}

YearlyModel::YearlyModel(Fleet checked_fleet, Matrix<double> by_age, Matrix<double> by_year)
    : fleet(std::move(checked_fleet)),
      new_chance(std::move(by_age)),
      first_chance(std::move(by_year)),
      law(number_rows(new_chance)),
      members(fleet.members()),
      discounts(fleet.discounts()) {
  for (const auto* chances : {&new_chance, &first_chance}) {
    require(chances->rows() == fleet.components() && chances->columns() == fleet.years(),
            "chances need a row per component and a column per year");
    require(std::ranges::all_of(chances->cells(), [](double p) { return p >= 0 && p <= 1; }),
            "a chance lies outside [0, 1]");
  }
  // An odd number of cache lines spreads the rows over all the sets of the cache.
  const Index row_size = (((fleet.years() + slot::fresh + 31) / 32) | 1) * 32;
  for (const int parity : {0, 1}) {
    thresholds[parity] = {law.empty() ? 0 : std::ranges::max(law) + 1, row_size, threshold_of(0)};
    for (int i = 0, filled = 0; i < fleet.components(); ++i) {
      if (law[i] < filled) continue;
      for (Index age = 0; age < fleet.years(); ++age) {
        thresholds[parity][filled][slot::fresh + age] =
            threshold_of(chance_since_draw(new_chance[i], age, parity));
      }
      ++filled;
    }
  }
}

double YearlyModel::chance(Index component, Index year, int birth) const {
  const Index age = year - birth;
  if (age < 0) return 0;
  return chance_since_draw((age == year ? first_chance : new_chance)[component], age, year);
}

Simulation YearlyModel::prepare(const Actions& actions, InstructionSet set) const {
  return [kernel = OVERHAUL_KERNEL(set, simulate_years),
          program = std::make_shared<const YearlyProgram>(*this, actions)](
             const Scenarios& scenarios, Tally& tally, const Heartbeat& heartbeat) {
    kernel(*program, scenarios, tally, heartbeat);
  };
}

YearlyProgram::YearlyProgram(const YearlyModel& source, const Actions& actions)
    : model(&source),
      stock_years(source.fleet.years(), source.fleet.stocks()),
      pms_at(source.fleet.years()) {
  const Fleet& fleet = source.fleet;
  for (int i = 0; i < fleet.components(); ++i) {
    for (const double date : actions.pms[i]) pms_at[static_cast<Index>(date)].push_back(i);
  }
  auto by_cost = source.members;
  for (Index k = 0; k < fleet.stocks(); ++k) {
    std::ranges::stable_sort(by_cost[k], {}, [&](int i) { return fleet.cm_cost[i]; });
    for (const double date : actions.purchases[k]) {
      const double arrival = date + fleet.lead_time[k];
      if (arrival < fleet.horizon) ++stock_years[static_cast<Index>(arrival)][k].bought;
    }
  }

  steps.reserve(fleet.components() * fleet.years());
  first_thresholds.reserve(steps.capacity());
  std::vector<int> last_pm(fleet.components(), -1);
  std::vector<std::vector<Candidate>> by_kind(Candidate::kinds);
  for (int year = 0; year < fleet.years(); ++year) {
    for (const int i : pms_at[year]) last_pm[i] = year;
    for (Index k = 0; k < fleet.stocks(); ++k) {
      for (const int i : by_cost[k]) {
        if (last_pm[i] == year) continue;
        const std::int16_t first = threshold_of(source.chance(i, year, 0));
        const Matrix<std::int16_t>& thresholds = source.thresholds[year % 2];
        const Candidate candidate{
            .step = {i, source.law[i] * static_cast<int>(thresholds.columns())},
            .first_threshold = first,
            .slots = slot::fresh + year - last_pm[i],
            .aged = last_pm[i] < 0 && first != thresholds[source.law[i]][slot::fresh + year]};
        by_kind[candidate.kind()].push_back(candidate);
      }
      stock_years[year][k].order_date = static_cast<int>(std::max(year - fleet.lead_time[k], 0.0));
      stock_years[year][k].begin = std::ssize(runs);
      for (auto& candidates : by_kind) {
        add_runs_by_cost(*this, candidates);
        candidates.clear();
      }
      stock_years[year][k].end = std::ssize(runs);
    }
  }
}

}  // namespace overhaul
