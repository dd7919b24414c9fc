"""Cheap stand-ins for costly simulators, and the designs to fit them on."""

from overhaul.surrogates._designs import design
from overhaul.surrogates._kriging import Kriging
from overhaul.surrogates._screening import screen
from overhaul.surrogates._sweep import sweep
from overhaul.surrogates._validation import LeaveOneOut

__all__ = ["Kriging", "LeaveOneOut", "design", "screen", "sweep"]
