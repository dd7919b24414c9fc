"""The names of the package `overhaul`."""

from overhaul._errors import InputError
from overhaul.files._schedule import read_schedule, write_schedule
from overhaul.files._study import read_study
from overhaul.fleet._evaluate import Evaluation, evaluate
from overhaul.fleet._fit import LifetimeFit, fit_lifetime
from overhaul.fleet._schedule import Schedule
from overhaul.fleet._sensitivity import screen_study
from overhaul.fleet._study import Study
from overhaul.fleet._worst_case import WorstCase, worst_case
from overhaul.planning._app_options import App
from overhaul.planning._plan import Plan, plan
from overhaul.planning._robust import RobustPlan, plan_robust

__all__ = [
    "App",
    "Evaluation",
    "InputError",
    "LifetimeFit",
    "Plan",
    "RobustPlan",
    "Schedule",
    "Study",
    "WorstCase",
    "evaluate",
    "fit_lifetime",
    "plan",
    "plan_robust",
    "read_schedule",
    "read_study",
    "screen_study",
    "worst_case",
    "write_schedule",
]
