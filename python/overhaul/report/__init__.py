"""Plots and the HTML report. They need the `report` extra."""

from overhaul.report._fit_plot import plot_fit

__all__ = ["plot_fit"]
