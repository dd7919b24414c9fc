"""Every public object can be pickled, deep-copied and sent to another process."""

import copy
import importlib
import json
import multiprocessing
import pickle
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import overhaul
from overhaul.optimize import Ego, Mads, Optimizer, minimize
from public_objects import behaviour, bowl, objects

pytestmark = pytest.mark.xdist_group("pickles")

SAVED = Path(__file__).parent / "formats" / "results-1"
COPIES = [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))]
# They give nothing, a number, an array, a schedule or Matplotlib's axes.
PLAIN = ("plot_", "write_", "read_schedule", "design", "optimality_degree")


def public():
    packages = [each.name for each in pkgutil.iter_modules(overhaul.__path__) if each.ispkg]
    modules = [overhaul, *(importlib.import_module(f"overhaul.{name}") for name in packages)]
    return {name: getattr(each, name) for each in modules for name in getattr(each, "__all__", ())}


def test_every_public_name_pickles_and_has_an_example():
    kinds, missing = {type(each) for each in objects().values()}, []
    for name, value in public().items():
        assert pickle.loads(pickle.dumps(value)) is value
        if name not in objects() and value not in kinds and not name.startswith(PLAIN):
            missing.append(name)
    assert missing == [], "add them to tests/public_objects.py"


def test_copies_and_a_spawned_worker_give_the_same_bits():
    copies = [copied(objects()) for copied in COPIES]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = pool.submit(behaviour, objects()).result()
    assert [there, *map(behaviour, copies)] == [behaviour(objects())] * 3


@pytest.mark.parametrize("copied", COPIES)
def test_a_copy_is_as_read_only_as_its_original(copied):
    def flags(made):
        evaluation = made["plan"].evaluation
        arrays = [made["Study"].components.age, made["Study"].limits.pm_per_year, made["sweep"].x]
        arrays += [evaluation.costs, evaluation.by_year.empty_stock_probability["main"]]
        return [array.flags.writeable for array in arrays]

    some = {name: objects()[name] for name in ("Study", "plan", "sweep")}
    assert flags(copied(some)) == flags(some) == [False] * 5


@pytest.mark.parametrize("name", ["Study", "Schedule", "plan", "fit_lifetime", "Optimizer"])
def test_a_later_version_is_refused(name):
    stored = objects()[name]
    with pytest.raises(overhaul.InputError, match=r"version 2.*upgrade overhaul"):
        object.__new__(type(stored)).__setstate__(stored.__getstate__() | {"version": 2})


def test_version_1_opens_whole():
    saved = pickle.loads((SAVED / "objects.pickle").read_bytes())
    figures = json.loads((SAVED / "figures.json").read_text())
    assert saved["evaluate"].costs.tolist() == figures["costs"]
    assert [list(row) for row in saved["plan"].schedule] == figures["plan"]
    assert saved["fit_lifetime"].scale == figures["scale"]
    assert saved["Optimizer"].result().nfev >= figures["nfev"]
    # What is simulated anew is compared with today's draws.
    today = objects()
    for name in ("Study", "Schedule"):
        assert behaviour(saved[name]) == behaviour(today[name])
    assert np.isfinite(saved["evaluate"].npv.mean)
    assert saved["plan"].spares_curve.keys() == {"main"}


@pytest.mark.parametrize("method", ["mads", Ego(noisy=True), Mads(noise=[0.1, 0.01])])
def test_an_optimizer_goes_on_from_within_a_batch_after_another_search(method, tmp_path):
    problem = {"bounds": [(-1, 2), (0, None if method == "mads" else 3)], "method": method}
    problem |= {"checkpoint": tmp_path / "run"}
    oracles = [bowl] * 2 if isinstance(method, Mads) else bowl
    minimize(oracles, [2, 1], **problem, budget=3, seed=5)
    optimizer = Optimizer(**problem, budget=9, batch=2)
    for _ in range(3):
        optimizer.tell(x := optimizer.ask()[-1], bowl(x))
    before = problem["checkpoint"].read_bytes()
    copied = behaviour(pickle.loads(pickle.dumps(optimizer)))
    assert problem["checkpoint"].read_bytes() == before
    assert copied == behaviour(optimizer)


def test_an_optimizer_of_a_release_that_searched_otherwise_keeps_its_evaluations():
    optimizer = Optimizer([1.0], budget=9)
    state = optimizer.__getstate__() | {"told": [([0.123], [-5.0])]}
    optimizer.__setstate__(state)
    assert (optimizer.result().x.tolist(), optimizer.result().fun) == ([0.123], -5)
