#include "direct_search/descent.hpp"

#include <utility>

namespace overhaul::direct_search {
namespace {

// Search points lie on a finer mesh than poll points, which costs the models no accuracy.
constexpr double search_fineness = 0x1p-30;
// A model's work grows with the cube of this.
constexpr Index most_variables_for_models = 100;

// Two doublings are always allowed, and more while the frame fits within some variable's bounds.
bool may_widen_to(int level, const MadsSettings& settings) {
  bool fits = level >= -2;
  for (Index i = 0; i < settings.space.size() && !fits; ++i) {
    fits =
        frame_size(level) * settings.unit[i] <= settings.space.upper[i] - settings.space.lower[i];
  }
  return fits && level >= -deepest_level;
}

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
      point[i] = centre_[i] + 2 * lead_[i] * settings_.unit[i];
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
  if (model_ && std::exchange(order_due_, false)) {
    model_->order(poll_, centre_, *best(), frame_size(level_));
  }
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
    const double spacing = mesh * settings_.unit[i];
    const double cells = (point[i] - centre_[i]) / spacing;
    if (point[i] > space.lower[i] && point[i] < space.upper[i] && std::abs(cells) < 0x1p52) {
      point[i] = centre_[i] + std::round(cells) * spacing;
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
  if (origin == Origin::model && model_) model_->judge(outputs);
  if (origin == Origin::poll && ++polled_ >= patience_) {
    model_due_ = order_due_ = settings_.opportunistic;
    patience_ = polled_ + 1 + polled_ / 10;
  }
}

void Descent::end_iteration() {
  barrier_.tighten(progress_);
  if (best() == nullptr || start_.empty()) {
    finished_ = true;  // there is nothing to poll around
    return;
  }
  if (progress_ == Progress::none) refine();
  if (progress_ == Progress::dominating && !centre_.empty()) advance();
  begin_iteration();
}

void Descent::refine() {
  ++failures_;
  ++level_;
  if (model_) {
    // The models make the progress here, so the frame hurries after them.
    level_ += std::min(failures_ / 2, 4);
    for (int k = 0; k < 2 && frame_size(level_) > 2 * model_->last_length(); ++k) ++level_;
  }
  if (poll_.at_finest()) {
    finished_ = ++failures_at_finest_ >= 4;  // each poll tries other pairs of integers
  } else {
    finished_ = level_ > deepest_level ||
                (frame_size(level_) < settings_.tolerance && poll_.integers_at_finest());
  }
}

void Descent::advance() {
  failures_ = failures_at_finest_ = 0;
  const Vector& reached = barrier_.centres().first->point;
  for (std::size_t i = 0; i < lead_.size(); ++i) {
    lead_[i] = (reached[i] - centre_[i]) / settings_.unit[i];
  }
  if (winner_ == Origin::poll && settings_.pattern != Pattern::coordinate && !poll_.at_finest() &&
      may_widen_to(level_ - 1, settings_)) {
    --level_;
  }
}

void Descent::begin_iteration() {
  const bool succeeded = progress_ == Progress::dominating;
  const auto [first, second] = barrier_.centres();
  centre_ = first->point;
  second_centre_ = second == nullptr ? Vector() : second->point;
  speculative_due_ = settings_.speculative && succeeded &&
                     (winner_ == Origin::poll || winner_ == Origin::speculative);
  guide_due_ = guide_ != nullptr && (!succeeded || winner_ != Origin::model);
  model_due_ = order_due_ = true;
  progress_ = Progress::none;
  polling_ = false;
  polled_ = sides_polled_ = 0;
  patience_ = 1;
}

}  // namespace overhaul::direct_search
