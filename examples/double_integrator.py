"""Park a unit mass: pay its final position rounded up, and half its mean squared acceleration.

The problem is that of section 7.3.1 of the thesis, which gives no numbers. See docs/control.md.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul.optimize import InnerSolver, minimize_partitioned

Floats = NDArray[np.float64]

MARGIN = 1e-7  # the optimum is on the edge of a plateau, and must not be rounded off it


@dataclass(frozen=True)
class DoubleIntegrator:
    """The control is one acceleration for each of `intervals` equal spans of time."""

    position: float = 2.5
    speed: float = 0.0
    final_speed: float = 0.0
    duration: float = 2.0
    intervals: int = 128

    @cached_property
    def influence(self) -> Floats:
        """What each acceleration adds to the final position and speed."""
        step = self.duration / self.intervals
        time_left = self.duration - step * (np.arange(self.intervals) + 0.5)
        return step * np.array([time_left, np.ones(self.intervals)])

    def final_state(self, control: Floats) -> Floats:
        coasting = np.array([self.position + self.speed * self.duration, self.speed])
        return np.asarray(coasting + self.influence @ control)

    def effort(self, control: Floats) -> float:
        return float(np.mean(control**2)) / 2

    def solve(self, seed: int = 0) -> Floats:
        """Search over the final position, and leave the accelerations to SLSQP."""
        result = minimize_partitioned(
            lambda control: math.ceil(self.final_state(control)[0] + MARGIN) + self.effort(control),
            np.zeros(self.intervals),
            index=self.final_state,
            # An equality is a part of the index that cannot move.
            index_bounds=[(None, None), (self.final_speed, self.final_speed)],
            oracle=InnerSolver(
                smooth=self.effort,
                jac=lambda control: control / self.intervals,
                index_jac=lambda _: self.influence,
            ),
            budget=150,
            seed=seed,
        )
        return np.asarray(result.x)

    def replay(self, control: Floats) -> tuple[float, float]:
        """Simulate step by step, without the margin. Return the cost and the final speed."""
        position, speed, step = self.position, self.speed, self.duration / len(control)
        for acceleration in control:
            position += step * (speed + step * acceleration / 2)
            speed += step * acceleration
        return math.ceil(position) + self.effort(control), speed


if __name__ == "__main__":
    problem = DoubleIntegrator()
    print(f"cost {problem.replay(problem.solve())[0]:.5f}")
