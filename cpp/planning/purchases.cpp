#include "planning/purchases.hpp"

#include <algorithm>
#include <deque>
#include <limits>

#include "runtime/require.hpp"

namespace overhaul {

Purchases cheapest_purchases(const Matrix<double>& holding, std::span<const double> price,
                             std::span<const int> most, Index total) {
  const Index dates = holding.rows();
  const Index counts = holding.columns();
  require(std::ssize(price) == dates && std::ssize(most) == dates && total < counts && counts > 0,
          "purchase tables differ in shape");
  Matrix<double> value(dates + 1, counts, std::numeric_limits<double>::infinity());
  Matrix<Index> held_before(dates, counts);
  value[0][0] = 0;
  for (Index date = 0; date < dates; ++date) {
    std::deque<Index> starts;  // within reach, and the cheapest first
    for (Index count = 0; count < counts; ++count) {
      const auto from = [&](Index start) {
        return value[date][start] + price[date] * static_cast<double>(count - start);
      };
      // On a tie, buy later.
      while (!starts.empty() && from(starts.back()) > from(count)) starts.pop_back();
      starts.push_back(count);
      if (count - starts.front() > std::max(most[date], 0)) starts.pop_front();
      held_before[date][count] = starts.front();
      value[date + 1][count] = from(starts.front()) + holding[date][count];
    }
  }
  const double* const last = value[dates];
  Index count = total < 0 ? std::min_element(last, last + counts) - last : total;
  Purchases purchases{.by_date = std::vector<int>(dates), .cost = last[count]};
  for (Index date = dates - 1; date >= 0; --date) {
    purchases.by_date[date] = static_cast<int>(count - held_before[date][count]);
    count = held_before[date][count];
  }
  return purchases;
}

}  // namespace overhaul
