"""Cheap stand-ins for costly simulators, and the designs to fit them on."""

from overhaul.surrogates._density_emulator import DensityEmulator
from overhaul.surrogates._designs import design
from overhaul.surrogates._distribution import Distribution
from overhaul.surrogates._kriging import Kriging
from overhaul.surrogates._quantile_emulator import QuantileEmulator
from overhaul.surrogates._screening import screen
from overhaul.surrogates._sweep import sweep
from overhaul.surrogates._validation import LeaveOneOut

__all__ = [
    "DensityEmulator",
    "Distribution",
    "Kriging",
    "LeaveOneOut",
    "QuantileEmulator",
    "design",
    "screen",
    "sweep",
]
