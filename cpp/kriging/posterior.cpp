#include "kriging/posterior.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "runtime/require.hpp"

namespace overhaul::kriging {
namespace {

std::shared_ptr<Design> assemble(Matrix<double> points, InstructionSet set, Correlation correlation,
                                 std::optional<Factor> factor, Trend trend) {
  if (!factor) return nullptr;
  const Matrix<double> terms = trend.at(view(points));
  Matrix<double> whitened(terms.columns(), terms.rows());
  for (Index i = 0; i < terms.rows(); ++i) {
    for (Index term = 0; term < terms.columns(); ++term) whitened[term][i] = terms[i][term];
  }
  factor->solve_forward(view(whitened));
  Basis basis = orthonormalised(factor->blas(), std::move(whitened));
  return std::make_shared<Design>(Design{std::move(points), set, std::move(correlation),
                                         std::move(*factor), trend, std::move(basis)});
}

}  // namespace

std::shared_ptr<Design> make_design(const Blas& blas, Matrix<double> points, Kernel kernel,
                                    Trend trend, std::span<const double> diagonal,
                                    InstructionSet set, const Team& team) {
  require(points.rows() > 0 && points.columns() > 0, "expected a point and an input");
  require(std::ssize(diagonal) == points.rows(), "expected one diagonal term per point");
  require(trend.degree >= -1 && trend.degree <= 2, "no trend has this degree");
  Correlation correlation(std::move(kernel), view(points), set);
  auto factor = Factor::of(blas, set, correlation, view(points), diagonal, team);
  return assemble(std::move(points), set, std::move(correlation), std::move(factor), trend);
}

std::shared_ptr<Design> extended(const Design& design, std::span<const double> point,
                                 double diagonal) {
  require(std::ssize(point) == design.inputs(), "expected one coordinate per input");
  Matrix<double> points(design.size() + 1, design.inputs());
  std::ranges::copy(point, std::ranges::copy(design.points.cells(), points[0]).out);
  Correlation correlation(design.correlation.kernel(), view(points), design.set);
  auto factor = design.factor.extended(correlation, as_const_row(point), diagonal);
  return assemble(std::move(points), design.set, std::move(correlation), std::move(factor),
                  design.trend);
}

Posterior::Posterior(std::shared_ptr<const Design> given, std::span<const double> responses)
    : design(std::move(given)),
      coefficients(design->terms()),
      weights(responses.begin(), responses.end()) {
  require(std::ssize(responses) == design->size(), "expected one response per point");
  const Blas& blas = design->factor.blas();
  const Block residuals = as_row(weights);
  design->factor.solve_forward(residuals);
  std::vector<double> overlaps(design->terms());
  blas.add_dots(1, residuals, view(design->basis.rows), as_row(overlaps));
  blas.add_product(-1, as_row(overlaps), view(design->basis.rows), residuals);
  blas.add_product(1, as_row(overlaps), view(design->basis.recipe), as_row(coefficients));
  misfit = dot(residuals[0], residuals[0], design->size());
  design->factor.solve_backward(residuals);
}

}  // namespace overhaul::kriging
