// Every family is polynomial * exp(-decay), both being functions of the distance. So the
// product form needs a single exponential, like the radial one.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "kriging/correlation.hpp"
#include "runtime/math.hpp"

#include "runtime/target_begin.hpp"

namespace overhaul::kriging::OVERHAUL_TARGET {
namespace {

constexpr Index chunk = 256;
using Column = std::array<double, chunk>;

// Correlations beyond this decay are zero, or their products would be subnormal, which is slow.
constexpr double last_decay = 80;
constexpr double tiny = 1e-100;
constexpr double sqrt5 = 2.23606797749978969641;

// To the last bit or two, for |x| < 700. The error of plain_exp would exceed the nugget.
[[gnu::always_inline]] inline double precise_exp(double x) {
  constexpr double rounder = 0x1.8p52;
  // The head is short enough for its multiples to be exact. The tail ends with what a double omits.
  constexpr auto ln2_head = static_cast<double>(std::numbers::ln2_v<float>);
  constexpr double ln2_tail = (std::numbers::ln2 - ln2_head) + 2.3190468138462996e-17;
  const double rounded = x * std::numbers::log2e + rounder;
  const double twos = rounded - rounder;
  const double r = (x - twos * ln2_head) - twos * ln2_tail;
  const double r2 = r * r;
  const double r4 = r2 * r2;
  const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  const double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(series) +
                               (std::bit_cast<std::uint64_t>(rounded) << 52));
}

struct Shape {
  double polynomial;
  double decay;
  double steepness;  // minus twice the derivative of the log correlation by the squared distance
  double by_power;   // the derivative of the log correlation by the power
};

// At a cusp the steepness is finite, so the slope, which multiplies it by the distance, is zero.
template <Family family>
[[gnu::always_inline]] inline Shape shape_at(double distance, double square, double power) {
  if constexpr (family == Family::matern12) {
    const double t = distance;
    return {1, t, 1 / greater(t, tiny), 0};
  } else if constexpr (family == Family::matern32) {
    const double t = std::numbers::sqrt3 * distance;
    return {1 + t, t, 3 / (1 + t), 0};
  } else if constexpr (family == Family::matern52) {
    const double t = sqrt5 * distance;
    const double polynomial = 1 + (t + square * (5.0 / 3));
    return {polynomial, t, (5.0 / 3) * (1 + t) / polynomial, 0};
  } else if constexpr (family == Family::gaussian) {
    return {1, square / 2, 1, 0};
  } else {
    const double floored = greater(square, tiny);
    const double log_distance = plain_log(floored) / 2;
    const double raised = precise_exp(power * log_distance);
    const double t = square > tiny ? raised : 0;
    return {1, t, power * t / floored, -t * log_distance};
  }
}

[[gnu::always_inline]] inline double correlation_of(double polynomial, double decay) {
  const double value = polynomial * precise_exp(-lesser(decay, last_decay));
  return decay < last_decay ? value : 0;
}

// Up to `chunk` pairs, rounded up to whole vectors.
template <Family family, bool product>
class Chunk {
 public:
  Chunk(const Pairs& pairs, Index first)
      : pairs_(pairs),
        first_(first),
        count_(lesser(chunk, pairs.others.columns - first)),
        padded_((count_ + Pairs::padding - 1) / Pairs::padding * Pairs::padding) {}

  void correlate(double* correlations) {
    evaluate<false>();
    std::copy_n(value_.begin(), count_, correlations + first_);
  }

  template <By by>
  void add_slopes(const double* weights, double* sums) {
    evaluate<true>();
#pragma omp simd
    for (Index j = 0; j < count_; ++j) value_[j] *= weights[first_ + j];
    for (Index j = count_; j < padded_; ++j) value_[j] = 0;
    if constexpr (by == By::parameters && family == Family::power_exponential) {
      sums[pairs_.others.rows] += dot(value_.data(), by_power_.data(), padded_);
    }
    if constexpr (!product) {
#pragma omp simd
      for (Index j = 0; j < padded_; ++j) value_[j] *= steepness_[j];
    }
    for (Index k = 0; k < pairs_.others.rows; ++k) sums[k] += slope_along<by>(k);
  }

 private:
  template <bool with_slopes>
  void evaluate() {
    if constexpr (product) {
      evaluate_product();
    } else {
      evaluate_radial<with_slopes>();
    }
  }

