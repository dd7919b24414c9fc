#include "direct_search/descent.hpp"
#include "direct_search/tune.hpp"

#include <utility>

namespace overhaul::direct_search {
namespace {

// Search points lie on a finer mesh than poll points, which costs the models no accuracy.
constexpr double search_fineness = 0x1p-30;
// A model's work grows with the cube of this.
constexpr Index most_variables_for_models = 100;

}  // namespace

Descent::Descent(const MadsSettings& settings, Vector start, std::uint64_t key, Solver* guide)
    : settings_(settings),
      guide_(guide),
      barrier_(settings.extreme),
      poll_(settings, key),
      start_(std::move(start)),
      lead_(start_.size()) {
  if (settings.quadratic && settings.space.size() <= most_variables_for_models) {
    model_.emplace(settings);
  }
}

bool Descent::next(std::span<double> point) {
  if (!started_) {
    started_ = true;
    std::ranges::copy(start_, point.begin());
    outstanding_.push_back(Origin::start);
    return true;
  }
  while (!finished_) {
    const bool cut_short =
        progress_ == Progress::dominating && (settings_.opportunistic || !polling_);
    if (!centre_.empty() && !cut_short) {
      std::optional<Origin> origin = search(point);
      if (!origin && poll(point)) origin = Origin::poll;
      if (origin) {
        outstanding_.push_back(*origin);
        return true;
      }
    }
    if (waits()) return false;
    end_iteration();
  }
  return false;
}

std::optional<Descent::Origin> Descent::search(std::span<double> point) {
  if (std::exchange(speculative_due_, false)) {
    for (std::size_t i = 0; i < point.size(); ++i) {
      point[i] = centre_[i] + T(spec, 2) * lead_[i] * settings_.unit[i];
    }
    if (round_to_mesh(point)) return Origin::speculative;
  }
  if (std::exchange(guide_due_, false) && guide_->next(point) && round_to_mesh(point)) {
    return Origin::guide;
  }
  if (model_ && std::exchange(model_due_, false) &&
      model_->propose(*best(), frame_size(level_), point) && round_to_mesh(point)) {
    return Origin::model;
  }
  return std::nullopt;
}

bool Descent::poll(std::span<double> point) {
  if (!std::exchange(polling_, true)) poll_.begin(level_, lead_);
  if (model_ && std::exchange(order_due_, false)) model_->order(poll_, *best(), frame_size(level_));
  if (poll_.next(centre_, point)) return true;
  while (!second_centre_.empty() && sides_polled_ < 2) {
    if (poll_.aside(second_centre_, sides_polled_++, point)) return true;
  }
  return false;
}

bool Descent::round_to_mesh(std::span<double> point) const {
  const Space& space = settings_.space;
  const double mesh = search_fineness * mesh_size(level_);
  for (Index i = 0; i < space.size(); ++i) {
    if (point[i] > space.lower[i] && point[i] < space.upper[i]) {
      point[i] -= std::remainder(point[i] - centre_[i], mesh * settings_.unit[i]);
    }
    point[i] = space.snapped(i, point[i]);
  }
  return !std::ranges::equal(point, centre_);
}

Progress Descent::take_in(View point, View outputs) {
  if (model_) model_->observe(point, outputs);
  const Progress progress = barrier_.add(point, outputs);
  progress_ = std::max(progress_, progress);
  return progress;
}

void Descent::learn(View point, View outputs) {
  if (take_in(point, outputs) == Progress::dominating) winner_ = Origin::start;
}

void Descent::tell(View point, View outputs) {
  const Origin origin = outstanding_.front();
  outstanding_.pop_front();
  if (take_in(point, outputs) == Progress::dominating) winner_ = origin;
  if (!model_) return;
  if (origin == Origin::model) {
    model_due_ = model_->judge(outputs, frame_size(level_));
  } else if (origin == Origin::poll && ++polled_ >= patience_) {
    model_due_ = settings_.opportunistic;
    order_due_ = true;
    patience_ = polled_ * T(pgrow, 1.5) + 1;
  }
}

void Descent::end_iteration() {
  barrier_.tighten(progress_);
  if (best() == nullptr || start_.empty()) {
    finished_ = true;  // there is nothing to poll around
    return;
  }
  if (progress_ == Progress::none) {
    ++failures_;
    level_ += T(shrink, 1) + std::min<int>(failures_ * T(accel, 0.5), T(maxjump, 4));
    if (model_ && T(follow, 0) > 0) {
      for (int k = 0;
           k < T(follow, 0) && frame_size(level_) > T(followat, 2) * model_->last_length(); ++k)
        ++level_;
    }
    // Integers get a few more polls, each with other pairs.
    finished_ =
        poll_.at_finest() ? ++failures_at_finest_ >= 4 : frame_size(level_) < settings_.tolerance;
  } else if (progress_ == Progress::dominating && !centre_.empty()) {
    failures_ = failures_at_finest_ = 0;
    const Vector& reached = barrier_.centres().first->point;
    for (std::size_t i = 0; i < lead_.size(); ++i) {
      lead_[i] = (reached[i] - centre_[i]) / settings_.unit[i];
    }
    const bool strode = winner_ == Origin::poll ? (!model_ || polled_ <= T(early, 1e9))
                                                : norm(lead_) > T(stride, 4) * frame_size(level_);
    if (strode && settings_.pattern != Pattern::coordinate && !poll_.at_finest())
      level_ = std::max<int>(level_ - 1, T(coarsest, -2));
  }
  begin_iteration();
}

void Descent::begin_iteration() {
  const bool succeeded = progress_ == Progress::dominating;
  const auto [first, second] = barrier_.centres();
  centre_ = first->point;
  second_centre_ = second == nullptr ? Vector() : second->point;
  speculative_due_ = settings_.speculative && succeeded &&
                     (winner_ == Origin::poll || winner_ == Origin::speculative) &&
                     !(model_ && T(nospec, 0));
  guide_due_ = guide_ != nullptr && (!succeeded || winner_ != Origin::model);
  model_due_ = model_due_ || winner_ != Origin::model || !succeeded || T(always, 0);
  order_due_ = true;
  progress_ = Progress::none;
  polling_ = false;
  polled_ = sides_polled_ = 0;
  patience_ = 1;
}

}  // namespace overhaul::direct_search
