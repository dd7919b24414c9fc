"""A boat on a river that flows west, and whose current pushes it towards the middle.

A state is (east, north), from the start on the south bank. A control has the boat's own velocity
for each of some equal spans of time, flattened: east, north, east, north...
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Floats = NDArray[np.float64]

WIDTH = 6.0
DURATION = 40
INWARD = 0.6  # reconstructed: the thesis' value is illegible
STEPS = 200  # of Runge-Kutta's method; the number of spans must divide it
STEP, WAVE = DURATION / STEPS, math.pi / WIDTH


def _advance(north: Any, push: Any, cos: Callable[[Any], Any] = math.cos) -> tuple[Any, Any]:
    """Return the drift east and the new north, after one step of order 4."""
    rate1 = push + INWARD * cos(WAVE * north)
    rate2 = push + INWARD * cos(WAVE * (second := north + STEP / 2 * rate1))
    rate3 = push + INWARD * cos(WAVE * (third := north + STEP / 2 * rate2))
    rate4 = push + INWARD * cos(WAVE * (last := north + STEP * rate3))
    middle = second * (second - WIDTH) + third * (third - WIDTH)
    return (
        STEP / 6 * (north * (north - WIDTH) + 2 * middle + last * (last - WIDTH)),
        north + STEP / 6 * (rate1 + 2 * (rate2 + rate3) + rate4),
    )


def track(control: Floats) -> Floats:
    """Return the state at the start and after each span."""
    return _states(control.tobytes())[:: 2 * STEPS // len(control)]


def track_slopes(control: Floats) -> Floats:
    """Return the derivatives of `track`, with one more axis for the control."""
    return _slopes(control.tobytes())


# The cost, the constraints and the index all ask about the same control in turn.
@lru_cache(maxsize=1)
def _states(control: bytes) -> Floats:
    eastward, pushes = _by_step(np.frombuffer(control).reshape(-1, 2)).T
    drifts, norths = [], [0.0]
    for push in pushes.tolist():
        drift, north = _advance(norths[-1], push)
        drifts.append(drift)
        norths.append(north)
    return np.column_stack([_sums(drifts + STEP * eastward), norths])


@lru_cache(maxsize=1)
def _slopes(control: bytes) -> Floats:
    pushes, norths = np.frombuffer(control)[1::2], _states(control)[:-1, 1]
    # A tiny imaginary nudge gives the exact derivatives of all the steps at once.
    tiny, spans = 1e-30, len(pushes)
    nudge = tiny * 1j * np.eye(2)[:, :, None]
    nudged = _advance(norths + nudge[0], _by_step(pushes) + nudge[1], np.cos)
    (drift_by_north, drift_by_push), (fading, north_by_push) = np.imag(nudged)[..., None] / tiny
    # A push counts only in its own span; what it did then fades from step to step.
    acting, faded = _by_step(np.eye(spans)), np.cumprod(np.r_[1, fading[:, 0]])[:, None]
    north = faded * _sums(acting * north_by_push / faded[1:])
    east = _sums(acting * drift_by_push + north[:-1] * drift_by_north)
    slopes, nodes = np.zeros((spans + 1, 2, 2 * spans)), slice(None, None, STEPS // spans)
    slopes[:, 0, ::2] = DURATION / spans * np.tri(spans + 1, spans, -1)
    slopes[:, 0, 1::2], slopes[:, 1, 1::2] = east[nodes], north[nodes]
    return slopes


def _by_step(by_span: Floats) -> Floats:
    return by_span.repeat(STEPS // len(by_span), axis=0)


def _sums(terms: Floats) -> Floats:
    """Return the running sums, from the empty one."""
    return np.concatenate([np.zeros_like(terms[:1]), terms.cumsum(axis=0)])


def exact_track(control: Floats) -> Floats:
    """Simulate again, with an adaptive integrator that the optimisers never see."""

    def motion(_: float, state: Floats, velocity: Floats) -> Floats:
        north = state[1]
        current: Floats = np.array([north * (north - WIDTH), INWARD * math.cos(WAVE * north)])
        return velocity + current

    velocities, states = control.reshape(-1, 2), [np.zeros(2)]
    span = 0, DURATION / len(velocities)
    for velocity in velocities:
        path = solve_ivp(
            motion, span, states[-1], "DOP853", args=(velocity,), rtol=1e-12, atol=1e-12
        )
        states.append(path.y[:, -1])
    return np.array(states)
