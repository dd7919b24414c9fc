"""Ask and tell, for evaluations that the caller arranges."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from overhaul._arrays import Floats
from overhaul._errors import InputError, quote
from overhaul.optimize._box import vector
from overhaul.optimize._method import Method
from overhaul.optimize._objective import outputs_of
from overhaul.optimize._run import Run


class Optimizer:
    """The search of `minimize`, step by step. The arguments mean the same.

    `constraints` is the number of constraint values that follow the objective in each answer.
    With several oracles, each point that is asked for ends with the number of the one to use.
    """

    __module__ = "overhaul.optimize"

    def __init__(
        self,
        x0: ArrayLike | None = None,
        *,
        bounds: Any = None,
        method: str | Method = "mads",
        budget: int | None = None,
        seed: int = 0,
        constraints: int = 0,
        integrality: ArrayLike | None = None,
        target: float | None = None,
        batch: int = 1,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> None:
        self._run = Run(
            x0,
            bounds=bounds,
            method=method,
            budget=budget,
            seed=seed,
            constraints=constraints,
            integrality=integrality,
            target=target,
            batch=batch,
            checkpoint=checkpoint,
        )
        self._answers: dict[int, list[float]] = {}  # by place in the batch

    def ask(self) -> list[Floats]:
        """Return the points of the current batch that lack an answer; none at the end."""
        if not (points := self._run.gate.ask()):
            self._run.close()
        return [point for place, point in enumerate(points) if place not in self._answers]

    def tell(self, x: ArrayLike, value: ArrayLike) -> None:
        """Answer a point from `ask`, in any order. NaN stands for a failed evaluation."""
        told, points = vector("x", x), self._run.gate.ask()
        open_places = (place for place in range(len(points)) if place not in self._answers)
        place = next((each for each in open_places if np.array_equal(points[each], told)), None)
        if place is None:
            raise InputError(f"x is not a point from ask() that lacks an answer: {quote(x)}")
        outputs = outputs_of("value", value, 1 + self._run.task.constraints)
        self._run.save(points[place], outputs)
        self._answers[place] = outputs
        if len(self._answers) == len(points):
            answers, self._answers = self._answers, {}
            self._run.gate.tell([answers[place] for place in range(len(points))])

    def result(self) -> OptimizeResult:
        """Return the result of the batches that are answered in full."""
        self.ask()  # which finds out whether the search has ended
        return self._run.result()