  template <bool with_slopes>
  void evaluate_radial() {
    // Two inputs at a time halve the traffic on the sums.
    const Index inputs = pairs_.others.rows;
    std::fill_n(value_.begin(), padded_, 0.0);
    for (Index k = 0; k + 1 < inputs; k += 2) {
      const double* const others = pairs_.others[k] + first_;
      const double* const next_others = pairs_.others[k + 1] + first_;
      const double x = pairs_.point[k];
      const double next_x = pairs_.point[k + 1];
#pragma omp simd
      for (Index j = 0; j < padded_; ++j) {
        const double gap = x - others[j];
        const double next_gap = next_x - next_others[j];
        value_[j] += gap * gap + next_gap * next_gap;
      }
    }
    if (inputs % 2 == 1) {
      const double* const others = pairs_.others[inputs - 1] + first_;
      const double x = pairs_.point[inputs - 1];
#pragma omp simd
      for (Index j = 0; j < padded_; ++j) value_[j] += (x - others[j]) * (x - others[j]);
    }
    const double power = pairs_.kernel.power;
#pragma omp simd
    for (Index j = 0; j < padded_; ++j) set_radial<with_slopes>(j, power);
  }

  // Apart from its loop, since a structure declared inside one keeps it from vectorising.
  template <bool with_slopes>
  [[gnu::always_inline]] void set_radial(Index j, double power) {
    const Shape shape = shape_at<family>(std::sqrt(value_[j]), value_[j], power);
    value_[j] = correlation_of(shape.polynomial, shape.decay);
    if constexpr (with_slopes) {
      steepness_[j] = shape.steepness;
      by_power_[j] = shape.by_power;
    }
  }

  void evaluate_product() {
    const double power = pairs_.kernel.power;
    std::fill_n(value_.begin(), padded_, 1.0);
    std::fill_n(decay_.begin(), padded_, 0.0);
    std::fill_n(by_power_.begin(), padded_, 0.0);
    for (Index k = 0; k < pairs_.others.rows; ++k) {
      const double* const others = pairs_.others[k] + first_;
      const double x = pairs_.point[k];
#pragma omp simd
      for (Index j = 0; j < padded_; ++j) multiply_in(j, x - others[j], power);
    }
#pragma omp simd
    for (Index j = 0; j < padded_; ++j) value_[j] = correlation_of(value_[j], decay_[j]);
  }

  [[gnu::always_inline]] void multiply_in(Index j, double gap, double power) {
    const Shape shape = shape_at<family>(std::abs(gap), gap * gap, power);
    value_[j] *= shape.polynomial;
    decay_[j] += shape.decay;
    if constexpr (family == Family::power_exponential) by_power_[j] += shape.by_power;
  }

  [[gnu::always_inline]] static double steepness_at(double gap, double power) {
    return product ? shape_at<family>(std::abs(gap), gap * gap, power).steepness : 1;
  }

  template <By by>
  [[nodiscard]] double slope_along(Index k) const {
    const double* const others = pairs_.others[k] + first_;
    const double x = pairs_.point[k];
    const double power = pairs_.kernel.power;
    std::array<double, Pairs::padding> lanes{};
    for (Index j = 0; j < padded_; j += Pairs::padding) {
#pragma omp simd
      for (Index lane = 0; lane < Pairs::padding; ++lane) {
        const double gap = others[j + lane] - x;
        const double slope = value_[j + lane] * (steepness_at(gap, power) * gap);
        lanes[lane] += by == By::point ? slope : slope * gap;
      }
    }
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
  }

  alignas(64) Column value_;
  alignas(64) Column decay_;
  alignas(64) Column steepness_;
  alignas(64) Column by_power_;
  const Pairs& pairs_;
  Index first_;
  Index count_;
  Index padded_;
};

// What to do with the pairs: correlate them if there are no weights.
struct Request {
  By by;
  const double* weights;
  double* results;
};

template <Family family, bool product>
void serve(const Pairs& pairs, const Request& request) {
  for (Index first = 0; first < pairs.others.columns; first += chunk) {
    Chunk<family, product> part(pairs, first);
    if (request.weights == nullptr) {
      part.correlate(request.results);
    } else if (request.by == By::point) {
      part.template add_slopes<By::point>(request.weights, request.results);
    } else {
      part.template add_slopes<By::parameters>(request.weights, request.results);
    }
  }
}

template <Family family>
void serve_in_form(const Pairs& pairs, const Request& request) {
  (pairs.kernel.product ? serve<family, true> : serve<family, false>)(pairs, request);
}

// In the order of Family. The two forms of the Gaussian are the same function.
constexpr std::array servers{serve_in_form<Family::matern12>, serve_in_form<Family::matern32>,
                             serve_in_form<Family::matern52>, serve<Family::gaussian, false>,
                             serve_in_form<Family::power_exponential>};

}  // namespace
}  // namespace overhaul::kriging::OVERHAUL_TARGET

#include "runtime/target_end.hpp"

namespace overhaul::kriging::OVERHAUL_TARGET {

void correlate(const Pairs& pairs, double* correlations) {
  servers[static_cast<int>(pairs.kernel.family)](pairs, {By::point, nullptr, correlations});
}

void add_slopes(const Pairs& pairs, By by, const double* weights, double* sums) {
  servers[static_cast<int>(pairs.kernel.family)](pairs, {by, weights, sums});
}

}  // namespace overhaul::kriging::OVERHAUL_TARGET
