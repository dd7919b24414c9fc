"""Zermelo's boat, with costs on plateaus: sections 7.3.2 and 7.3.3 of the thesis.

Run this file to compare partitioning with the thesis' baselines. See docs/control.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.optimize

from overhaul.optimize import Covering, InnerSolver, Mads, minimize, minimize_partitioned
from plateaus import Bollards, Rings, smooth_floor
from river import DURATION, WIDTH, Floats, exact_track, track, track_slopes

ROUNDING = 0.02  # of the fuel's kink at rest, which SLSQP could not follow
MARGIN = 1e-5  # optima are on the edges of plateaus, and must survive another integrator
SLACK = 1e-5  # by which a control that is simulated again may break a constraint
POLAR_BOUNDS = [(0, 1), (-math.pi, math.pi)]
BUDGET = 4000  # of a direct search on the controls
UNITS = np.array([10, 2])  # of the waypoints: about the size of a plateau


class Outcome(NamedTuple):
    cost: float
    breach: float

    @property
    def feasible(self) -> bool:
        return self.breach <= SLACK


@dataclass(frozen=True)
class Voyage:
    """Pay for the goals and the mean thrust. With `docks`, end on the north bank."""

    goals: tuple[Rings | Bollards, ...]
    docks: bool = False
    spans: int = 20

    def node(self, goal: Rings | Bollards) -> int:
        return round(goal.time / DURATION * self.spans)

    def cost(self, control: Floats) -> float:
        levels = (goal.level(track(control)[self.node(goal)]) for goal in self.goals)
        return sum(math.floor(level + MARGIN) for level in levels) + float(thrust(control).mean())

    def smooth_cost(self, control: Floats) -> float:
        levels = (goal.level(track(control)[self.node(goal)]) for goal in self.goals)
        fuel = float(np.hypot(thrust(control), ROUNDING).mean())
        return sum(smooth_floor(level)[0] for level in levels) + fuel

    def smooth_gradient(self, control: Floats) -> Floats:
        gradient = control / np.hypot(thrust(control), ROUNDING).repeat(2) / self.spans
        for goal in self.goals:
            state, slopes = track(control)[self.node(goal)], track_slopes(control)[self.node(goal)]
            gradient += smooth_floor(goal.level(state))[1] * goal.slope(state) @ slopes
        return gradient

    def limits(self, control: Floats, pinned: Sequence[int] = ()) -> Floats:
        """The two banks and the engine; all must be at most 0.

        The boat cannot turn north or south within a span, so the banks matter only between spans.
        They are left out at `pinned` nodes, where SLSQP would have the same condition twice.
        """
        north = np.delete(track(control)[:, 1], [0, *pinned])
        return np.concatenate([-north, north - WIDTH, thrust(control) ** 2 - 1])

    def limit_slopes(self, control: Floats, pinned: Sequence[int] = ()) -> Floats:
        north = np.delete(track_slopes(control)[:, 1], [0, *pinned], axis=0)
        return np.vstack([-north, north, np.eye(self.spans).repeat(2, axis=1) * 2 * control])

    def replay(self, control: Floats) -> Outcome:
        """Judge a control on another integrator, with the exact floor and no margin."""
        states = exact_track(control)
        north, used = states[:, 1], thrust(control)
        breaches = [*-north, *north - WIDTH, *used - 1, self.docks * (WIDTH - north[-1])]
        plateaus = sum(goal.cost(states[self.node(goal)]) for goal in self.goals)
        return Outcome(plateaus + float(used.mean()), float(max(breaches)))


def thrust(control: Floats) -> Floats:
    return np.hypot(control[::2], control[1::2])


# The scales of the second goal are reconstructed, and so is the current.
TARGETS = Voyage(
    (Rings(DURATION / 2, (-175, 6), (1 / 20, 1 / 2)), Rings(DURATION, (-325, 0), (1 / 10, 1 / 2)))
)
DOCKING = Voyage((Bollards(),), docks=True)


def drifting(voyage: Voyage) -> Floats:
    """No control at all, which is where every method starts."""
    return np.zeros(2 * voyage.spans)


def smoothed(voyage: Voyage) -> Floats:
    """SLSQP on the whole problem, with smooth steps in place of the floor."""
    pinned = [-1] if voyage.docks else []
    limits, slopes = (partial(each, pinned=pinned) for each in (voyage.limits, voyage.limit_slopes))
    constraints = [scipy.optimize.NonlinearConstraint(limits, -np.inf, 0, slopes)]
    if voyage.docks:
        constraints.append(
            scipy.optimize.NonlinearConstraint(
                lambda u: track(u)[-1, 1], WIDTH, WIDTH, lambda u: track_slopes(u)[-1, 1:]
            )
        )
    return scipy.optimize.minimize(
        voyage.smooth_cost,
        drifting(voyage),
        method="SLSQP",
        jac=voyage.smooth_gradient,
        bounds=[(-1, 1)] * 2 * voyage.spans,
        constraints=constraints,
        options={"maxiter": 500, "ftol": 1e-9},
    ).x


def from_polar(polar: Sequence[float] | Floats) -> Floats:
    """The thesis' variables are a thrust and a heading for each span."""
    thrusts, headings = np.reshape(polar, (-1, 2)).T
    return np.ravel(thrusts * [np.cos(headings), np.sin(headings)], order="F")


