"""Partitioning on the thesis' problems, beside solvers that search all the variables."""

from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

from full_space_peers import PEERS, best_by_cost
from hundred_variables import PROBLEMS
from overhaul.optimize import minimize_partitioned
from partition_problems import WITH_INNER_SOLVER, WITH_ORACLES

STARTS = range(3)  # of six; each takes the peers five minutes
LABELS = {"overhaul": "Partitioned", "PyNomadBBO": "NOMAD", "nlopt": "BOBYQA"}


def partitioned(problem, start):
    """Return the best value after each unit of cost. An answer counts once it is paid in full."""
    history = minimize_partitioned(
        problem.fun,
        problem.starts[start],
        index=problem.index,
        oracle=problem.oracle,
        bounds=problem.bounds,
        index_bounds=problem.index_bounds,
        budget=problem.budget // problem.charge,
        seed=start,
    ).history
    best = np.fmin.accumulate(np.r_[np.inf, history.fun])
    return best[np.minimum(np.arange(1, problem.budget + 1) // problem.charge, len(history))]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_hundred_variables(name, benchmark, note, remembered, output):
    problem = PROBLEMS[name]
    curves = {"overhaul": benchmark.pedantic(lambda: [partitioned(problem, i) for i in STARTS])}
    for peer, solver in PEERS.items():
        run = partial(best_by_cost, solver, problem, budget=problem.budget)
        curves[peer] = [
            remembered(peer, (name, i, problem.budget), partial(run, i)) for i in STARTS
        ]
    plot(output / f"partition-{name.replace(' ', '-')}.png", name, curves)
    for solver, each in curves.items():
        for cost in (problem.budget // 3, problem.budget):
            median = np.median([curve[cost - 1] for curve in each])
            note(f"{LABELS[solver]}, log10 at {cost:,}", np.log10(max(median, 1e-300)))
    own, *peers = np.array(list(curves.values()))
    behind = own >= np.min(peers, axis=0)
    note("ahead from this cost on", np.flatnonzero(behind.any(axis=0)).max() + 2)
    assert not behind[:, -1].any()


def plot(path, title, curves):
    axes = (figure := Figure(figsize=(5, 3.5), layout="constrained")).subplots()
    for colour, (solver, each) in enumerate(curves.items()):
        lines = axes.plot(np.arange(1, len(each[0]) + 1), np.transpose(each), f"C{colour}")
        lines[0].set_label(LABELS[solver])
    axes.set(title=title, xlabel="cost, in calls of the objective", ylabel="best value")
    axes.set_yscale("log")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=90)


@pytest.mark.parametrize("name", WITH_ORACLES)
@pytest.mark.parametrize("cases", [WITH_ORACLES, WITH_INNER_SOLVER], ids=["oracle", "inner solver"])
def test_small_problems_from_every_start(cases, name, benchmark, note):
    case = cases[name]
    results = benchmark.pedantic(lambda: [case.check(x, i) for i, x in enumerate(case.starts)])
    note("log10 of the worst value", np.log10(max(1e-300, *(each.fun for each in results))))
    note("median subproblems", np.median([each.nfev for each in results]))
    note("median calls", np.median([each.ncall for each in results]))
