"""The cost of the best plan for each number of spares."""

import math
from dataclasses import dataclass

import numpy as np

from overhaul._arrays import Floats, Integers, frozen
from overhaul._progress import report_progress
from overhaul.fleet._evaluate import Evaluation
from overhaul.fleet._simulator import Simulator
from overhaul.planning._judge import Judge
from overhaul.planning._model import Draft, Emphasis, PriceModel
from overhaul.planning._search import Search, sweeps_within

MOST_CURVES = 8
_POINTS_EACH_SIDE = 4
_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class SparesCurve:
    """The mean cost against the spares of one stock, with PMs and purchase dates planned anew."""

    spares: Integers  # held at the start, plus bought
    mean_cost: Floats
    std_error: Floats
    chosen: int  # the plan's own number


def spares_curves(evaluation: Evaluation, draft: Draft) -> dict[str, SparesCurve]:
    """Trace the stocks that have a price; of many, those with the most components."""
    study = evaluation.inputs.study
    simulator = Simulator(study, evaluation.inputs.threads)
    model = PriceModel(study, simulator.threads)
    stocks = sorted(sorted(model.priced, key=lambda k: -len(model.members[k]))[:MOST_CURVES])
    totals = {stock: _totals(int(draft.buys[stock].sum())) for stock in stocks}
    points = sum(map(len, totals.values()))
    judge = Judge(model, simulator, None, evaluation.seed)
    count = judge.scenarios_within(_SECONDS, max(points, 1), 256, evaluation.scenarios)
    sweeps = sweeps_within(model, _SECONDS / 2 / max(points, 1), 6, 24)
    search = Search(model, np.random.default_rng(evaluation.seed), Emphasis())

    def cost_beside_plan(other: Draft) -> tuple[float, float]:
        if other is draft:
            return evaluation.mean_cost, evaluation.std_error
        # On the plan's own scenarios, so that the curve is smooth.
        costs = simulator.costs(model.actions(other), seed=evaluation.seed, first=0, count=count)
        extra = costs + model.planned_cost(other) - evaluation.costs[:count]
        unpaired = 1 / count - 1 / evaluation.scenarios
        variance = costs.var() / evaluation.scenarios + extra.var() * unpaired
        return evaluation.mean_cost + float(extra.mean()), math.sqrt(variance)

    curves, done = {}, 0
    for stock in stocks:
        bought = int(draft.buys[stock].sum())
        found = {}
        for total in totals[stock]:
            report_progress("Costing other numbers of spares", done := done + 1, points)
            fixed = {k: int(draft.buys[k].sum()) for k in model.priced} | {stock: total}
            other = draft if total == bought else search.anneal(draft, sweeps, totals=fixed)
            if other.buys[stock].sum() == total:  # or else the budget cannot buy so many
                found[int(model.spares[stock]) + total] = cost_beside_plan(other)
        means, errors = frozen(np.array(list(found.values())).T)
        curves[list(study.stocks)[stock]] = SparesCurve(
            frozen(np.array(list(found))), means, errors, int(model.spares[stock]) + bought
        )
    return curves


def _totals(bought: int) -> list[int]:
    step = 1 + bought // 16
    around = bought + step * np.arange(-_POINTS_EACH_SIDE, _POINTS_EACH_SIDE)
    return sorted({0, *around[around >= 0].tolist()})
