"""The options of mesh adaptive direct search."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul import _checks, _core
from overhaul._arrays import Floats
from overhaul._errors import SettingError, quote
from overhaul.optimize._box import Box, by_variable, vector
from overhaul.optimize._ego import Ego, check_box
from overhaul.optimize._method import Method, Task

_SEARCHES = ("speculative", "quadratic", "vns")
_BARRIERS = ("progressive", "extreme")
_WIDEST = 1e15  # a wider range is somebody's way of saying that there is no bound
_FIRST_FRAME = 0.2  # of a variable's range


@dataclass(frozen=True, kw_only=True)
class Mads(Method):
    """Mesh adaptive direct search.

    `poll` is "orthomads", "gps" or "coordinate". `search` names the steps tried besides it, or is
    None. An `opportunistic` poll ends at its first success. `barrier` is "progressive" or
    "extreme", for all constraints or for each. `initial_step` is the first frame size, for all
    variables or for each, and a descent ends when the frame is `tolerance` times that.
    """

    __module__ = "overhaul.optimize"

    poll: str = "orthomads"
    search: str | Ego | Sequence[str | Ego] | None = _SEARCHES
    opportunistic: bool = True
    barrier: str | Sequence[str] = "progressive"
    initial_step: float | Sequence[float] | None = None
    tolerance: float = 1e-9

    def __post_init__(self) -> None:
        _checks.choice("poll", self.poll, _core.Pattern.__members__)
        for step in _listed(self.search):
            if not isinstance(step, Ego):
                _checks.choice("search", step, (*_SEARCHES, "ego"))
            elif step.noisy:
                raise SettingError("search", "search: MADS cannot use a noisy Ego")
        _checks.flag("opportunistic", self.opportunistic)
        for barrier in _listed(self.barrier):
            _checks.choice("barrier", barrier, _BARRIERS)
        if self.initial_step is not None:
            for step in vector("initial_step", self.initial_step):
                _checks.number("initial_step", step)
        _checks.number("tolerance", self.tolerance, low=1e-15, high=1)

    def _default_budget(self, variables: int) -> int:
        return 1000 * variables

    def _solver(self, task: Task) -> _core.Solver:
        box, search = task.box.without_fixed(), _listed(self.search)
        return _core.Mads(
            box.space(),
            start=box.start,
            unit=self._first_frame(task.box),
            extreme=np.array([each == "extreme" for each in self._barriers(task.constraints)]),
            pattern=_core.Pattern.__members__[self.poll],
            tolerance=self.tolerance,
            opportunistic=self.opportunistic,
            speculative="speculative" in search,
            quadratic="quadratic" in search,
            vns="vns" in search,
            seed=task.seed,
            guide=self._guide(task),
        )

    def _guide(self, task: Task) -> _core.Solver | None:
        for step in _listed(self.search):
            if step == "ego" or isinstance(step, Ego):
                from overhaul.optimize._ego_solver import EgoGuide  # kriging is slow to import

                check_box(task)
                return _core.Solver(EgoGuide(step if isinstance(step, Ego) else Ego(), task))
        return None

    def _barriers(self, constraints: int) -> Sequence[object]:
        if isinstance(self.barrier, str):
            return [self.barrier] * constraints
        if len(barriers := _listed(self.barrier)) != constraints:
            raise SettingError(
                "barrier", f"barrier has {len(barriers)} values, for {constraints} constraints"
            )
        return barriers

    def _first_frame(self, box: Box) -> Floats:
        if self.initial_step is None:
            width = box.upper / 2 - box.lower / 2
            frame = np.where(
                width < _WIDEST, 2 * _FIRST_FRAME * width, np.maximum(abs(box.start) / 2, 1)
            )
        else:
            frame = by_variable("initial_step", self.initial_step, len(box.start))
            if not frame[box.free].all():
                raise SettingError(
                    "initial_step",
                    f"initial_step may be 0 only for fixed variables: {quote(self.initial_step)}",
                )
        return np.asarray(np.where(box.integer, np.maximum(frame.round(), 1), frame)[box.free])


def _listed(value: object) -> Sequence[object]:
    return () if value is None else value if isinstance(value, list | tuple) else (value,)
