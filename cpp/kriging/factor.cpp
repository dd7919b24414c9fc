#include "kriging/factor.hpp"

#include <algorithm>
#include <cmath>

namespace overhaul::kriging {
namespace {

constexpr Index panel_rows = 128;

// In exact arithmetic a squared pivot is at least the term added to the diagonal.
bool is_sound(double squared_pivot, double diagonal) {
  return squared_pivot > std::max(diagonal / 2, 1e-15);
}

}  // namespace

Factor::Factor(const Blas& blas, InstructionSet set, Index size)
    : blas_(blas),
      solve_triangle_(OVERHAUL_KERNEL(set, solve_triangle)),
      size_(size),
      panels_(pieces(size, panel_rows)) {}

std::optional<Factor> Factor::of(const Blas& blas, InstructionSet set,
                                 const Correlation& correlation, ConstBlock design,
                                 std::span<const double> diagonal, const Team& team) {
  const Index size = design.rows;
  Factor factor(blas, set, size);
  const Index count = std::ssize(factor.panels_);
  for (Index panel = 0; panel < count; ++panel) {
    const Index end = std::min(size, (panel + 1) * panel_rows);
    factor.panels_[panel] = std::make_shared<Scratch>(end - panel * panel_rows, end);
  }

  bool sound = true;
  team.run(count, size * size / 2 * correlation.cost(), [&](Index task, const Heartbeat&) {
    const Index panel = count - 1 - task;  // the widest first
    const Index begin = panel * panel_rows;
    const Block rows = factor.panels_[panel]->block();
    correlation.fill_lower(design.row_range(begin, begin + rows.rows), begin, rows);
    if (panel == 0) sound = factor.finish_panel(0, diagonal);
  });

  // Each round finds one block of columns in all the panels below it, which completes the first.
  for (Index next = 1; sound && next < count; ++next) {
    const Index end = next * panel_rows;
    team.run(count - next, 2 * (size - end) * end * panel_rows, [&](Index task, const Heartbeat&) {
      factor.step_forward(factor.panels_[next + task]->block(), 0, end - panel_rows, end);
      if (task == 0) sound = factor.finish_panel(next, diagonal);
    });
  }
  if (!sound) return std::nullopt;
  return factor;
}

bool Factor::finish_panel(Index panel, std::span<const double> diagonal) {
  const Index begin = panel * panel_rows;
  const Block rows = panels_[panel]->block();
  const Block square = rows.column_range(begin, begin + rows.rows);
  for (Index i = 0; i < rows.rows; ++i) square[i][i] += diagonal[begin + i];
  blas_.add_own_dots(-1, rows.column_range(0, begin), square);
  if (!blas_.factorise(square)) return false;
  for (Index i = 0; i < rows.rows; ++i) {
    if (!is_sound(square[i][i] * square[i][i], diagonal[begin + i])) return false;
  }
  return true;
}

std::optional<Factor> Factor::extended(const Correlation& correlation, ConstBlock point,
                                       double diagonal) const {
  const Index kept = size_ % panel_rows;
  auto last = std::make_shared<Scratch>(kept + 1, size_ + 1);
  for (Index i = 0; i < kept; ++i) {
    std::copy_n(panels_.back()->block()[i], size_ - kept + i + 1, last->block()[i]);
  }

  const Block row = last->block().row_range(kept, kept + 1).column_range(0, size_);
  correlation.fill(point, row);
  solve_forward(row);
  const double squared_pivot = (1 - dot(row[0], row[0], size_)) + diagonal;
  if (!is_sound(squared_pivot, diagonal)) return std::nullopt;
  last->block()[kept][size_] = std::sqrt(squared_pivot);

  Factor longer = *this;
  longer.panels_.resize(pieces(++longer.size_, panel_rows));
  longer.panels_.back() = std::move(last);
  return longer;
}

ConstBlock Factor::rows_of(Index begin, Index end) const {
  const Index within = begin % panel_rows;
  return panels_[begin / panel_rows]->block().row_range(within, within + end - begin);
}

double Factor::log_determinant() const {
  double sum = 0;
  for (Index i = 0; i < size_; ++i) sum += std::log(rows_of(i, i + 1)[0][i]);
  return 2 * sum;
}

void Factor::step_forward(Block rows, Index origin, Index begin, Index end) const {
  const Block unknowns = rows.column_range(begin - origin, end - origin);
  blas_.add_dots(-1, rows.column_range(0, begin - origin),
                 rows_of(begin, end).column_range(origin, begin), unknowns);
  solve_square(Direction::forward, unknowns, begin, end);
}

void Factor::step_backward(Block rows, Index origin, Index begin, Index end) const {
  const Block unknowns = rows.column_range(begin - origin, end - origin);
  solve_square(Direction::backward, unknowns, begin, end);
  blas_.add_product(-1, unknowns, rows_of(begin, end).column_range(origin, begin),
                    rows.column_range(0, begin - origin));
}

// Halves the square on L's diagonal until it is small, which leaves most of the work to products.
void Factor::solve_square(Direction direction, Block rows, Index begin, Index end) const {
  const ConstBlock square = rows_of(begin, end).column_range(begin, end);
  const Index origin = begin;
  const Index middle = begin + pieces((end - begin) / 2, triangle_rows) * triangle_rows;
  if (rows.rows == 1) {
    blas_.solve(square, direction, rows[0]);
  } else if (square.rows <= triangle_rows) {
    solve_triangle_(square, direction, rows);
  } else if (direction == Direction::forward) {
    step_forward(rows, origin, begin, middle);
    step_forward(rows, origin, middle, end);
  } else {
    step_backward(rows, origin, middle, end);
    step_backward(rows, origin, begin, middle);
  }
}

void Factor::solve_forward(Block rows, const Heartbeat& heartbeat) const {
  const Index origin = size_ - rows.columns;
  for (Index panel = origin / panel_rows; panel < std::ssize(panels_); ++panel) {
    if (heartbeat) heartbeat();
    step_forward(rows, origin, std::max(origin, panel * panel_rows),
                 std::min(size_, (panel + 1) * panel_rows));
  }
}

void Factor::solve_backward(Block rows, const Heartbeat& heartbeat) const {
  const Index origin = size_ - rows.columns;
  for (Index panel = std::ssize(panels_) - 1; panel >= origin / panel_rows; --panel) {
    if (heartbeat) heartbeat();
    step_backward(rows, origin, std::max(origin, panel * panel_rows),
                  std::min(size_, (panel + 1) * panel_rows));
  }
}

}  // namespace overhaul::kriging
