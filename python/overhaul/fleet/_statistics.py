"""Summaries of a sample, within one extra copy of it."""

import math
from dataclasses import dataclass

import numpy as np

from overhaul._arrays import Floats

QUANTILE_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
CVAR_LEVELS = (0.9, 0.95, 0.99)


class ByLevel(dict[float, float]):
    """Figures by level, which may also be spelt as in JSON: "0.95"."""

    def __missing__(self, key: object) -> float:
        for level, value in self.items():
            if str(level) == key:
                return value
        raise KeyError(key)


@dataclass(frozen=True)
class Summary:
    mean: float
    std_error: float  # NaN for a single value
    quantiles: ByLevel
    cvar: ByLevel


def summarise(values: Floats) -> Summary:
    ordered = np.sort(values)
    quantiles = ByLevel({level: quantile(ordered, level) for level in QUANTILE_LEVELS})
    tails = ByLevel({level: cvar(ordered, level) for level in CVAR_LEVELS})
    count = len(values)
    mean = float(np.clip(values.mean(), ordered[0], ordered[-1]))  # exact when all are equal
    ordered -= mean
    squares = float(np.square(ordered, out=ordered).sum())
    std_error = math.sqrt(squares / (count - 1) / count) if count > 1 else math.nan
    return Summary(mean, std_error, quantiles, tails)


def quantile(ordered: Floats, level: float) -> float:
    """Interpolate between sorted values, as numpy.quantile does."""
    position = level * (len(ordered) - 1)
    below, above = ordered[math.floor(position)], ordered[math.ceil(position)]
    return float(below + (above - below) * (position % 1))


def cvar(ordered: Floats, level: float) -> float:
    """Return the mean of the highest 1 - level of sorted values, one of them counted in part."""
    edge = min(int(level * len(ordered)), len(ordered) - 1)
    excess = (ordered[edge:] - ordered[edge]).sum()
    return float(ordered[edge] + excess / ((1 - level) * len(ordered)))
