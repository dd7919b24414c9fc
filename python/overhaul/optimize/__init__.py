"""Derivative-free optimisation of costly functions."""

from overhaul.optimize._covering import Covering
from overhaul.optimize._ego import Ego
from overhaul.optimize._inner_solver import InnerSolver
from overhaul.optimize._mads import Mads
from overhaul.optimize._minimize import minimize
from overhaul.optimize._optimizer import Optimizer
from overhaul.optimize._partitioned import minimize_partitioned

__all__ = [
    "Covering",
    "Ego",
    "InnerSolver",
    "Mads",
    "Optimizer",
    "minimize",
    "minimize_partitioned",
]
