"""Derivative-free optimisation of costly functions."""

from overhaul.optimize._ego import Ego
from overhaul.optimize._mads import Mads
from overhaul.optimize._minimax import minimax
from overhaul.optimize._minimize import minimize
from overhaul.optimize._optimizer import Optimizer

__all__ = ["Ego", "Mads", "Optimizer", "minimax", "minimize"]
