#include "kriging/precision.hpp"

#include <algorithm>

namespace overhaul::kriging {
namespace {

// Tall strips suit BLAS, but each wastes work on the zeros of its first square.
Index strip_rows(Index size) { return std::clamp<Index>(size / 256 * 32, 32, 128); }

// Calls `work` with each strip of rows of inverse(L'), from its diagonal on, and its first row.
template <typename Work>
void for_each_strip(const Design& design, const Team& team, const Work& work) {
  const Index size = design.size();
  const Index height = strip_rows(size);
  team.run(pieces(size, height), size * size * (size + design.correlation.cost()) / 2,
           [&](Index index, const Heartbeat& heartbeat) {
             const Index first = index * height;
             const Scratch room(std::min(height, size - first), size - first);
             const Block strip = room.block();
             for (Index i = 0; i < strip.rows; ++i) {
               std::fill_n(strip[i], strip.columns, 0.0);
               strip[i][i] = 1;
             }
             design.factor.solve_forward(strip, heartbeat);
             work(strip, first, heartbeat);
           });
}

}  // namespace

// Each derivative is half the sum over all cells of (inverse(C) - w w' / variance) * dC.
LikelihoodSlopes likelihood_slopes(const Posterior& posterior, double variance, const Team& team) {
  const Design& design = *posterior.design;
  const Index parameters = design.inputs() + 1;
  const Index height = strip_rows(design.size());
  LikelihoodSlopes slopes{std::vector<double>(parameters), std::vector<double>(design.size())};
  Matrix<double> by_strip(pieces(design.size(), height), stride_for(parameters));
  for_each_strip(design, team, [&](Block strip, Index first, const Heartbeat& heartbeat) {
    design.factor.solve_backward(strip, heartbeat);
    const double* const weights = posterior.weights.data() + first;
    for (Index i = 0; i < strip.rows; ++i) {
      const double scaled = weights[i] / variance;
      double* const row = strip[i];
#pragma omp simd
      for (Index j = i; j < strip.columns; ++j) row[j] -= scaled * weights[j];
      slopes.by_diagonal[first + i] = row[i] / 2;
    }
    design.correlation.add_parameter_slopes(
        view(design.points).row_range(first, first + strip.rows), first, strip,
        by_strip[first / height]);
  });
  for (Index strip = 0; strip < by_strip.rows(); ++strip) {
    for (Index k = 0; k < parameters; ++k) slopes.by_parameters[k] += by_strip[strip][k];
  }
  return slopes;
}

std::vector<double> left_out_precisions(const Design& design, const Team& team) {
  std::vector<double> precisions(design.size());
  for_each_strip(design, team, [&](Block strip, Index first, const Heartbeat&) {
    Matrix<double> overlaps(strip.rows, design.terms());
    design.factor.blas().add_dots(
        1, strip, view(design.basis.rows).column_range(first, design.size()), view(overlaps));
    for (Index i = 0; i < strip.rows; ++i) {
      const double whole = dot(strip[i], strip[i], strip.columns);
      // Nothing is left but rounding when a term of the trend rests on this point alone.
      precisions[first + i] =
          std::max(whole - dot(overlaps[i], overlaps[i], design.terms()), 1e-15 * whole);
    }
  });
  return precisions;
}

}  // namespace overhaul::kriging
