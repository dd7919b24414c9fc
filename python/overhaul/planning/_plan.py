"""Planning a study."""

from dataclasses import dataclass, field
from functools import cached_property

from overhaul import _checks
from overhaul.fleet._actions import actions_of, schedule_of
from overhaul.fleet._evaluate import Evaluation, Inputs, checked_sampling, measure
from overhaul.fleet._schedule import Schedule
from overhaul.fleet._simulator import Simulator
from overhaul.fleet._study import Study
from overhaul.planning._judge import Judge
from overhaul.planning._model import PriceModel, Solution
from overhaul.planning._prices import plan_by_prices
from overhaul.planning._risk import risk_of
from overhaul.planning._spares_curve import SparesCurve, spares_curves

METHODS = ("prices",)


@dataclass(frozen=True, eq=False)
class Plan:
    """A schedule, with its cost on scenarios that played no part in choosing it.

    `lower_bound` is a mean cost that no schedule within the study's limits and on its `pm_step`
    can beat, or None when no such bound is known.
    """

    __module__ = "overhaul"

    schedule: Schedule
    evaluation: Evaluation
    lower_bound: float | None
    method: str
    risk: str | None  # what was minimised, if not the mean
    risk_cost: float | None  # and its value
    _solution: Solution = field(repr=False)

    @cached_property
    def spares_curve(self) -> dict[str, SparesCurve]:
        """Cost against number of spares for the stocks with a price, found when first asked for."""
        if all(stock.price is None for stock in self.evaluation.inputs.study.stocks.values()):
            return {}
        return spares_curves(self.evaluation, self._solution)


def plan(
    study: Study,
    *,
    method: str = "prices",
    risk: str | None = None,
    scenarios: int = 100_000,
    seed: int = 0,
    threads: int | None = None,
) -> Plan:
    """Choose when to replace each component and when to buy spares, within the study's limits.

    The plan minimises the mean life-cycle cost, or with `risk` such as "cvar:0.95" or
    "quantile:0.9", that measure of it. It is then evaluated on `scenarios` fresh scenarios. The
    same seed gives the same plan on any number of threads.
    """
    scenarios, seed = checked_sampling(study, scenarios, seed)
    _checks.choice("method", method, METHODS)
    aversion = risk_of(risk)
    simulator = Simulator(study, threads)
    model = PriceModel(study, simulator.threads)
    solution = plan_by_prices(model, Judge(model, simulator, aversion, seed), aversion, seed)
    schedule = schedule_of(study, model.actions(solution.draft))
    inputs = Inputs(study, schedule, Schedule(), threads)
    evaluation = measure(simulator, actions_of(study, schedule), inputs, scenarios, seed)
    return Plan(
        schedule=schedule,
        evaluation=evaluation,
        lower_bound=solution.lower_bound,
        method=method,
        risk=None if aversion is None else str(aversion),
        risk_cost=None if aversion is None else aversion.value(evaluation.costs),
        _solution=solution,
    )
