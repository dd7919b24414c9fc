"""Local search by simulation, for small fleets. It sees what the model leaves out: a waiting
component cannot fail, and its PM is wasted."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from overhaul._arrays import Integers
from overhaul._progress import report_progress
from overhaul.planning._judge import Judge
from overhaul.planning._model import Draft, PriceModel

# A move adds counts to a table with a row per component, then a row per stock.
Move = tuple[tuple[int, int, int], ...]  # row, date and change

_SECONDS_PER_RACE = 0.1
_MOST_PAIRS = 600


def polish(
    model: PriceModel, judge: Judge, draft: Draft, rng: np.random.Generator, seconds: float
) -> Draft:
    """Try single moves row by row, and pairs of moves once none helps."""
    components = len(draft.pms)
    rows = [*range(components), *(components + stock for stock in model.priced)]
    start = judge.spent
    stalled = 0
    while stalled < 3:
        before = draft
        if stalled:
            moves = [move for row in rows for move in _moves(_table(draft), row)]
            draft = judge.race(
                draft, _apply(model, draft, _pairs(moves, rng)), 4 * _SECONDS_PER_RACE
            )
        for row in [] if stalled else rng.permutation(rows).tolist():
            report_progress("Polishing the plan", judge.spent - start, seconds)
            moves = list(_moves(_table(draft), row))
            draft = judge.race(draft, _apply(model, draft, iter(moves)), _SECONDS_PER_RACE)
            if judge.spent - start > seconds:
                return draft
        stalled = stalled + 1 if draft is before else 0
        if judge.spent - start > seconds:
            break
    return draft


def _table(draft: Draft) -> Integers:
    return np.vstack([draft.pms, draft.buys])


def _moves(table: Integers, row: int) -> Iterator[Move]:
    """Add or drop an action, shift one, or shift all from some date on."""
    dates = table.shape[1]
    taken = np.flatnonzero(table[row]).tolist()
    for date in range(0, dates, 1 + dates // 64):
        yield ((row, date, 1),)
    for position, date in enumerate(taken):
        yield ((row, date, -1),)
        for shift in (-3, -2, -1, 1, 2, 3):
            yield ((row, date, -1), (row, date + shift, 1))
        for shift in (-1, 1) if position + 1 < len(taken) else ():
            yield tuple(
                change
                for later in taken[position:]
                for change in ((row, later, -1), (row, later + shift, 1))
            )


def _pairs(moves: list[Move], rng: np.random.Generator) -> Iterator[Move]:
    if len(moves) <= 100:
        pairs = list(combinations(range(len(moves)), 2))
        order = rng.permutation(pairs).tolist() if pairs else []
    else:
        order = rng.integers(len(moves), size=(5000, 2)).tolist()
    return (moves[first] + moves[second] for first, second in order)


def _apply(model: PriceModel, draft: Draft, moves: Iterator[Move]) -> list[Draft]:
    """Return the drafts that moves lead to, leaving out those that break a rule or a limit."""
    start, components = _table(draft), len(draft.pms)
    drafts: list[Draft] = []
    for move in moves:
        if not all(0 <= date < start.shape[1] for _, date, _ in move):
            continue
        table = start.copy()
        for row, date, change in move:
            table[row, date] += change
        if table.min() < 0 or (table[:components] > model.allowed).any():
            continue
        moved = Draft(table[:components].astype(np.uint8), table[components:])
        if model.fits(moved):
            drafts.append(moved)
        if len(drafts) == _MOST_PAIRS:
            break
    return drafts
