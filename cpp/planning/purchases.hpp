// When to buy the spares of one stock.
#pragma once

#include <span>
#include <vector>

#include "runtime/matrix.hpp"

namespace overhaul {

struct Purchases {
  std::vector<int> by_date;
  double cost;  // infinite if the wanted total cannot be bought
};

// Minimises the prices paid plus holding[date][number bought up to and on that date], buying at
// most `most` on each date. A negative `total` leaves the number free.
Purchases cheapest_purchases(const Matrix<double>& holding, std::span<const double> price,
                             std::span<const int> most, Index total);

}  // namespace overhaul
