"""How many spares to buy and when, for given PMs."""

import math

import numpy as np

from overhaul import _core
from overhaul._arrays import Floats, Integers
from overhaul.planning._model import Draft, PriceModel


def buy_spares(
    model: PriceModel,
    draft: Draft,
    assessment: _core.Assessment,
    stock: int,
    *,
    surcharge: Floats,
    strict: bool,
    total: int | None = None,
) -> Draft | None:
    """Choose one stock's purchases afresh; None if the budget cannot buy `total` of them.

    `surcharge` is the budget's price per unit spent, by year. Unless `strict`, purchases may take
    money that the draft's PMs use.
    """
    grid, price = model.grid, model.prices[stock]
    count = max(useful_purchases(model, stock), total or 0) + 1
    by_cell = assessment.cost_by_level(stock, int(model.spares[stock]), count)
    others = draft.buys.copy()
    others[stock] = 0
    by_date, cost = _core.cheapest_purchases(
        holding_costs(by_cell, model.arrival_cells[stock]),
        # Even a free spare must be of some use.
        price * (grid.date_discount + surcharge[grid.year_of_date]) + 1e-9 * by_cell[0].sum(),
        _affordable(model, Draft(draft.pms if strict else 0 * draft.pms, others), stock, count),
        -1 if total is None else total,
    )
    others[stock] = by_date
    return Draft(draft.pms, others) if math.isfinite(cost) else None


def useful_purchases(model: PriceModel, stock: int) -> int:
    """Bound the purchases after which a stock is all but never short."""
    members = model.members[stock]
    most_orders = int(np.ceil(model.bursts[members]).sum())
    window = model.arrivals[stock, 0] / model.grid.cell_length
    tables = model.tables
    rates = (
        tables.from_new[members].max(axis=1).sum() + tables.from_start[members].sum(axis=0).max()
    )
    mean = min(window, model.grid.cells) * rates
    plausible = math.ceil(mean + 6 * math.sqrt(mean) + 3)
    return max(min(most_orders + 2, plausible) - int(model.spares[stock]), 0)


def holding_costs(by_cell: Floats, arrival_cells: Integers) -> Floats:
    """Sum costs by number bought and cell over the span from each date's arrival to the next."""
    running = np.hstack([np.zeros((len(by_cell), 1)), by_cell.cumsum(axis=1)])
    return np.diff(running[:, np.append(arrival_cells, by_cell.shape[1])]).T


def _affordable(model: PriceModel, rest: Draft, stock: int, count: int) -> Integers:
    years = model.grid.year_of_date
    most = np.full(len(years), count)
    for limit in model.limits:
        if limit.per_buy[stock] > 0:
            left = np.maximum(limit.room - model.load(limit, rest), 0)
            most = np.minimum(left / limit.per_buy[stock], count).astype(np.int64)[years]
            most[1:][np.diff(years) == 0] = 0  # one date per year, so that the year's sum fits
    return most
