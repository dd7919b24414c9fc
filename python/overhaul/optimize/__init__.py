"""Derivative-free optimisation of costly functions."""

from overhaul.optimize._covering import Covering
from overhaul.optimize._ego import Ego
from overhaul.optimize._fuzzy_number import Fuzzy
from overhaul.optimize._inner_solver import InnerSolver
from overhaul.optimize._mads import Mads
from overhaul.optimize._maximize_quantile import maximize_quantile
from overhaul.optimize._minimax import minimax
from overhaul.optimize._minimize import minimize
from overhaul.optimize._minimize_fuzzy import minimize_fuzzy
from overhaul.optimize._optimality_degree import optimality_degree
from overhaul.optimize._optimizer import Optimizer
from overhaul.optimize._partitioned import minimize_partitioned

__all__ = [
    "Covering",
    "Ego",
    "Fuzzy",
    "InnerSolver",
    "Mads",
    "Optimizer",
    "maximize_quantile",
    "minimax",
    "minimize",
    "minimize_fuzzy",
    "minimize_partitioned",
    "optimality_degree",
]
