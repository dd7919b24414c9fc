#include "direct_search/model_search.hpp"
#include "direct_search/tune.hpp"

namespace overhaul::direct_search {
namespace {

double violation_of(View outputs) {
  double sum = 0;
  for (const double constraint : outputs.subspan(1)) sum += breach(constraint);
  return sum;
}

Vector values_of(const std::vector<Quadratic>& models, View step) {
  Vector values(models.size());
  std::ranges::transform(models, values.begin(), [&](const Quadratic& m) { return m.at(step); });
  return values;
}

// The fall in the objective, or in the violation while there is one.
double gain(View from, View to) {
  const double violation = violation_of(from);
  return violation > 0 ? std::sqrt(violation) - std::sqrt(violation_of(to)) : from[0] - to[0];
}

}  // namespace

ModelSearch::ModelSearch(const MadsSettings& settings)
    : settings_(settings),
      local_(settings.unit, 1 + std::ssize(settings.extreme)),
      margins_(1 + settings.extreme.size()) {}

void ModelSearch::observe(View point, View outputs) {
  local_.observe(point, outputs);
  stale_ = true;
}

bool ModelSearch::refit(const Evaluated& centre, double frame) {
  if (!stale_) return fitted_;
  stale_ = false;
  radius_ = std::max(radius_, T(rmin, 0.5) * frame);
  if (fitted_ && ++fits_ % std::max<Index>(1, settings_.space.size() * T(every, 0.5)) == 0)
    local_.reshape_metric();
  fitted_ = local_.fit(centre, T(reachr, 1) ? radius_ : frame);
  return fitted_;
}

Vector ModelSearch::step_between(View centre, View point) const {
  Vector step(centre.size());
  for (std::size_t i = 0; i < step.size(); ++i)
    step[i] = (point[i] - centre[i]) / settings_.unit[i];
  return step;
}

Vector ModelSearch::minimise(View centre) {
  const Space& space = settings_.space;
  TrustRegion region{step_between(centre, space.lower), step_between(centre, space.upper),
                     &local_.metric(), radius_};
  std::vector<Quadratic> models = local_.models();
  for (std::size_t j = 1; j < models.size(); ++j) {
    models[j].constant += margins_[j] + 1e-7 * radius_ * norm(models[j].gradient);
  }
  Vector step = minimise_models(models, region);
  const Index integers = std::ranges::count(space.integer, 1);
  if (integers == 0 || integers == space.size()) return step;
  // The other variables make up for the rounding.
  for (Index i = 0; i < space.size(); ++i) {
    if (space.integer[i] == 0) continue;
    const double whole = space.snapped(i, centre[i] + step[i] * settings_.unit[i]);
    region.lower[i] = region.upper[i] = step[i] = (whole - centre[i]) / settings_.unit[i];
  }
  region.radius = std::max(radius_, 1.5 * region.length(step));
  return minimise_models(models, region);
}

bool ModelSearch::propose(const Evaluated& centre, double frame, std::span<double> point) {
  if (!refit(centre, frame)) return false;
  Vector step = minimise(centre.point);
  for (Index i = 0; i < std::ssize(step); ++i) {
    point[i] = settings_.space.snapped(i, centre.point[i] + step[i] * settings_.unit[i]);
  }
  step = step_between(centre.point, point);
  length_ = std::sqrt(dot(step, times(local_.metric(), step)));
  at_centre_ = centre.outputs;
  expected_ = values_of(local_.models(), step);
  if (length_ > T(short, 0.05) * frame && gain(at_centre_, expected_) > 0) return true;
  for (double& margin : margins_) margin /= 4;
  radius_ = std::max(radius_ / 2, T(rmin, 0.5) * frame);
  return false;
}

bool ModelSearch::judge(View outputs, double frame) {
  double ratio = -1;
  if (!failed(outputs)) {
    ratio = gain(at_centre_, outputs) / gain(at_centre_, expected_);
    if (violation_of(at_centre_) == 0 && violation_of(outputs) > 0) ratio = std::min(ratio, 0.05);
    for (std::size_t j = 1; j < margins_.size(); ++j) {
      margins_[j] =
          std::max(T(margin, 0.5) * (outputs[j] - expected_[j]), margins_[j] / T(mdecay, 8));
    }
  }
  if (ratio > 0.7) {
    radius_ = std::max(radius_ * T(dec0, 0.5), T(inc, 2) * length_);
  } else if (ratio > 0.1) {
    radius_ = std::max(radius_ * T(dec0, 0.5), T(inc1, 1) * length_);
  } else {
    radius_ = std::min(radius_ * T(dec, 0.5), length_);
  }
  return ratio > 0.1 || radius_ > T(again, 1e9) * frame;
}

void ModelSearch::order(Poll& poll, const Evaluated& centre, double frame) {
  if (!refit(centre, frame)) return;
  poll.order(centre.point, [&](View point) {
    const Vector step = step_between(centre.point, point);
    const Vector values = values_of(local_.models(), step);
    if (T(doubt, 1) == 0) return Poll::Priority(violation_of(values), values[0]);
    const double slope = dot(local_.models()[0].gradient, step);
    const double doubt =
        local_.doubt(step) /
        std::pow(std::sqrt(dot(step, times(local_.metric(), step))) + 1e-300, T(dn, 0));
    return Poll::Priority(violation_of(values) > 0, -doubt * (slope < 0 ? 1 : T(uphill, 0.5)));
  });
}

}  // namespace overhaul::direct_search
