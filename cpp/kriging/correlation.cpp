#include "kriging/correlation.hpp"

#include <algorithm>
#include <utility>

#include "runtime/require.hpp"

namespace overhaul::kriging {

Correlation::Correlation(Kernel kernel, ConstBlock design, InstructionSet set)
    : kernel_(std::move(kernel)),
      design_(design.columns, (design.rows / Pairs::padding + 2) * Pairs::padding),
      correlate_(OVERHAUL_KERNEL(set, correlate)),
      add_slopes_(OVERHAUL_KERNEL(set, add_slopes)) {
  require(inputs() == design.columns, "expected one length per input");
  for (Index k = 0; k < inputs(); ++k) {
    for (Index j = 0; j < design.rows; ++j) design_[k][j] = design[j][k] / kernel_.lengths[k];
  }
}

Pairs Correlation::pairs(const double* point, Index begin, Index end,
                         std::vector<double>& scaled) const {
  scaled.resize(inputs());
  for (Index k = 0; k < inputs(); ++k) scaled[k] = point[k] / kernel_.lengths[k];
  return {kernel_, scaled.data(), view(design_).column_range(begin, end)};
}

void Correlation::fill(ConstBlock points, Block rows) const {
  std::vector<double> scaled;
  for (Index i = 0; i < points.rows; ++i) {
    correlate_(pairs(points[i], 0, rows.columns, scaled), rows[i]);
  }
}

void Correlation::fill_lower(ConstBlock points, Index first, Block rows) const {
  std::vector<double> scaled;
  for (Index i = 0; i < points.rows; ++i) {
    correlate_(pairs(points[i], 0, first + i, scaled), rows[i]);
    rows[i][first + i] = 1;
  }
}

void Correlation::add_gradients(ConstBlock points, ConstBlock weights, Block gradients) const {
  std::vector<double> scaled;
  std::vector<double> sums(inputs());
  for (Index i = 0; i < points.rows; ++i) {
    std::ranges::fill(sums, 0);
    add_slopes_(pairs(points[i], 0, weights.columns, scaled), By::point, weights[i], sums.data());
    for (Index k = 0; k < inputs(); ++k) gradients[i][k] += sums[k] / kernel_.lengths[k];
  }
}

void Correlation::add_parameter_slopes(ConstBlock points, Index first, ConstBlock weights,
                                       double* sums) const {
  std::vector<double> scaled;
  for (Index i = 0; i < points.rows; ++i) {
    add_slopes_(pairs(points[i], first + i + 1, first + weights.columns, scaled), By::parameters,
                weights[i] + i + 1, sums);
  }
}

}  // namespace overhaul::kriging
