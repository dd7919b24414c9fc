// The rules for an objective that is known only to within an error: which gains count, which
// oracle to ask, and when to stop. docs/noise.md explains them.
#pragma once

#include "direct_search/settings.hpp"

namespace overhaul::direct_search {

class Accuracy {
 public:
  explicit Accuracy(const MadsSettings& settings);

  [[nodiscard]] Index oracle() const { return oracle_; }
  // That a step must exceed, at a level of the frame.
  [[nodiscard]] double least_gain(int level) const;

  void begin_poll() { contrast_ = -1; }
  // Takes the difference in the objective between a poll point and the centre.
  void compare(double difference);
  // Whether no poll so far, the last included, stood out from the noise.
  [[nodiscard]] bool blind() const { return flat() && !seen_; }
  // Whether the oracle has no more to tell, after a failed poll at the level.
  [[nodiscard]] bool spent(int level) const;

  // Turns to the next oracle after such a poll. False if there is none.
  bool refine(int level);
  // Turns back if the frame has outgrown the need for this oracle.
  bool coarsen(int level);

 private:
  [[nodiscard]] bool flat() const;

  const MadsSettings& settings_;
  Index oracle_ = 0;
  Vector shortest_;       // by oracle: the frame below which it is of no use
  double contrast_ = -1;  // the largest difference in this poll
  bool seen_ = false;
};

}  // namespace overhaul::direct_search
