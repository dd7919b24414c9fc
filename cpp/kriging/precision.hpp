// What needs the inverse of the correlation matrix: the likelihood's gradient and leave-one-out.
// Both take it a strip of rows at a time, and never hold it whole.
#pragma once

#include <vector>

#include "kriging/posterior.hpp"

namespace overhaul::kriging {

// Derivatives of minus the log-likelihood, with the trend at its best.
struct LikelihoodSlopes {
  std::vector<double> by_parameters;  // the logarithm of each length, and then the power
  std::vector<double> by_diagonal;    // each term added to the diagonal of the correlations
};

LikelihoodSlopes likelihood_slopes(const Posterior& posterior, double variance, const Team& team);

// One over the variance of each response given all the others, the trend being estimated anew
// (Dubrule, "Cross validation of kriging in a unique neighborhood"). The error of that prediction
// is the point's weight over its precision.
std::vector<double> left_out_precisions(const Design& design, const Team& team);

}  // namespace overhaul::kriging
