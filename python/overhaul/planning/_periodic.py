"""The best periodic policy, against which a plan's saving is measured."""

import numpy as np

from overhaul._threads import thread_count
from overhaul.fleet._actions import schedule_of
from overhaul.fleet._schedule import Schedule
from overhaul.fleet._study import Study
from overhaul.planning._effort import sweeps_within
from overhaul.planning._model import Emphasis, PriceModel
from overhaul.planning._search import Search
from overhaul.planning._shakes import improve


def best_periodic(study: Study, *, seed: int, threads: int | None) -> Schedule:
    """Give each component its own first date and period, kept up to the horizon.

    The policy keeps the study's limits, and buys the spares that suit it.
    """
    model = PriceModel(study, thread_count(threads))
    search = Search(model, np.random.default_rng(seed), Emphasis(), periodic=True)
    draft = improve(search, search.from_scratch(), sweeps_within(model, 0.3, 0, 200))
    return schedule_of(study, model.actions(draft))
