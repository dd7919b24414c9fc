#include "kriging/trend.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace overhaul::kriging {

Index Trend::terms(Index inputs) const {
  if (degree < 1) return degree + 1;
  return degree == 1 ? inputs + 1 : (inputs + 1) * (inputs + 2) / 2;
}

Matrix<double> Trend::at(ConstBlock points) const {
  const Index inputs = points.columns;
  Matrix<double> values(points.rows, terms(inputs), 1);
  if (degree < 1) return values;
  for (Index i = 0; i < points.rows; ++i) {
    const double* const x = points[i];
    double* term = std::copy_n(x, inputs, values[i] + 1);
    for (Index k = 0; degree == 2 && k < inputs; ++k) {
      for (Index l = 0; l <= k; ++l) *term++ = x[k] * x[l];
    }
  }
  return values;
}

void Trend::add_gradients(ConstBlock points, ConstBlock coefficients, Block gradients) const {
  if (degree < 1) return;
  for (Index i = 0; i < points.rows; ++i) {
    const double* coefficient = coefficients[i] + 1;
    for (Index k = 0; k < points.columns; ++k) gradients[i][k] += *coefficient++;
    for (Index k = 0; degree == 2 && k < points.columns; ++k) {
      for (Index l = 0; l <= k; ++l, ++coefficient) {
        gradients[i][k] += *coefficient * points[i][l];
        gradients[i][l] += *coefficient * points[i][k];
      }
    }
  }
}

// Gram and Schmidt's method, whose second pass removes the rounding errors of the first.
Basis orthonormalised(const Blas& blas, Matrix<double> rows) {
  constexpr double dependent = 1e-8;
  const Index count = rows.rows();
  const Index width = rows.columns();
  Matrix<double> recipe(count, count);
  for (Index i = 0; i < count; ++i) {
    const Block row = view(rows).row_range(i, i + 1);
    const Block earlier = view(rows).row_range(0, i);
    const double norm_before = std::sqrt(dot(row[0], row[0], width));
    recipe[i][i] = 1;
    for (int pass = 0; pass < 2; ++pass) {
      std::vector<double> overlaps(i);
      blas.add_dots(1, row, earlier, as_row(overlaps));
      blas.add_product(-1, as_row(overlaps), earlier, row);
      blas.add_product(-1, as_row(overlaps), view(recipe).row_range(0, i),
                       view(recipe).row_range(i, i + 1));
    }
    const double norm = std::sqrt(dot(row[0], row[0], width));
    const double scale = norm > dependent * norm_before ? 1 / norm : 0;
    for (Index j = 0; j < width; ++j) rows[i][j] *= scale;
    for (Index j = 0; j <= i; ++j) recipe[i][j] *= scale;
  }
  return {std::move(rows), std::move(recipe)};
}

}  // namespace overhaul::kriging
