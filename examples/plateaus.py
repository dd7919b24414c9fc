"""Costs of the boat's position that are constant on plateaus.

Each is the floor of a smooth `level`, whose gradient is `slope`.
"""

import math
from dataclasses import dataclass

import numpy as np

from river import DURATION, Floats

SHARPNESS = 75


@dataclass(frozen=True)
class Rings:
    """The scaled distance from `centre` at `time`, rounded down."""

    time: float
    centre: tuple[float, float]
    scales: tuple[float, float]

    def cost(self, state: Floats) -> int:
        return math.floor(self.level(state))

    def level(self, state: Floats) -> float:
        return math.hypot(*(state - self.centre) * self.scales)

    def slope(self, state: Floats) -> Floats:
        return (state - self.centre) * np.square(self.scales) / (self.level(state) or 1)


@dataclass(frozen=True)
class Bollards:
    """One more for each bollard that the boat has drifted past."""

    time: float = DURATION
    spacing: float = 10

    def cost(self, state: Floats) -> int:
        return -math.floor(float(state[0]) / self.spacing)

    def level(self, state: Floats) -> float:
        return 1 - float(state[0]) / self.spacing  # right at a bollard, its floor is 1 too high

    def slope(self, state: Floats) -> Floats:
        return np.array([-1 / self.spacing, 0])


def smooth_floor(level: float) -> tuple[float, float]:
    """Return the thesis' sum of smooth steps, and its derivative.

    Only the nearest step is neither 0 nor 1 in floating point.
    """
    nearest = round(level)
    fall = math.exp(-SHARPNESS * (level - nearest))
    step = math.exp(-fall)
    return nearest - 1 + step, SHARPNESS * fall * step
