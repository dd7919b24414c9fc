#include "direct_search/local_models.hpp"
#include "direct_search/tune.hpp"

namespace overhaul::direct_search {
namespace {

// Like Powell's BOBYQA, a fit changes the Hessian as little as the evaluations allow, so curvature
// builds up over many fits. The change is the solution of a linear system in this kernel, whose
// large first term leaves the gradient all but free.
double kernel(double product) { return product * (T(lin, 1e4) + product); }

// Unlike BOBYQA, it lets a point miss by a cubic remainder. Distant points then fade out, and
// badly placed ones do no harm.
double slack(double squares) {
  return T(cub, 1e-4) * squares * squares * squares + 1e-13 * kernel(squares) + T(nug, 0);
}

Matrix<double> identity(Index n) {
  Matrix<double> matrix(n, n);
  for (Index i = 0; i < n; ++i) matrix[i][i] = 1;
  return matrix;
}

}  // namespace

LocalModels::LocalModels(View unit, Index outputs)
    : unit_(unit.begin(), unit.end()),
      n_(std::ssize(unit)),
      most_neighbours_(std::min<Index>(T(mf, 1) * (n_ * (n_ + 3) / 2) + T(ma, 0),
                                       std::max<Index>(T(mcap, 80), 2 * n_))),
      points_(4 * most_neighbours_ + 16, n_),
      outputs_(points_.rows(), outputs),
      models_(outputs, Quadratic(n_)),
      metric_(identity(n_)),
      root_(identity(n_)) {}

void LocalModels::observe(View point, View outputs) {
  if (failed(outputs)) return;
  for (Index k = 0; k < std::min(observed_, points_.rows()); ++k) {
    if (std::ranges::equal(point, View(points_[k], n_))) return;
  }
  const Index row = observed_++ % points_.rows();
  std::ranges::copy(point, points_[row]);
  std::ranges::copy(outputs, outputs_[row]);
}

bool LocalModels::fit(const Evaluated& centre, double reach) {
  if (observed_ <= T(first, 1) * n_) return false;
  choose_neighbours(centre, reach);
  if (neighbours_.empty() || !factorise_kernel()) return false;
  for (Index output = 0; output < outputs_.columns(); ++output) {
    if (!fit_output(output, centre.outputs[output])) return false;
  }
  return true;
}

void LocalModels::choose_neighbours(const Evaluated& centre, double reach) {
  const Index known = std::min(observed_, points_.rows());
  Matrix<double> steps(known, n_);
  Matrix<double> shaped(known, n_);
  std::vector<std::pair<double, Index>> by_distance;
  for (Index k = 0; k < known; ++k) {
    for (Index i = 0; i < n_; ++i) steps[k][i] = (points_[k][i] - centre.point[i]) / unit_[i];
    for (Index i = 0; i < n_; ++i) shaped[k][i] = dot(root_[i], steps[k], n_) / reach;
    const double squares = dot(shaped[k], shaped[k], n_);
    if (squares > T(near, 1e-12) && squares < 1e40) by_distance.emplace_back(squares, k);
  }
  const Index count = std::min(std::ssize(by_distance), most_neighbours_);
  std::ranges::partial_sort(by_distance, by_distance.begin() + count);
  reach_ = reach;
  neighbours_.resize(count);
  steps_ = {count, n_};
  shaped_ = {count, n_};
  for (Index k = 0; k < count; ++k) {
    neighbours_[k] = by_distance[k].second;
    std::copy_n(steps[neighbours_[k]], n_, steps_[k]);
    std::copy_n(shaped[neighbours_[k]], n_, shaped_[k]);
  }
}

bool LocalModels::factorise_kernel() {
  const Index count = shaped_.rows();
  factor_ = {count, count};
  for (Index k = 0; k < count; ++k) {
    for (Index l = 0; l <= k; ++l) factor_[k][l] = kernel(dot(shaped_[k], shaped_[l], n_));
    factor_[k][k] += slack(dot(shaped_[k], shaped_[k], n_));
  }
  return factorise(factor_);
}

bool LocalModels::fit_output(Index output, double at_centre) {
  Quadratic& model = models_[output];
  const Index count = shaped_.rows();
  Vector weights(count);
  Vector bends(count);
  for (Index k = 0; k < count; ++k) {
    weights[k] = outputs_[neighbours_[k]][output] - at_centre;
    bends[k] = model.bend(steps_[k]);
  }
  solve_lower(factor_, weights);
  solve_lower(factor_, bends);
  // The old curvature counts only as far as the evaluations bear it out.
  const double borne_out = dot(weights, bends) / dot(bends, bends);
  const double kept = borne_out > 0 ? std::min(borne_out * T(keepf, 1), T(keep, 1)) : 0;
  add_multiple(weights.data(), -kept, bends.data(), count);
  solve_upper(factor_, weights);

  model.constant = at_centre;
  std::ranges::fill(model.gradient, 0);
  for (double& entry : model.hessian.cells()) entry *= kept;
  Vector pulled(n_);
  for (Index k = 0; k < count; ++k) {
    std::ranges::fill(pulled, 0);
    for (Index i = 0; i < n_; ++i)
      add_multiple(pulled.data(), shaped_[k][i] / reach_, root_[i], n_);
    add_multiple(model.gradient.data(), T(lin, 1e4) * weights[k], pulled.data(), n_);
    for (Index i = 0; i < n_; ++i) {
      add_multiple(model.hessian[i], 2 * weights[k] * pulled[i], pulled.data(), n_);
    }
  }
  if (std::isfinite(norm(model.gradient) + norm(model.hessian.cells()))) return true;
  model = Quadratic(n_);
  return false;
}

double LocalModels::doubt(View step) const {
  Vector shaped = times(root_, step);
  for (double& entry : shaped) entry /= reach_;
  Vector links = times(shaped_, shaped);
  for (double& link : links) link = kernel(link);
  solve_lower(factor_, links);
  return std::sqrt(std::max(kernel(dot(shaped, shaped)) - dot(links, links), 0.0));
}

void LocalModels::reshape_metric() {
  if (T(rate, 0.3) == 0) return;
  // The curvature as the present metric sees it; a step is taken towards making it round.
  const Index n = n_;
  Spectrum curvature = spectrum_of(models_[0].hessian);
  double largest = 0;
  for (const double value : curvature.values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return;
  const double floor =
      std::max(largest * T(cond, 1e-6), T(gfl, 0) * norm(models_[0].gradient) / reach_);
  double mean_log = 0, top = -infinity;
  for (double& value : curvature.values) {
    value = T(power, 0.5) * std::log(std::abs(value) + floor);
    mean_log += value / static_cast<double>(n);
    top = std::max(top, value);
  }
  mean_log += T(top, 0) * (top - mean_log);
  const double rate = T(rate, 0.3);
  for (double& entry : metric_.cells()) entry *= 1 - rate;
  for (Index k = 0; k < n; ++k) {
    const double weight = rate * std::exp(curvature.values[k] - mean_log);
    for (Index i = 0; i < n; ++i) {
      add_multiple(metric_[i], weight * curvature.vectors[k][i], curvature.vectors[k], n);
    }
  }
  Matrix<double> factor = metric_;
  if (!factorise(factor)) return;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) root_[j][i] = factor[i][j];
  }
}

}  // namespace overhaul::direct_search
