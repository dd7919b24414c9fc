"""Coordination by prices: sweeps of best responses, shaken to leave local optima."""

from collections.abc import Mapping

import numpy as np

from overhaul._arrays import Floats, Integers
from overhaul._progress import report_progress
from overhaul.fleet._study import year_count
from overhaul.planning._model import Draft, Emphasis, PriceModel
from overhaul.planning._purchases import buy_spares

_NOISE = 0.3
_STIFFNESS = (0.5, 8.0)


class Search:
    """Improves drafts under one emphasis. Every draft that it returns keeps the limits."""

    def __init__(
        self,
        model: PriceModel,
        rng: np.random.Generator,
        emphasis: Emphasis,
        *,
        periodic: bool = False,
        limit_prices: Floats | None = None,
    ) -> None:
        self.model, self.emphasis = model, emphasis
        self._rng, self._periodic = rng, periodic
        self._everyone = np.arange(len(model.study.components))
        self.limit_prices = np.zeros((len(model.limits), year_count(model.study)))
        if limit_prices is not None:
            self.limit_prices[:] = limit_prices
        self._natural_stiffness = _natural_stiffness(model)
        self.sweeps = 0

    def cost(self, draft: Draft) -> float:
        return self.model.cost(draft, self.emphasis)

    def from_scratch(self) -> Draft:
        """Anneal from both sides: outage cost levels off once a stock is always short."""
        model = self.model
        sweeps = (
            sweeps_within(model, 0.3, 32, 80) if model.limits else sweeps_within(model, 1, 12, 24)
        )
        draft = self.anneal(model.run_to_failure(), sweeps, caution=30)
        if sweeps_within(model, 1.0, 0, sweeps) < sweeps:
            sweeps //= 3  # a large fleet has few local optima, so a short look will tell
        prices = self.limit_prices.copy()
        bold = self.anneal(model.run_to_failure(), sweeps)
        if self.cost(bold) < self.cost(draft):
            return bold
        self.limit_prices = prices
        return draft

    def anneal(
        self,
        draft: Draft,
        sweeps: int,
        *,
        noise: float = _NOISE,
        caution: float = 1.0,
        totals: Mapping[int, int] | None = None,
        components: Integers | None = None,
    ) -> Draft:
        """Sweep with fading noise, while the limits' prices adapt and stiffen; then descend.

        The outage cost starts `caution` times too high. `totals` fixes the number of spares bought
        for some stocks.
        """
        totals = totals or {}
        components = self._everyone if components is None else components
        for step, done in enumerate(np.linspace(0, 1, sweeps)):
            outage = self.emphasis.outage * caution ** max(1 - 2 * done, 0)
            stiffness = _STIFFNESS[0] * (_STIFFNESS[1] / _STIFFNESS[0]) ** done
            report_progress("Planning", step, sweeps)
            if step % 3 == 0:
                draft = self._buy(draft, outage, totals, strict=False)
            draft, _ = self._sweep(
                draft, components, outage=outage, noise=noise * (1 - done), stiffness=stiffness
            )
            self._adapt_prices(draft, stiffness)
        return self.descend(draft, components, totals)

    def descend(
        self, draft: Draft, components: Integers, totals: Mapping[int, int], rounds: int = 4
    ) -> Draft:
        """Take best responses within the limits until nothing changes."""
        for _ in range(rounds):
            draft, changed = self._sweep(draft, components, strict=True)
            before = draft.buys
            draft = self._buy(draft, self.emphasis.outage, totals, strict=True)
            if not changed and np.array_equal(before, draft.buys):
                break
        return draft

    def improve(self, draft: Draft, sweeps: int) -> Draft:
        """Shake the draft in several ways for about so many sweeps, and keep what helps."""
        shakes = [self._reheat]
        if self.model.limits:
            shakes += [self._reinsert] * 6
        if self.model.priced:
            shakes.append(self._change_spares)
        cost, end = self.cost(draft), self.sweeps + sweeps
        while self.sweeps < end:
            trial = shakes[self._rng.integers(len(shakes))](draft)
            if (trial_cost := self.cost(trial)) <= cost:
                draft, cost = trial, trial_cost
        return draft

    def _reheat(self, draft: Draft) -> Draft:
        return self.anneal(draft, 10, noise=_NOISE * self._rng.uniform(0.2, 1.5))

    def _reinsert(self, draft: Draft) -> Draft:
        """Let a few components give up their places together, and choose again in turn."""
        size = min(len(self._everyone), int(self._rng.integers(2, 13)))
        few = self._rng.choice(self._everyone, size, replace=False)
        guide, noise = self._rng.uniform(0, 1.2), self._rng.uniform(0, _NOISE / 2)
        draft, _ = self._sweep(draft, few, strict=True, release=True, guide=guide, noise=noise)
        return self.descend(draft, few, {}, rounds=1)

    def _change_spares(self, draft: Draft) -> Draft:
        """Try another number of spares: PMs that suit one number make every other look worse."""
        stock = int(self._rng.choice(self.model.priced))
        bought = int(draft.buys[stock].sum())
        change = int(self._rng.integers(1, 3 + bought // 8))
        total = (
            bought - change if bought >= change and self._rng.random() < 0.5 else bought + change
        )
        draft = self.anneal(draft, 6, noise=_NOISE / 2, totals={stock: total})
        return self.descend(draft, self._everyone, {})

    def _sweep(
        self,
        draft: Draft,
        components: Integers,
        *,
        outage: float | None = None,
        noise: float = 0.0,
        stiffness: float = 0.0,
        strict: bool = False,
        release: bool = False,
        guide: float = 0.0,
    ) -> tuple[Draft, int]:
        """A strict sweep keeps the limits, and pays only the share `guide` of their prices."""
        model = self.model
        self.sweeps += 1
        limits = [
            (
                limit.on_cost,
                np.maximum(limit.room - model.by_year(limit.per_buy @ draft.buys), 0),
                prices * (guide if strict else 1),
                stiffness * natural,
            )
            for limit, prices, natural in zip(
                model.limits, self.limit_prices, self._natural_stiffness, strict=True
            )
        ]
        pms, changed = model.assess(
            draft, self.emphasis.outage if outage is None else outage
        ).sweep(
            self._rng.permutation(components),
            limits=limits,
            strict=strict,
            release=release,
            periodic=self._periodic,
            failure_weight=self.emphasis.failure,
            tilt=self.emphasis.tilt,
            noise=noise,
            seed=int(self._rng.integers(2**63)),
        )
        return Draft(pms, draft.buys), changed

    def _adapt_prices(self, draft: Draft, stiffness: float) -> None:
        """Take a step of the method of multipliers."""
        for limit, prices, natural in zip(
            self.model.limits, self.limit_prices, self._natural_stiffness, strict=True
        ):
            excess = self.model.load(limit, draft) - limit.room
            np.maximum(prices + 0.5 * stiffness * natural * excess, 0, out=prices)

    def _buy(
        self, draft: Draft, outage: float, totals: Mapping[int, int], *, strict: bool
    ) -> Draft:
        model = self.model
        if not model.priced:
            return draft
        surcharge = model.budget_prices(self.limit_prices) * (not strict)
        assessment = model.assess(draft, outage)
        for stock in self._rng.permutation(model.priced).tolist():
            total = totals.get(stock)
            bought = buy_spares(
                model, draft, assessment, stock, surcharge=surcharge, strict=strict, total=total
            )
            draft = bought or draft
        return draft


def sweeps_within(model: PriceModel, seconds: float, least: int, most: int) -> int:
    """Count the sweeps that fit a nominal time. No clock is read, so results are repeatable."""
    sizes = np.array([len(members) for members in model.members])
    counts = np.minimum(model.spares + 4, np.minimum(sizes, np.where(sizes > 128, 24, 128)))
    cells = model.grid.cells
    per_component = 1.5 + cells * (0.0012 * len(model.grid.dates) + 0.011 * counts)
    microseconds = 150 + 100 * len(model.priced) + (sizes * per_component + 0.2 * cells).sum()
    return int(np.clip(1e6 * seconds / microseconds, least, most))


def _natural_stiffness(model: PriceModel) -> list[Floats]:
    """Find the slope at which twice a year's room doubles the price of a typical PM."""
    worth = model.typical_pm_cost() * model.year_discounts()
    slopes = []
    for limit in model.limits:
        size = limit.per_pm.mean() or 1.0
        slopes.append(worth / size / np.maximum(limit.room, size))
    return slopes
