"""Both methods of `minimax` over 20 seeds, which takes half an hour. `-k joint` halves it."""

import numpy as np
import pytest

import aircraft
from minimax_problems import OTHERS, PAPER, true_worst
from overhaul.optimize import minimax

SEEDS = range(20)


def solve(problem, method, seed):
    """Return the reported worst case, the true one at the same control, and the evaluations."""
    result = minimax(*problem[:3], method=method, seed=seed)
    return result.fun, true_worst(problem, result.x), result.nfev


def solve_all(benchmark, problem, method, seeds=SEEDS):
    return benchmark.pedantic(lambda: np.transpose([solve(problem, method, s) for s in seeds]))


@pytest.mark.parametrize("name", PAPER)
def test_mimarek(name, benchmark, note):
    problem = PAPER[name]
    values, _, counts = solve_all(benchmark, problem, "mimarek")
    error, std_error = values.mean() - problem.value, values.std(ddof=1) / len(values) ** 0.5
    note("mean error, thousandths", 1000 * error)
    note("its standard error", 1000 * std_error)
    note("mean evaluations", counts.mean())
    assert abs(error) <= problem.tolerance + 3 * std_error


@pytest.mark.parametrize("name", [*PAPER, *OTHERS])
def test_joint(name, benchmark, note):
    problem = (PAPER | OTHERS)[name]
    values, true, counts = solve_all(
        benchmark, problem, "joint", SEEDS[: 20 if name in PAPER else 10]
    )
    errors = abs(true - problem.value)
    note("median true error, thousandths", 1000 * np.median(errors))
    note("runs within the tolerance", (errors <= problem.tolerance).sum())
    note("most understated, thousandths", 1000 * (true - values).max())
    note("mean evaluations", counts.mean())
    note("most evaluations", counts.max())
    if name in PAPER:
        assert np.median(errors) <= problem.tolerance
        assert counts.mean() <= problem.papers_evaluations / 2


@pytest.mark.parametrize("method", ["joint", "mimarek"])
def test_aircraft(method, benchmark, note):
    def tune(seed):
        rate = aircraft.error_rate(seed)
        bounds = aircraft.CONTROL_BOUNDS, aircraft.ENVIRONMENT_BOUNDS
        result = minimax(rate, *bounds, method=method, seed=seed)

        def worst(rate):
            return max(rate(result.x, e) for e in aircraft.environments())

        other_noise = [worst(aircraft.error_rate(1000 + 5 * seed + k)) for k in range(5)]
        return result.fun, max(worst(rate), result.fun), np.mean(other_noise), result.nfev

    runs = benchmark.pedantic(lambda: np.array([tune(seed) for seed in SEEDS]))
    values, true, fresh, counts = runs.T
    note("mean worst case, %", 100 * values.mean())
    note("its standard deviation, %", 100 * values.std(ddof=1))
    note("checked on a grid, %", 100 * true.mean())
    note("under other noise, %", 100 * fresh.mean())
    note("mean evaluations", counts.mean())
    assert true.mean() <= 0.17


def test_the_aircrafts_filter_is_its_observer(benchmark):
    from scipy.signal import place_poles

    poles, errors = [0.3, 0.6, 0.75], np.random.default_rng(0).normal(size=200)
    gain = place_poles(aircraft.A.T, aircraft.C[:, None], poles).gain_matrix[0]
    gap, residuals = np.zeros(3), []
    for error in errors:
        residuals.append(aircraft.C @ gap + error)
        gap = aircraft.A @ gap - gain * residuals[-1]
    assert benchmark.pedantic(aircraft.residual, (poles, errors)) == pytest.approx(residuals)
