"""What a method gives the evaluation gate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

from overhaul import _core
from overhaul._arrays import Floats
from overhaul.optimize._box import Box


@dataclass(frozen=True, eq=False)
class Task:
    """The solver works on `box.without_fixed()`."""

    box: Box
    start_given: bool  # or else the start is the middle of the box
    constraints: int
    budget: int
    seed: int


class PythonSolver(Protocol):
    """Outputs are the objective, then the constraints; any that is not finite marks a failure."""

    def propose(self) -> Floats | None:
        """Return the next point, or None to hear of the earlier ones first or else to stop."""

    def learn(self, point: Floats, outputs: Floats) -> None:
        """Take in an evaluation, which may be of a point that was never proposed."""


class Method(ABC):
    @abstractmethod
    def _default_budget(self, variables: int) -> int: ...

    @abstractmethod
    def _solver(self, task: Task) -> _core.Solver | PythonSolver: ...
