"""The methods "periodic" and "mads": direct search on the simulator, over fixed scenarios."""

import math
from dataclasses import dataclass

from overhaul import _checks
from overhaul._errors import InputError
from overhaul.fleet._simulator import Simulator
from overhaul.optimize._mads import Mads
from overhaul.optimize._method import Method
from overhaul.optimize._run import METHODS
from overhaul.planning._model import PriceModel
from overhaul.planning._policy_search import Found, PolicySearch

MOST_PERIODS = 500
MOST_DATES = 20_000  # components times dates
_SHORTEST_PERIOD = 0.25  # years
# The settings of Bittar's thesis, sections 6.3 and 10.8.
_EVALUATIONS_PER_PERIOD = 100
_EVALUATIONS_PER_DATE = 250
_SCENARIOS = 100
# So few hide rare outages, and so periods get more while that takes a second or two.
_MOST_SCENARIOS = 10_000
_LIVES_SIMULATED = {"continuous": 10**7, "yearly": 5 * 10**7}
_CHEAP_EVALUATIONS = 1.5  # times as many, where most of them are on few scenarios
_BATCH = 32  # whatever the threads, so that they do not change the plan


@dataclass(frozen=True)
class Effort:
    """None stands for the method's default."""

    budget: int | None
    scenarios: int | None
    final_scenarios: int  # of the plan's evaluation
    seed: int


def check_solver(solver: object) -> None:
    if not isinstance(solver, Method):
        _checks.choice("solver", solver, [*METHODS, "growing"])


def plan_periodic(
    model: PriceModel, simulator: Simulator, effort: Effort, solver: str | Method
) -> Found:
    """Give each component one period, starting from the middle of the range."""
    study = model.study
    count = len(study.components)
    _check_size("periodic", count, MOST_PERIODS, "components")
    if study.clock == "yearly":
        kind, shortest, longest = "periods", 1.0, float(math.ceil(study.horizon / study.pm_step))
    else:
        # The cost varies with the ratio of periods, not their difference.
        kind, longest = "log_periods", math.log(study.horizon)
        shortest = math.log(min(_SHORTEST_PERIOD, study.horizon / 4))
    check_solver(solver)
    search = PolicySearch(
        model, simulator, kind, count, shortest, longest, idle=longest, seed=effort.seed
    )
    budget = effort.budget or _EVALUATIONS_PER_PERIOD * len(search.idle)
    affordable = min(_LIVES_SIMULATED[study.clock] // (budget * count), _MOST_SCENARIOS)
    scenarios = effort.scenarios or max(min(affordable, effort.final_scenarios), _SCENARIOS)
    if solver == "growing":
        return search.run_growing(effort.budget or round(_CHEAP_EVALUATIONS * budget), scenarios)
    return search.run(None, solver, budget, scenarios, batch=1)


def plan_dates(model: PriceModel, simulator: Simulator, effort: Effort) -> Found:
    """Decide on each component and date, starting from running to failure."""
    _check_size("mads", model.allowed.size, MOST_DATES, "components times dates")
    search = PolicySearch(
        model, simulator, "dates", model.allowed.size, 0, 1, idle=0, seed=effort.seed
    )
    search.upper[: model.allowed.size] = model.allowed.ravel()
    budget = effort.budget or _EVALUATIONS_PER_DATE * len(search.idle)
    method = Mads(search=("speculative", "vns"), barrier="extreme", initial_step=1)
    return search.run(search.idle, method, budget, effort.scenarios or _SCENARIOS, batch=_BATCH)


def _check_size(method: str, size: int, most: int, what: str) -> None:
    if size > most:
        raise InputError(
            f"the method {method!r} takes at most {most:,} {what}, and this study has {size:,}; "
            "use the method 'prices'"
        )
