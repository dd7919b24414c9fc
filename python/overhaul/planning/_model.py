"""The planner's own model of a study: exact renewals, and a shortage law without sampling."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul import _core
from overhaul._arrays import Floats, Integers
from overhaul.fleet._actions import Actions, sum_by_year
from overhaul.fleet._limits import BUDGET_SLACK
from overhaul.fleet._simulator import core_fleet
from overhaul.fleet._study import (
    Study,
    discount,
    lead_times,
    opening_spares,
    stock_prices,
    year_count,
)
from overhaul.planning._grid import grid_for
from overhaul.planning._renewal import RenewalTables

Pms = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan on the grid. Its arrays are never changed."""

    pms: Pms  # by component and date
    buys: Integers  # by stock and date

    def key(self) -> bytes:
        return np.packbits(self.pms).tobytes() + self.buys.tobytes()


@dataclass(frozen=True)
class Emphasis:
    """How far a search departs from the model's mean cost."""

    outage: float = 1.0  # a factor on the outage cost
    failure: float = 1.0
    tilt: float = 0.0  # a failure that costs c counts c * (failure + tilt * c / 2)


@dataclass(frozen=True, eq=False)
class YearlyLimit:
    """The crew or the budget: what each PM and each purchase takes of a year's room."""

    on_cost: bool
    room: Floats  # by year
    per_pm: Floats  # by component
    per_buy: Floats  # by stock


class PriceModel:
    def __init__(self, study: Study, threads: int, *, refinement: int = 1) -> None:
        self.study, self.threads = study, threads
        self.grid = grid = grid_for(study, refinement=refinement)
        self.tables = RenewalTables(study, grid, threads)
        components = study.components
        self.spares = opening_spares(study)
        self.members = _members(components.stock, len(study.stocks))
        prices = stock_prices(study)
        self.priced = [int(k) for k in np.flatnonzero(np.isfinite(prices)) if len(self.members[k])]
        self.prices = np.where(np.isfinite(prices), prices, 0)
        self.limits = _yearly_limits(study, self.prices)
        self.arrivals = grid.dates + lead_times(study)[:, None]  # of a purchase, by stock and date
        self.arrival_cells = grid.first_cell_served(self.arrivals)
        self.bursts = self.tables.bursts()
        blackout = np.isin(grid.year_of_date, study.limits.blackout_years)
        earliest = grid.first_date_from(components.earliest_pm)
        self.allowed = (np.arange(len(grid.dates)) >= earliest[:, None]) & ~blackout
        self.problem = _core.Problem(
            core_fleet(study),
            _core.Renewals(self.tables.from_new, self.tables.from_start),
            yearly=grid.yearly,
            cells_per_date=grid.cells_per_date,
            cell_length=grid.cell_length,
            date_discount=np.where(blackout, np.inf, grid.date_discount),
            cell_discount=grid.cell_discount,
            year_of_date=grid.year_of_date,
            pm_cost=components.pm_cost,
            earliest_date=earliest,
            burst=self.bursts,
        )

    def run_to_failure(self) -> Draft:
        shape = self.allowed.shape
        return Draft(np.zeros(shape, np.uint8), np.zeros((len(self.spares), shape[1]), np.int64))

    def levels(self, buys: Integers) -> Integers:
        """Return the spares that each stock owns in each cell, on the shelf or on order."""
        arrived = np.zeros((len(buys), self.grid.cells + 1), np.int64)
        for stock in self.priced:
            np.add.at(arrived[stock], self.arrival_cells[stock], buys[stock])
        return np.asarray(self.spares[:, None] + arrived[:, :-1].cumsum(axis=1))

    def assess(self, draft: Draft, outage: float = 1.0) -> _core.Assessment:
        weights = outage * self.grid.outage_weights
        return _core.Assessment(self.problem, draft.pms, self.levels(draft.buys), weights)

    def planned_cost(self, draft: Draft) -> float:
        return float((self._spending(draft) * self.grid.date_discount).sum())

    def cost(self, draft: Draft, emphasis: Emphasis) -> float:
        assessment = self.assess(draft, emphasis.outage)
        failures = emphasis.failure * assessment.cm_cost()
        failures += emphasis.tilt / 2 * assessment.cm_squares()
        return self.planned_cost(draft) + failures + assessment.outage_cost()

    def load(self, limit: YearlyLimit, draft: Draft) -> Floats:
        by_date = _weighted(limit.per_pm, draft.pms) + _weighted(limit.per_buy, draft.buys)
        return self.by_year(by_date)

    def fits(self, draft: Draft) -> bool:
        return all((self.load(limit, draft) <= limit.room).all() for limit in self.limits)

    def budget_prices(self, limit_prices: Floats) -> Floats:
        """Pick the budget's price by year, or zeros, from prices by limit and year."""
        return np.asarray(limit_prices[[limit.on_cost for limit in self.limits]].sum(axis=0))

    def typical_pm_cost(self) -> float:
        """Give the scale of what a place within a limit is worth, even if PMs are free."""
        components = self.study.components
        return max(float(components.pm_cost.mean()), 0.1 * float(components.cm_cost.mean()), 1e-9)

    def year_discounts(self) -> Floats:
        return discount(self.study, np.arange(year_count(self.study), dtype=float))

    def by_year(self, by_date: Floats) -> Floats:
        return sum_by_year(self.study, self.grid.dates, by_date)

    def actions(self, draft: Draft) -> Actions:
        components, pm_dates = np.nonzero(draft.pms)
        stocks, buy_dates = np.nonzero(draft.buys)
        counts, dates = draft.buys[stocks, buy_dates], self.grid.dates
        return Actions(
            dates[pm_dates], components, dates[buy_dates].repeat(counts), stocks.repeat(counts)
        )

    def _spending(self, draft: Draft) -> Floats:
        pm_cost = self.study.components.pm_cost
        return _weighted(pm_cost, draft.pms) + _weighted(self.prices, draft.buys)


def _weighted(weights: Floats, counts: Pms | Integers) -> Floats:
    # Not a matrix product, whose rounding depends on the threads of BLAS.
    return np.asarray(np.einsum("i,id->d", weights, counts))


def _members(stock: Integers, stocks: int) -> list[Integers]:
    sizes = np.bincount(stock, minlength=stocks)
    return np.split(np.argsort(stock, kind="stable"), sizes.cumsum()[:-1])


def _yearly_limits(study: Study, prices: Floats) -> list[YearlyLimit]:
    pm_cost = study.components.pm_cost
    budget = study.limits.budget_per_year * (1 + (BUDGET_SLACK - 1) / 2)
    limits = [
        YearlyLimit(False, study.limits.pm_per_year, np.ones_like(pm_cost), np.zeros_like(prices)),
        YearlyLimit(True, budget, pm_cost, prices),
    ]
    return [limit for limit in limits if np.isfinite(limit.room).all()]
