// With v a point's whitened correlations, and u the part of its trend that v leaves unexplained,
// in the orthonormal basis, its variance is 1 - v.v + u.u.
#include "kriging/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/require.hpp"

namespace overhaul::kriging {
namespace {

constexpr Index batch_rows = 192;

// Turns correlations into v, and writes u over zeros.
void whiten(const Design& design, ConstBlock terms, Block correlations, Block unexplained,
            const Heartbeat& heartbeat) {
  const Blas& blas = design.factor.blas();
  design.factor.solve_forward(correlations, heartbeat);
  blas.add_dots(1, terms, view(design.basis.recipe), unexplained);
  blas.add_dots(-1, correlations, view(design.basis.rows), unexplained);
}

// The same row for every point.
ConstBlock repeated(const std::vector<double>& row, Index times) {
  return {row.data(), times, std::ssize(row), 0};
}

// The gradient of trend * coefficients + correlations * weights.
void write_gradients(const Design& design, ConstBlock points, ConstBlock coefficients,
                     ConstBlock weights, Block gradients) {
  std::fill_n(gradients.cells, gradients.rows * gradients.stride, 0.0);
  design.trend.add_gradients(points, coefficients, gradients);
  design.correlation.add_gradients(points, weights, gradients);
}

// Minus half the gradient of the variance. Overwrites `whitened`.
void write_variance_slopes(const Design& design, ConstBlock points, Block whitened,
                           ConstBlock unexplained, Block gradients, const Heartbeat& heartbeat) {
  const Blas& blas = design.factor.blas();
  Matrix<double> coefficients(points.rows, design.terms());
  blas.add_product(-1, unexplained, view(design.basis.recipe), view(coefficients));
  blas.add_product(1, unexplained, view(design.basis.rows), whitened);
  design.factor.solve_backward(whitened, heartbeat);
  write_gradients(design, points, view(coefficients), whitened, gradients);
}

void predict_batch(const Posterior& posterior, ConstBlock points, Index first,
                   const Predictions& out, const Heartbeat& heartbeat) {
  const Design& design = *posterior.design;
  const Index count = points.rows;
  const Matrix<double> terms = design.trend.at(points);
  const Scratch room(count, design.size());
  const Block rows = room.block();
  for (Index i = 0; i < count; ++i) {  // row by row, while each is in the nearest cache
    design.correlation.fill(points.row_range(i, i + 1), rows.row_range(i, i + 1));
    out.means[first + i] =
        out.offset + (dot(terms[i], posterior.coefficients.data(), design.terms()) +
                      dot(rows[i], posterior.weights.data(), design.size()));
  }
  if (out.deviations == nullptr) return;

  Matrix<double> unexplained(count, design.terms());
  whiten(design, view(terms), rows, view(unexplained), heartbeat);
  for (Index i = 0; i < count; ++i) {
    const double variance = 1 - dot(rows[i], rows[i], design.size()) +
                            dot(unexplained[i], unexplained[i], design.terms());
    out.deviations[first + i] = out.prior_deviation * std::sqrt(std::max(variance, 0.0));
  }
  if (out.mean_gradients == nullptr) return;

  const auto batch_of = [&](double* gradients) {
    return Block{gradients + first * points.columns, count, points.columns, points.columns};
  };
  write_gradients(design, points, repeated(posterior.coefficients, count),
                  repeated(posterior.weights, count), batch_of(out.mean_gradients));
  const Block gradients = batch_of(out.deviation_gradients);
  write_variance_slopes(design, points, rows, view(unexplained), gradients, heartbeat);
  for (Index i = 0; i < count; ++i) {
    const double deviation = out.deviations[first + i];
    const double scale = deviation > 0 ? -out.prior_deviation * out.prior_deviation / deviation : 0;
    for (Index k = 0; k < points.columns; ++k) gradients[i][k] *= scale;
  }
}

// Calls `work` with the first and the end of each batch.
template <typename Work>
void in_batches(const Team& team, Index count, Index cost_of_each, const Work& work) {
  team.run(pieces(count, batch_rows), count * cost_of_each,
           [&](Index batch, const Heartbeat& heartbeat) {
             work(batch * batch_rows, std::min(count, (batch + 1) * batch_rows), heartbeat);
           });
}

}  // namespace

void predict(const Posterior& posterior, ConstBlock points, const Predictions& out,
             const Team& team) {
  const Design& design = *posterior.design;
  require(points.columns == design.inputs(), "expected one coordinate per input");
  const Index solve = out.deviations == nullptr ? 0 : design.size();
  in_batches(team, points.rows, design.size() * (design.correlation.cost() + solve),
             [&](Index begin, Index end, const Heartbeat& heartbeat) {
               predict_batch(posterior, points.row_range(begin, end), begin, out, heartbeat);
             });
}

void covariances(const Design& design, ConstBlock points, Block out, const Team& team) {
  require(points.columns == design.inputs(), "expected one coordinate per input");
  const Index count = points.rows;
  const Scratch room(count, design.size());
  const Block whitened = room.block();
  Matrix<double> unexplained(count, design.terms());
  in_batches(team, count, design.size() * (design.correlation.cost() + design.size()),
             [&](Index begin, Index end, const Heartbeat& heartbeat) {
               const ConstBlock batch = points.row_range(begin, end);
               design.correlation.fill(batch, whitened.row_range(begin, end));
               whiten(design, view(design.trend.at(batch)), whitened.row_range(begin, end),
                      view(unexplained).row_range(begin, end), heartbeat);
             });

  const Blas& blas = design.factor.blas();
  const Correlation prior(design.correlation.kernel(), points, design.set);
  in_batches(team, count, count * (prior.cost() + design.size()),
             [&](Index begin, Index end, const Heartbeat&) {
               const Block rows = out.row_range(begin, end).column_range(0, end);
               prior.fill(points.row_range(begin, end), rows);
               blas.add_dots(-1, whitened.row_range(begin, end), whitened.row_range(0, end), rows);
               blas.add_dots(1, view(unexplained).row_range(begin, end),
                             view(unexplained).row_range(0, end), rows);
             });
  for (Index i = 0; i < count; ++i) {
    out[i][i] = std::max(out[i][i], 0.0);
    for (Index j = 0; j < i; ++j) out[j][i] = out[i][j];
  }
}

}  // namespace overhaul::kriging
