"""The methods "periodic" and "mads": direct search on the simulator, over fixed scenarios."""

import math
from dataclasses import dataclass

import numpy as np

from overhaul import _checks, _core
from overhaul._arrays import Floats
from overhaul._errors import InputError
from overhaul.fleet._actions import Actions
from overhaul.fleet._limits import PLANNING_SLACK
from overhaul.fleet._simulator import Simulator, core_fleet
from overhaul.fleet._study import year_count
from overhaul.optimize._mads import Mads
from overhaul.optimize._method import Method
from overhaul.optimize._run import METHODS, Run
from overhaul.planning._judge import FIRST_SEARCH_SCENARIO
from overhaul.planning._model import PriceModel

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
_BATCH = 32  # whatever the threads, so that they do not change the plan


@dataclass(frozen=True)
class Effort:
    """None stands for the method's default."""

    budget: int | None
    scenarios: int | None
    final_scenarios: int  # of the plan's evaluation
    seed: int


def plan_periodic(
    model: PriceModel, simulator: Simulator, effort: Effort, solver: str | Method
) -> Actions:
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
    if not isinstance(solver, Method):
        _checks.choice("solver", solver, METHODS)
    search = _Search(model, simulator, kind, count, shortest, longest, idle=longest)
    budget = effort.budget or _EVALUATIONS_PER_PERIOD * len(search.idle)
    affordable = min(_LIVES_SIMULATED[study.clock] // (budget * count), _MOST_SCENARIOS)
    scenarios = effort.scenarios or max(min(affordable, effort.final_scenarios), _SCENARIOS)
    return search.run(None, solver, budget, scenarios, effort.seed, batch=1)


def plan_dates(model: PriceModel, simulator: Simulator, effort: Effort) -> Actions:
    """Decide on each component and date, starting from running to failure."""
    _check_size("mads", model.allowed.size, MOST_DATES, "components times dates")
    search = _Search(model, simulator, "dates", model.allowed.size, 0, 1, idle=0)
    search.upper[: model.allowed.size] = model.allowed.ravel()
    budget = effort.budget or _EVALUATIONS_PER_DATE * len(search.idle)
    method = Mads(search=("speculative", "vns"), barrier="extreme", initial_step=1)
    return search.run(
        search.idle, method, budget, effort.scenarios or _SCENARIOS, effort.seed, batch=_BATCH
    )


def _check_size(method: str, size: int, most: int, what: str) -> None:
    if size > most:
        raise InputError(
            f"the method {method!r} takes at most {most:,} {what}, and this study has {size:,}; "
            "use the method 'prices'"
        )


class _Search:
    """`count` variables for the PMs, then one for the purchases of each priced stock."""

    def __init__(
        self,
        model: PriceModel,
        simulator: Simulator,
        kind: str,
        count: int,
        low: float,
        high: float,
        *,
        idle: float,
    ) -> None:
        study, purchases = model.study, list(model.useful_purchases.values())
        self._simulator = simulator
        self.lower = np.array([low] * count + [0] * len(purchases), float)
        self.upper = np.array([high] * count + purchases, float)
        self.idle = np.array([idle] * count + [0] * len(purchases), float)  # run to failure
        self._integer = [kind != "log_periods"] * count + [True] * len(purchases)
        self._policy = _core.Policy(
            _core.PolicyKind.__members__[kind],
            step=study.pm_step,
            dates=model.grid.dates.tolist(),
            priced=model.priced,
            earliest=study.components.earliest_pm.tolist(),
            blackout=[year in study.limits.blackout_years for year in range(year_count(study))],
            pm_cost=study.components.pm_cost.tolist(),
            price=model.prices.tolist(),
            most_pms=study.limits.pm_per_year.tolist(),
            most_spending=(study.limits.budget_per_year * PLANNING_SLACK).tolist(),
        )

    def run(
        self,
        start: Floats | None,
        method: str | Method,
        budget: int,
        scenarios: int,
        seed: int,
        batch: int,
    ) -> Actions:
        run = Run(
            start,
            bounds=np.column_stack([self.lower, self.upper]),
            method=method,
            budget=budget,
            seed=seed,
            constraints=int(self._policy.limited),
            integrality=self._integer,
            batch=batch,
            keep_history=False,
        )
        threads = self._simulator.threads
        objective = self._simulator.objective(
            self._policy,
            seed=seed,
            first=FIRST_SEARCH_SCENARIO,
            count=scenarios,
            threads=threads if batch == 1 else 1,
        )
        found = run.natively(objective, threads)
        # Running to failure keeps every limit, and the search may not have tried it.
        better = found.success and found.fun < objective(self.idle)[0]
        fleet = core_fleet(self._simulator.study)
        return Actions(*self._policy.actions(fleet, found.x if better else self.idle))
