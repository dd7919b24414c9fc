"""Times a function beside a peer, and prints the ratios at the end of the run."""

import time
from importlib.metadata import version
from pathlib import Path
from statistics import median

import numpy as np
import pytest

_FIGURES = pytest.StashKey[list]()


@pytest.fixture
def note(request, benchmark):
    """Record a figure, for the summary and for --benchmark-json."""

    def record(name, value):
        benchmark.extra_info[name] = value
        request.config.stash.setdefault(_FIGURES, []).append((request.node.name, name, value))

    return record


@pytest.fixture
def beside(benchmark):
    """Return the median time of a function, and the median ratio of its peer's time to it.

    Their rounds alternate, so that a machine whose speed drifts treats both alike.
    """

    def run(function, peer, rounds=25):
        peer_times = []

        def time_peer():
            start = time.perf_counter()
            peer()
            peer_times.append(time.perf_counter() - start)

        benchmark.pedantic(function, setup=time_peer, rounds=rounds)
        times = benchmark.stats["data"]
        return median(times), median(
            theirs / ours for theirs, ours in zip(peer_times, times, strict=True)
        )

    return run


@pytest.fixture(scope="session")
def output():
    """The folder for tables and figures."""
    (folder := Path(__file__).parent / "results").mkdir(exist_ok=True)
    return folder


@pytest.fixture
def remembered(request):
    """Keep a slow peer's seeded answers, never its times, until `pytest --cache-clear`."""

    def recall(package, key, compute):
        folder = request.config.cache.mkdir(f"{package}-{version(package)}")
        path = folder / f"{'-'.join(map(str, key))}.npy"
        if not path.exists():
            np.save(path, compute())
        return np.load(path)

    return recall


def pytest_terminal_summary(terminalreporter, config):
    terminalreporter.section("figures")
    for test, name, value in config.stash.get(_FIGURES, []):
        terminalreporter.line(f"{test:<56}{name:<36}{value:>12,.2f}")
