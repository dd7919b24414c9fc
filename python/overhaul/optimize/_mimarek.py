"""MiMaReK, with the settings of section 5.1.2 of its paper. docs/minimax.md lists the departures.

See algorithm 3 of Marzat, Walter and Piet-Lahanier, "Worst-case global optimization of black-box
functions through Kriging and relaxation".
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from overhaul._arrays import Floats
from overhaul.optimize._mimarek_steps import MimarekSteps
from overhaul.optimize._minimax_solver import Steps, Strategy, Trials, latin_hypercube

_GAP = 1e-3  # ends the relaxation
_IMPROVEMENT = 1e-4  # ends a run of EGO
_MOST_POINTS = 100  # of a run of EGO, or twice its design if that is more
_DESIGN_PER_VARIABLE = 10


class Mimarek(Strategy):
    def __init__(self, trials: Trials, seed: int) -> None:
        super().__init__(trials, seed)
        self._environments = self.rng.random((1, trials.environments))
        self._control_design, self._environment_design = (
            latin_hypercube(max(_DESIGN_PER_VARIABLE * variables, 1), variables, self.rng)
            for variables in (trials.controls, trials.environments)
        )
        self._relaxed_best = math.inf

    def search(self) -> Steps[None]:
        trials, design = self.trials, self._control_design
        most = max(_MOST_POINTS, 2 * len(design))
        while True:
            control, relaxed = yield from self._ego(self._relaxed, design, most)
            yield from self._search_environments(control)
            if (row := trials.worst_row(control)) is None:
                # Nothing has worked, but the fault may lie with the first environment.
                if len(self._environments) > 1:
                    return
                self._environments = np.vstack([self._environments, self._environment_design])
                continue
            worst, environment = trials.values[row], trials.points[row][trials.controls :]
            done = worst - relaxed < _GAP or (self._environments == environment).all(axis=1).any()
            held = trials.worst(self.answer) if self.searched and self.answer is not None else None
            if done or held is None or worst < held:
                self.answer, self.searched = control, True
            if done:
                return
            self._environments = np.vstack([self._environments, environment])
            design, most = np.vstack([design, control]), most + 1

    def reserve(self, budget: int) -> int:
        if self.searched or not self.trials.environments:
            return 0
        return min(2 * len(self._environment_design), budget // 2)

    def conclude(self, evaluations: int) -> Steps[None]:
        if self.answer is None:
            self.answer = self._control_design[0]
        design = self._environment_design[: max(evaluations // 2, 1)]
        yield from self._ego(partial(self._negated, self.answer), design, evaluations, 0.0)

    def _search_environments(self, control: Floats) -> Steps[object]:
        design = self._environment_design
        most = max(_MOST_POINTS, 2 * len(design))
        return self._ego(partial(self._negated, control), design, most)

    def _relaxed(self, controls: Floats) -> Steps[Floats]:
        values = yield from self.trials.evaluate(controls, self._environments)
        worst: Floats = np.fmax.reduce(values, axis=1)
        for control, value in zip(controls, worst, strict=True):
            if not self.searched and value < self._relaxed_best:
                self.answer, self._relaxed_best = control, value
        return worst

    def _negated(self, control: Floats, environments: Floats) -> Steps[Floats]:
        values = yield from self.trials.evaluate(control, environments)
        return np.asarray(-values[0])

    def _ego(
        self,
        objective: Callable[[Floats], Steps[Floats]],
        design: Floats,
        most_points: int,
        enough: float = _IMPROVEMENT,
    ) -> Steps[tuple[Floats, float]]:
        """Return the best point and its value, which is NaN if all have failed."""
        points, values = design, (yield from objective(design))
        steps = MimarekSteps(self.rng)
        while len(points) < most_points:
            point = steps.next_point(points, values, enough)
            if point is None or (points == point).all(axis=1).any():
                break
            points = np.vstack([points, point])
            values = np.append(values, (yield from objective(point[None])))
        best = int(np.where(np.isnan(values), math.inf, values).argmin())
        return points[best], float(values[best])