def black_box(polar: Sequence[float] | Floats, voyage: Voyage) -> list[float]:
    """Return the cost and the summed breach, for a solver without derivatives."""
    control = from_polar(polar)
    short = voyage.docks * abs(track(control)[-1, 1] - WIDTH)
    return [voyage.cost(control), math.hypot(*voyage.limits(control).clip(0), short) - SLACK / 2]


def searched(voyage: Voyage, budget: int = BUDGET, seed: int = 0) -> Floats:
    """Direct search on all the controls. Like NOMAD at this size, it uses no models."""
    result = minimize(
        black_box,
        drifting(voyage),
        args=(voyage,),
        bounds=POLAR_BOUNDS * voyage.spans,
        constraints=1,
        method=Mads(search="speculative"),
        budget=budget,
        seed=seed,
    )
    return from_polar(result.x)


def partitioned(
    voyage: Voyage, waypoints: int = 2, budget: int | None = None, seed: int = 0
) -> scipy.optimize.OptimizeResult:
    """Search over the positions at the times of the last `waypoints` goals. `x` is the control."""
    nodes = [voyage.node(goal) for goal in voyage.goals[-waypoints:]]
    rest = replace(voyage, goals=voyage.goals[:-waypoints])  # left to SLSQP, smoothed
    east, north = np.array([DURATION, WIDTH]) / UNITS
    bounds = [(-math.inf, east), (0, north)] * len(nodes)
    if voyage.docks:
        bounds[-1] = north, north
    return minimize_partitioned(
        voyage.cost,
        drifting(voyage),
        bounds=[(-1, 1)] * 2 * voyage.spans,
        constraints=partial(voyage.limits, pinned=nodes),
        index=lambda control: (track(control)[nodes] / UNITS).ravel(),
        index_bounds=bounds,
        oracle=InnerSolver(
            smooth=rest.smooth_cost,
            jac=rest.smooth_gradient,
            constraints_jac=partial(voyage.limit_slopes, pinned=nodes),
            index_jac=lambda control: np.vstack(track_slopes(control)[nodes] / UNITS[:, None]),
            tolerance=1e-3,
            warm_start=True,
        ),
        method=Mads(covering=Covering(), initial_step=1, tolerance=1e-3),
        budget=budget or 75 * len(nodes) ** 2,
        seed=seed,
    )


if __name__ == "__main__":
    for name, voyage in {"Targets": TARGETS, "Docking": DOCKING}.items():
        controls = {each.__name__: each(voyage) for each in (drifting, smoothed, searched)}
        for count in range(1, len(voyage.goals) + 1):
            controls[f"partitioned at {count}"] = partitioned(voyage, count).x
        for method, control in controls.items():
            outcome = voyage.replay(control)
            print(f"{name}, {method}: {outcome.cost:.3f}" + ", infeasible" * (not outcome.feasible))
