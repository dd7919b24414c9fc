#include "planning/paths.hpp"

#include <algorithm>

namespace overhaul {

PathFinder::PathFinder(const Grid& grid)
    : grid_(grid), arcs_(grid.dates() + 1, grid.dates() + 1), value_(grid.dates() + 1) {}

double PathFinder::cheapest(Index component, std::span<const Charge> charges,
                            const double* pm_price, bool periodic, std::uint8_t* pms) {
  price_arcs(component, charges);
  std::fill_n(pms, grid_.dates(), 0);
  return periodic ? best_period(pm_price, pms) : best_path(pm_price, pms);
}

void PathFinder::price_arcs(Index component, std::span<const Charge> charges) {
  const Index stride = grid_.cells_per_date;
  for (Index date = 0; date < grid_.dates(); ++date) {
    double* const arcs = arcs_[date + 1];
    std::copy_n(arcs_[date], date + 1, arcs);
    arcs[date + 1] = 0;
    const Index end = date + 1 == grid_.dates() ? grid_.cells() : (date + 1) * stride;
    for (Index cell = date * stride; cell < end; ++cell) {
      const Index born = cell < grid_.birth(date) ? date : date + 1;
      for (const Charge& charge : charges) {
        const double price = charge.price[cell];
        const double* const from_new = charge.renewals->from_new[component];
        const Index oldest = cell - grid_.birth(0);
        arcs[0] += price * charge.renewals->from_start[component][cell];
        for (Index a = 0; a < born; ++a) arcs[a + 1] += price * from_new[oldest - a * stride];
      }
    }
  }
}

double PathFinder::best_path(const double* pm_price, std::uint8_t* pms) {
  const Index dates = grid_.dates();
  double best = 0;
  value_[0] = 0;
  for (Index date = 0; date <= dates; ++date) {
    const double* const arcs = arcs_[date];
    best = arcs[0];
#pragma omp simd reduction(min : best)
    for (Index from = 1; from <= date; ++from) best = std::min(best, value_[from] + arcs[from]);
    if (date < dates) value_[date + 1] = best + pm_price[date];
  }
  // Among equal paths, that with the earliest last PM, so that a useless free PM is left out.
  for (Index date = dates; date > 0;) {
    Index chosen = 0;
    for (Index from = 1; from <= date; ++from) {
      const double cost = value_[from] + arcs_[date][from];
      if (cost < (value_[chosen] + arcs_[date][chosen]) * (1 - 1e-12)) chosen = from;
    }
    if (chosen == 0) break;
    date = chosen - 1;
    pms[date] = 1;
  }
  return best;
}

double PathFinder::best_period(const double* pm_price, std::uint8_t* pms) {
  const Index dates = grid_.dates();
  double best = arcs_[dates][0];
  Index best_first = dates;
  Index best_period = 1;
  for (Index period = 1; period <= dates; ++period) {
    for (Index date = dates - 1; date >= 0; --date) {
      const Index next = std::min(date + period, dates);
      value_[date] = pm_price[date] + arcs_[next][date + 1] + (next < dates ? value_[next] : 0);
      const double cost = arcs_[date][0] + value_[date];
      if (cost < best * (1 - 1e-12)) {
        best = cost;
        best_first = date;
        best_period = period;
      }
    }
  }
  for (Index date = best_first; date < dates; date += best_period) pms[date] = 1;
  return best;
}

void failures_along(const Grid& grid, const Renewals& renewals, Index component,
                    const std::uint8_t* pms, double* failures) {
  const double* life = renewals.from_start[component];
  Index birth = 0;
  for (Index date = 0; date < grid.dates(); ++date) {
    if (pms[date] == 0) continue;
    const Index cell = date * grid.cells_per_date;
    std::copy(life, life + (cell - birth), failures + birth);
    failures[cell] = 0;
    life = renewals.from_new[component];
    birth = grid.birth(date);
  }
  std::copy(life, life + (grid.cells() - birth), failures + birth);
}

LeadWindow::LeadWindow(const Grid& grid, double lead_time)
    : begin_(grid.cells()), end_share_(grid.yearly ? 0 : 0.5), running_(grid.cells() + 1) {
  for (Index cell = 0; cell < grid.cells(); ++cell) {
    const double begin =
        std::max(static_cast<double>(cell) + end_share_ - lead_time / grid.cell_length, 0.0);
    const auto whole = static_cast<Index>(begin);
    begin_[cell] = {whole, begin - static_cast<double>(whole)};
  }
}

void LeadWindow::count(const double* failures, double* open_orders) {
  double before = 0;
  for (Index cell = 0; cell < std::ssize(begin_); ++cell) {
    running_[cell] = before;
    const auto [first, share] = begin_[cell];
    open_orders[cell] =
        (before - running_[first]) + (end_share_ * failures[cell] - share * failures[first]);
    before += failures[cell];
  }
}

void LeadWindow::charge(const double* check_price, double* failure_price) {
  std::ranges::fill(running_, 0.0);
  double later = 0;  // the prices of the checks that cover the whole cell
  for (Index cell = std::ssize(begin_) - 1; cell >= 0; --cell) {
    const auto [first, share] = begin_[cell];
    const double price = check_price[cell];
    failure_price[cell] += later + end_share_ * price;
    failure_price[first] -= share * price;
    running_[first] += price;
    later += price - running_[cell];
  }
}

}  // namespace overhaul
