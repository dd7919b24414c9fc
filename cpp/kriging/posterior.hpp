// A Gaussian process of unit variance, given its responses at the points of a design.
//
// With C = L L' the correlations and F the terms of the trend, "whitened" means multiplied by
// inverse(L). Least squares on whitened terms and responses gives the trend's coefficients.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kriging/factor.hpp"
#include "kriging/trend.hpp"

namespace overhaul::kriging {

// All that does not depend on the responses.
struct Design {
  Matrix<double> points;
  InstructionSet set;
  Correlation correlation;
  Factor factor;
  Trend trend;
  Basis basis;  // of the whitened terms

  [[nodiscard]] Index size() const { return points.rows(); }
  [[nodiscard]] Index inputs() const { return points.columns(); }
  [[nodiscard]] Index terms() const { return basis.rows.rows(); }
};

// Both return null if rounding errors swamp the `diagonal`: the nugget and the noise.
std::shared_ptr<Design> make_design(const Blas& blas, Matrix<double> points, Kernel kernel,
                                    Trend trend, std::span<const double> diagonal,
                                    InstructionSet set, const Team& team);
std::shared_ptr<Design> extended(const Design& design, std::span<const double> point,
                                 double diagonal);

struct Posterior {
  Posterior(std::shared_ptr<const Design> given, std::span<const double> responses);

  std::shared_ptr<const Design> design;
  std::vector<double> coefficients;  // of the trend
  std::vector<double> weights;       // inverse(C) times the residuals from the trend
  double misfit = 0;                 // the sum of the squared whitened residuals
};

}  // namespace overhaul::kriging
