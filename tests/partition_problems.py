"""The four small problems of section 6.1 of the thesis on partitioning, in all their variables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import hypot, log, log2, pi, sin, sqrt

import numpy as np

import jump_problems as noise
from overhaul.optimize import Covering, InnerSolver, Mads, minimize_partitioned

# One descent, from the thesis' first step and with its radius.
LOCAL = Mads(search=None, initial_step=1, tolerance=1e-10, covering=Covering(radius=0.1))


def stairs(y):
    return noise.stair_noise(y[0]) + (y[1] - 2 * noise.inward_floor(y[0])) ** 2


def best_angle(radius):
    return (pi + 2 * pi * log2(radius or 1)) % (2 * pi)


def spiral(y):
    return noise.radial_noise(y[0]) + sqrt(y[0]) * sin((y[1] - best_angle(y[0])) / 2) ** 2


def off_hyperbola(y):
    return log(1 + (y[0] ** 2 / (y[1] ** 2 + 1) - 1) ** 2)


def on_hyperbola(x):
    first = sqrt((1 + hypot(1, 2 * x[0])) / 2)
    return first, x[0] / first


def cubics(y):
    return y[1] - y[0] ** 3, y[0] - y[2] ** 3


@dataclass(frozen=True)
class Case:
    """`miss` is the distance to the known minimiser, at which the value is 0."""

    fun: Callable
    starts: Sequence
    miss: Callable
    distance: float
    value: float
    options: dict

    def check(self, start, seed=0):
        result = minimize_partitioned(self.fun, start, seed=seed, **self.options)
        assert result.success
        assert result.fun == self.fun(result.x) <= self.value
        assert self.miss(result.x) <= self.distance
        return result

    def using(self, **options):
        return replace(self, options=self.options | options)


STAIRS = Case(
    stairs,
    [(x, 5) for x in noise.STAIR_STARTS],
    lambda y: abs(y).max(),
    distance=1e-7,
    value=3e-10,
    options={"index": [0], "method": LOCAL},
)
SPIRAL = Case(
    spiral,
    [(x, 1) for x in noise.RADIAL_STARTS],
    lambda y: hypot(y[0] - sqrt(2), sin(y[1] / 2)),
    distance=1e-5,
    value=3e-5,
    options={"index": [0], "method": LOCAL, "bounds": [(0, None), (None, None)]},
)
PRODUCT = Case(
    lambda y: noise.product_noise(y.prod()) + off_hyperbola(y),
    [(1, x) for x in noise.PRODUCT_STARTS],
    lambda y: abs(y - [2.128645, 1.879130]).max(),
    distance=1e-5,
    value=1e-5,
    options={"index": np.prod, "method": LOCAL, "bounds": [(0, None), (None, None)]},
)
PLANAR = Case(
    lambda y: noise.planar_noise(cubics(y)) + abs(y).max(),
    [noise.smallest_on_curve(x) for x in noise.PLANAR_STARTS],
    lambda y: abs(y).max(),
    distance=2e-8,
    value=2e-8,
    options={"index": cubics, "target": 2e-8},
)
WITH_ORACLES = {
    "stairs": STAIRS.using(oracle=lambda x: (x[0], 2 * noise.inward_floor(x[0]))),
    "spiral": SPIRAL.using(oracle=lambda x: (x[0], best_angle(x[0]))),
    "product": PRODUCT.using(oracle=on_hyperbola),
    "planar": PLANAR.using(oracle=noise.smallest_on_curve),
}
WITH_INNER_SOLVER = {
    "stairs": STAIRS,
    "spiral": SPIRAL,
    "product": PRODUCT.using(oracle=InnerSolver(smooth=off_hyperbola)),
    # The maximum norm is not smooth, but a fourth variable that bounds the others is.
    "planar": replace(
        PLANAR.using(
            oracle=InnerSolver(smooth=lambda y: y[3], jac=lambda y: [0, 0, 0, 1]),
            constraints=lambda y: np.concatenate([y[:3], -y[:3]]) - y[3],
        ),
        starts=[(*y, abs(y).max()) for y in PLANAR.starts],
    ),
}
