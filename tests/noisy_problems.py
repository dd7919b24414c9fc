"""Smooth problems of Pauwels' thesis, from CUTEr, with its bounded noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

N = 10
COUNT = np.arange(1, N + 1)
THESIS_ERRORS = [2**-12, 2**-15, 2**-18]


def squares(residuals):
    return float(np.sum(np.square(residuals)))


def arwhead(x):
    return np.sum((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3)


def engval1(x):
    return np.sum((x[:-1] ** 2 + x[1:] ** 2) ** 2 - 4 * x[:-1] + 3)


def bdqrtic(x):
    """With the first bracket not squared, as the thesis' values imply."""
    s = x**2
    return np.sum(3 - 4 * x[:6] + (s[:6] + 2 * s[1:7] + 3 * s[2:8] + 4 * s[3:9] + 5 * s[9]) ** 2)


def arglinc(x):
    return 2 + squares((COUNT[1:-1] - 1) * (COUNT[1:-1] @ x[1:-1]) - 1)


def broydn3d(x):
    padded = np.pad(x, 1)
    return squares((3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1)


def brownal(x):
    return squares(x[:-1] + x.sum() - N - 1) + (x.prod() - 1) ** 2


def vardim(x):
    weighted = COUNT @ (x - 1)
    return squares(x - 1) + weighted**2 + weighted**4


def box3d(x):
    t = COUNT / 10
    return squares(np.exp(-t * x[0]) - np.exp(-t * x[1]) - x[2] * (np.exp(-t) - np.exp(-10 * t)))


def powellsing(x):
    a, b, c, d = x
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


def nondquar(x):
    return np.sum((x[:-2] + x[1:-1] + x[-1]) ** 4) + (x[0] - x[1]) ** 2 + (x[-2] - x[-1]) ** 2


@dataclass(frozen=True)
class Smooth:
    fun: object
    start: np.ndarray
    least: float = 0

    @cached_property
    def first_gap(self):
        return self.fun(self.start) - self.least

    def gap(self, x):
        """Is 1 at the start and 0 at the minimum."""
        return (self.fun(x) - self.least) / self.first_gap


ONES = np.ones(N)
SMOOTH = {
    "arglina": Smooth(lambda x: squares(x - 2 * x.mean() - 1), ONES),
    "arglinb": Smooth(lambda x: squares(COUNT * (COUNT @ x) - 1), ONES, 90 / 42),
    "arglinc": Smooth(arglinc, ONES, 124 / 34),
    "arwhead": Smooth(arwhead, ONES),
    "bdqrtic": Smooth(bdqrtic, ONES, 11.865),
    "box3d": Smooth(box3d, np.array([0, 10, 20.0])),
    "brownal": Smooth(brownal, ONES / 2),
    "broydn3d": Smooth(broydn3d, -ONES),
    "dqrtic": Smooth(lambda x: np.sum((x - COUNT) ** 4), 2 * ONES),
    "engval1": Smooth(engval1, 2 * ONES, 9.1774),
    "nondquar": Smooth(nondquar, -((-1.0) ** COUNT)),
    "powellsing": Smooth(powellsing, np.array([3, -1, 0, 1.0])),
    "rosenbrock": Smooth(
        lambda x: squares([10 * (x[1] - x[0] ** 2), 1 - x[0]]), np.array([-1.2, 1])
    ),
    "vardim": Smooth(vardim, 1 - COUNT / N),
}


def noisy(fun, error, seed):
    """Add fresh noise, uniform within the error, to every call."""
    rng = np.random.default_rng(seed)
    return lambda x: fun(x) + rng.uniform(-error, error)
