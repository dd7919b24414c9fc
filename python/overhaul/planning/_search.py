"""Coordination by prices: sweeps of best responses, shaken to leave local optima."""

from collections.abc import Mapping

import numpy as np

from overhaul._arrays import Flags, Floats, Integers
from overhaul._progress import report_progress
from overhaul.planning._model import Draft, Emphasis, PriceModel
from overhaul.planning._purchases import buy_spares
from overhaul.planning._relaxation import respond
from overhaul.planning._tolls import Tolls, no_prices

_NOISE = 0.15
_FINES = (*np.geomspace(0.02, 50, 12), np.inf)  # in typical PM costs
_MOST_MOVED = 12
_CLOSE_TO_UNLIMITED = 1.003
_FREE: Mapping[int, int] = {}


class Search:
    """Improves drafts under one emphasis. Every draft that it returns keeps the limits.

    If `components` are given, others are rescheduled only to make room within a limit.
    """

    def __init__(
        self,
        model: PriceModel,
        rng: np.random.Generator,
        emphasis: Emphasis,
        *,
        periodic: bool = False,
        limit_prices: Floats | None = None,
        components: Integers | None = None,
    ) -> None:
        self.model, self.emphasis = model, emphasis
        self.limit_prices = no_prices(model) if limit_prices is None else limit_prices
        self._rng, self._periodic = rng, periodic
        self._components = np.arange(len(model.allowed)) if components is None else components
        self._effort = 0.0  # in sweeps

    def cost(self, draft: Draft) -> float:
        return self.model.cost(draft, self.emphasis)

    def from_scratch(self) -> Draft:
        """Anneal from both sides: outage cost levels off once a stock is always short."""
        model = self.model
        least, most = (24, 60) if model.limits else (10, 24)
        sweeps = sweeps_within(model, 0.3, least, most)
        draft = self.anneal(model.run_to_failure(), sweeps, caution=10)
        if self.cost(draft) <= respond(model, self.limit_prices).value * _CLOSE_TO_UNLIMITED:
            return draft
        if sweeps_within(model, 1.0, 0, sweeps) < sweeps:
            sweeps //= 3  # a large fleet has few local optima, so a short look will tell
        prices = self.limit_prices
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
        totals: Mapping[int, int] = _FREE,
    ) -> Draft:
        """Sweep with fading noise while the limits' prices adapt; then enforce the limits.

        The outage cost starts `caution` times too high. `totals` fixes the number of spares bought
        for some stocks.
        """
        for step, done in enumerate(np.linspace(0, 1, sweeps)):
            report_progress("Planning", step, sweeps)
            factor = caution ** max(1 - 3 * done, 0)
            tolls = Tolls.of(self.model, self.limit_prices)
            if step % 2 == 0:
                draft = self._buy(draft, tolls, totals, factor)
            draft = self._sweep(draft, self._components, tolls, noise * (1 - done), factor)
            self.limit_prices = tolls.next_prices(self.model, draft)
        return self._descend(self._make_room(draft), totals)

    def improve(self, draft: Draft, sweeps: int) -> Draft:
        """Shake the draft in several ways for about so many sweeps, and keep what helps."""
        shakes = [self._reheat]
        if self.model.limits:
            shakes += [self._reinsert, self._intrude] * 10
        if self.model.priced:
            shakes.append(self._change_spares)
        cost, start = self.cost(draft), self._effort
        while self._effort < start + sweeps:
            report_progress("Improving the plan", self._effort - start, sweeps)
            trial = shakes[self._rng.integers(len(shakes))](draft)
            if (trial_cost := self.cost(trial)) <= cost:
                draft, cost = trial, trial_cost
        return draft

    def _reheat(self, draft: Draft) -> Draft:
        return self.anneal(draft, 10, noise=_NOISE * self._rng.uniform(0.3, 3))

    def _change_spares(self, draft: Draft) -> Draft:
        """Try another number of spares: PMs that suit one number make every other look worse."""
        stock = int(self._rng.choice(self.model.priced))
        bought = int(draft.buys[stock].sum())
        change = int(self._rng.integers(1, 3 + bought // 8))
        if change <= bought and self._rng.random() < 0.5:
            change = -change
        return self._descend(self.anneal(draft, 6, totals={stock: bought + change}), _FREE)

    def _reinsert(self, draft: Draft) -> Draft:
        """Let a few components with PMs in nearby years give up their places and choose again."""
        years = np.arange(self.limit_prices.shape[1])
        near = abs(years - int(len(years) * self._rng.random() ** 2)) <= self._rng.integers(1, 4)
        few = self._few(np.union1d(self._serviced_in(draft, near), self._few(self._components, 2)))
        tolls = Tolls.flat(self.limit_prices * self._rng.uniform(0, 1.2))
        draft = self._sweep(draft, few, tolls, self._rng.uniform(0, _NOISE), release=True)
        return self._sweep(draft, few, Tolls.flat(0 * self.limit_prices))

    def _intrude(self, draft: Draft) -> Draft:
        """Let one component take the places that it wants, and those it displaces find others."""
        intruder = self._few(self._components, 1)
        tolls = Tolls.flat(self.limit_prices * self._rng.uniform(0, 1.2), fine=0)
        moved = self._sweep(draft, intruder, tolls, self._rng.uniform(0, 3 * _NOISE))
        displaced = np.setdiff1d(self._serviced_in(moved, self.model.overloaded(moved)), intruder)
        if len(displaced):
            few = self._rng.permutation(displaced)[: 3 * _MOST_MOVED]
            strict = Tolls.flat(self.limit_prices * self._rng.uniform(0, 1))
            moved = self._sweep(moved, few, strict)
            around = np.union1d(few, [*intruder, *self._few(self._components)])
            moved = self._sweep(moved, around, Tolls.flat(0 * self.limit_prices))
        return moved if self.model.fits(moved) else draft

    def _few(self, components: Integers, count: int | None = None) -> Integers:
        return self._rng.permutation(components)[: count or self._rng.integers(2, _MOST_MOVED + 1)]

    def _serviced_in(self, draft: Draft, years: Flags) -> Integers:
        return np.flatnonzero(draft.pms[:, years[self.model.grid.year_of_date]].any(axis=1))

    def _make_room(self, draft: Draft) -> Draft:
        """Raise a fine on overloaded years, so that the PMs with least to lose leave first."""
        for fine in _FINES:
            if not (overloaded := self.model.overloaded(draft)).any():
                break
            tolls = Tolls.flat(self.limit_prices, fine * self.model.typical_pm_cost[0])
            draft = self._sweep(draft, self._serviced_in(draft, overloaded), tolls)
        return draft

    def _descend(self, draft: Draft, totals: Mapping[int, int]) -> Draft:
        """Take best responses within the limits until nothing changes."""
        strict = Tolls.flat(0 * self.limit_prices)
        for _ in range(3):
            before, draft = (
                draft,
                self._buy(self._sweep(draft, self._components, strict), strict, totals),
            )
            if draft.key() == before.key():
                break
        return draft

    def _sweep(
        self,
        draft: Draft,
        components: Integers,
        tolls: Tolls,
        noise: float = 0.0,
        caution: float = 1.0,
        *,
        release: bool = False,
    ) -> Draft:
        model = self.model
        self._effort += 0.4 + 0.6 * len(components) / len(draft.pms)
        limits = [
            (limit.on_cost, limit.room, model.purchase_load(limit, draft), prices, slopes)
            for limit, prices, slopes in zip(model.limits, tolls.prices, tolls.slopes, strict=True)
        ]
        pms = model.assess(draft, caution * self.emphasis.outage).sweep(
            self._rng.permutation(components),
            limits=limits,
            fine=tolls.fine,
            release=release,
            periodic=self._periodic,
            failure_weight=self.emphasis.failure,
            tilt=self.emphasis.tilt,
            noise=noise,
            seed=int(self._rng.integers(2**63)),
        )
        return Draft(pms, draft.buys)

    def _buy(
        self, draft: Draft, tolls: Tolls, totals: Mapping[int, int], caution: float = 1.0
    ) -> Draft:
        model = self.model
        stocks = np.intersect1d(model.priced, model.study.components.stock[self._components])
        if not len(stocks):
            return draft
        self._effort += 0.6
        assessment = model.assess(draft, caution * self.emphasis.outage)
        for stock in self._rng.permutation(stocks).tolist():
            draft = buy_spares(model, draft, assessment, stock, tolls, totals.get(stock))
        return draft


def sweeps_within(model: PriceModel, seconds: float, least: int, most: int) -> int:
    """Count the sweeps that fit a nominal time. No clock is read, so results are repeatable."""
    sizes = np.array([len(members) for members in model.members])
    levels = model.spares + 4
    for stock, useful in model.useful_purchases.items():
        levels[stock] += useful // 2
    counts = np.minimum(levels, np.where(sizes > 128, 16, sizes))
    cells = model.grid.cells
    per_component = 2 + cells * (0.0012 * len(model.grid.dates) + 0.011 * counts)
    microseconds = 150 + 100 * len(model.priced) + (sizes * per_component + 0.2 * cells).sum()
    return int(np.clip(1e6 * seconds / microseconds, least, most))
