// The law of the process at new points.
#pragma once

#include "kriging/posterior.hpp"

namespace overhaul::kriging {

// Where to write, with one row per point. What is null is not computed: the deviations may be,
// and so may the two gradients together, which need the deviations.
struct Predictions {
  double offset = 0;  // added to the means
  double prior_deviation = 1;
  double* means = nullptr;
  double* deviations = nullptr;
  double* mean_gradients = nullptr;
  double* deviation_gradients = nullptr;
};

// Works through the points in batches, so its memory does not grow with their number.
void predict(const Posterior& posterior, ConstBlock points, const Predictions& out,
             const Team& team);

// For a unit variance.
void covariances(const Design& design, ConstBlock points, Block out, const Team& team);

}  // namespace overhaul::kriging
