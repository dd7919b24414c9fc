#include "simulation/model.hpp"

#include <algorithm>

#include "runtime/require.hpp"

namespace overhaul {

std::vector<std::vector<int>> Fleet::members() const {
  std::vector<std::vector<int>> by_stock(stocks());
  for (int i = 0; i < components(); ++i) by_stock[stock[i]].push_back(i);
  return by_stock;
}

std::vector<double> Fleet::discounts() const {
  std::vector<double> factors(years() + 1, 1.0);
  for (Index year = 0; year < years(); ++year) {
    factors[year + 1] = factors[year] / (1 + discount_rate);
  }
  return factors;
}

void Fleet::validate() const {
  require(horizon > 0 && horizon <= 30000, "the horizon is out of range");
  require(stock.size() == cm_cost.size() && unit.size() == cm_cost.size(),
          "component arrays differ in length");
  require(lead_time.size() == spares.size(), "stock arrays differ in length");
  for (Index i = 0; i < components(); ++i) {
    require(stock[i] >= 0 && stock[i] < stocks(), "unknown stock");
    require(unit[i] >= 0 && unit[i] < units(), "unknown unit");
  }
  for (Index k = 0; k < stocks(); ++k) {
    require(spares[k] >= 0 && lead_time[k] >= 0, "negative spares or lead time");
  }
}

std::vector<std::vector<double>> dates_by_item(std::span<const double> dates,
                                               std::span<const int> items, Index item_count,
                                               double horizon) {
  require(dates.size() == items.size(), "dates and items differ in length");
  std::vector<std::vector<double>> lists(item_count);
  for (std::size_t row = 0; row < dates.size(); ++row) {
    require(items[row] >= 0 && items[row] < item_count, "unknown item");
    require(dates[row] >= 0 && dates[row] < horizon, "a date lies outside the horizon");
    lists[items[row]].push_back(dates[row]);
  }
  for (auto& list : lists) std::ranges::sort(list);
  return lists;
}

}  // namespace overhaul
