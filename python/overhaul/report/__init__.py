"""Plots and the HTML report. They need the `report` extra."""

from overhaul.report._convergence_plot import plot_convergence
from overhaul.report._cost_plots import plot_cost, plot_cost_split, plot_npv, plot_saving
from overhaul.report._emulator_plots import plot_density, plot_quantile_search, plot_quantiles
from overhaul.report._fit_plot import plot_fit
from overhaul.report._fuzzy_plots import plot_fuzzy_costs, plot_membership
from overhaul.report._html import write_report
from overhaul.report._kriging_plots import plot_leave_one_out, plot_prediction
from overhaul.report._schedule_plot import plot_schedule
from overhaul.report._screening_plots import plot_cobweb, plot_screening
from overhaul.report._spares_plot import plot_spares
from overhaul.report._worst_case_plots import plot_minimax, plot_worst_case
from overhaul.report._yearly_plots import plot_cumulative_pms, plot_empty_stock, plot_spending

__all__ = [
    "plot_cobweb",
    "plot_convergence",
    "plot_cost",
    "plot_cost_split",
    "plot_cumulative_pms",
    "plot_density",
    "plot_empty_stock",
    "plot_fit",
    "plot_fuzzy_costs",
    "plot_leave_one_out",
    "plot_membership",
    "plot_minimax",
    "plot_npv",
    "plot_prediction",
    "plot_quantile_search",
    "plot_quantiles",
    "plot_saving",
    "plot_schedule",
    "plot_screening",
    "plot_spares",
    "plot_spending",
    "plot_worst_case",
    "write_report",
]
