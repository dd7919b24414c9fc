"""The method "prices": search the model, bound the cost, and let simulation have the last word."""

import numpy as np

from overhaul.planning._bound import lower_bound
from overhaul.planning._judge import Judge
from overhaul.planning._model import Draft, Emphasis, PriceModel
from overhaul.planning._polish import polish
from overhaul.planning._risk import Risk
from overhaul.planning._search import Search, sweeps_within

_OPTIMAL = 1e-5  # gaps to the bound, as shares of the cost
_CLOSE = 2e-3
_TINY = 64  # decisions: components times dates
_SMALL = 1000

# Waiting saves failures and shortages that the model counts, so most of these lean that way.
_ALTERNATIVES = (
    Emphasis(outage=1.5),
    Emphasis(outage=0.7),
    Emphasis(outage=0.8, failure=0.8),
    Emphasis(outage=0.4),
    Emphasis(outage=0.55, failure=0.55),
    Emphasis(outage=0.3, failure=0.3),
    Emphasis(outage=0.0),
)


def plan_by_prices(
    model: PriceModel, judge: Judge, risk: Risk | None, seed: int
) -> tuple[Draft, float | None]:
    """Return the plan, and a lower bound on the mean cost if one is valid."""
    rng = np.random.default_rng(seed)
    search = Search(model, rng, Emphasis())
    draft = search.from_scratch()
    bound = lower_bound(model, search.limit_prices, search.cost(draft))

    def within(gap: float) -> bool:
        return bound is not None and search.cost(draft) <= bound * (1 + gap)

    if not within(_OPTIMAL):
        seconds = 1.0 if model.limits or model.priced else 0.1
        draft = search.improve(draft, sweeps_within(model, seconds, 0, 1000))
    decisions = draft.pms.size
    if risk is None and within(_OPTIMAL if decisions <= _TINY else _CLOSE):
        return draft, bound

    emphases = _ALTERNATIVES if risk is None else _ALTERNATIVES + _averse(judge, draft, risk)
    sweeps = sweeps_within(model, 0.03 if risk is None else 0.06, 8, 30)
    challengers = [model.run_to_failure()]
    for emphasis in emphases:
        leaning = Search(model, rng, emphasis, limit_prices=search.limit_prices)
        challengers.append(leaning.anneal(draft, sweeps))
    draft = judge.race(draft, challengers, 0.5 if risk is None else 2.0)
    if decisions <= _SMALL:
        draft = polish(model, judge, draft, rng, 3.0 if decisions <= _TINY or risk else 0.7)
    return draft, bound


def _averse(judge: Judge, draft: Draft, risk: Risk) -> tuple[Emphasis, ...]:
    """Weigh large costs more, as the mean plus so many standard deviations does near this draft."""
    spread = float(judge.costs(draft, judge.scenarios_within(0.05, 1, 256, 8192)).std())
    tilt = risk.deviations() / spread if spread > 0 else 0.0
    # No scenario weighs more than 1 / (1 - level) in a CVaR, and a rare one little in a quantile.
    outages = np.geomspace(1, 1 / (1 - risk.level), 4).tolist()
    if risk.measure == "quantile":
        outages.append(0.3)
    return tuple(
        Emphasis(outage=outage, tilt=share * tilt) for outage in outages for share in (0, 0.5, 1, 2)
    )
