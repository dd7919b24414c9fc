"""Both clocks against the plain simulator, on random small studies."""

import numpy as np
import pytest

import overhaul
import reference

CLOCKS = ["yearly", "continuous"]


def pick(rng, *options):
    return options[rng.integers(len(options))]


def random_study(rng, clock, life, *, horizon, count):
    """Return a study in the reference's form, and a schedule. Dates lie on a grid, so they tie."""
    step = 1 if clock == "yearly" else 0.25
    stocks = {
        f"S{k}": {
            "spares": pick(rng, 0, 1, 1, 2, count // 3),
            "lead_time": step * pick(rng, 0, 1, 2, 3, 5, 11),
            "price": rng.uniform(10, 90),
        }
        for k in range(rng.integers(1, 4))
    }
    units = {f"U{k}": {"outage_cost": rng.uniform(50, 500)} for k in range(rng.integers(1, 4))}
    rows = [
        {
            "id": f"C{i}",
            "pm_cost": rng.uniform(5, 50),
            "cm_cost": pick(rng, 100, rng.uniform(50, 200)),
            "stock": pick(rng, *stocks),
            "unit": pick(rng, *units),
            **life(rng),
        }
        for i in range(count)
    ]
    dates = np.arange(0, horizon, step).tolist()
    actions = [
        (date, "pm", row["id"])
        for row in rows
        for date in rng.choice(dates, int(rng.uniform(0, 0.4) * horizon), replace=False).tolist()
    ]
    actions += [(pick(rng, *dates), "buy", pick(rng, *stocks)) for _ in range(rng.integers(4))]
    study = {"components": rows, "stocks": stocks, "units": units, "horizon": horizon}
    return study | {"clock": clock, "discount_rate": pick(rng, 0, 0.02, 0.1)}, actions


def fixed_life(rng):
    """A life so narrow that it is the same float every time."""
    life = rng.integers(2, 28) / 4
    age = pick(rng, 0, rng.integers(4 * life) / 4)
    return {"law": "weibull", "shape": 1, "scale": 1e-30, "location": life, "age": age}


def random_life(rng):
    law = pick(rng, "weibull", "weibull", "exponential", "lognormal", "gamma")
    shape, scale = {
        "weibull": (rng.uniform(0.7, 5), rng.uniform(2, 8)),
        "exponential": (None, rng.uniform(2, 8)),
        "lognormal": (rng.uniform(0.2, 1), rng.uniform(2, 8)),
        "gamma": (rng.uniform(0.7, 5), rng.uniform(1, 2)),
    }[law]
    location, age = pick(rng, 0, 0.7), pick(rng, 0, rng.uniform(0, 6))
    return {"law": law, "shape": shape, "scale": scale, "location": location, "age": age}


def evaluate(study, actions, scenarios):
    rows = study["components"]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    study = overhaul.Study(**study | {"components": columns})
    return overhaul.evaluate(study, overhaul.Schedule(actions), scenarios=scenarios)


def paired_figures(result, histories):
    """Yield the name of each figure by year, its value, and the reference's scenarios."""
    yield "failures", result.by_year.failures, histories.failures
    for part, costs in histories.costs.items():
        yield part, getattr(result.by_year, f"{part}_cost"), costs
    for stock, empty in histories.empty.items():
        yield f"empty {stock}", result.by_year.empty_stock_probability[stock], 1.0 * empty


def assert_same_history(study, actions):
    result = evaluate(study, actions, 37)
    histories = reference.simulate(study, actions, scenarios=1)
    for name, ours, theirs in paired_figures(result, histories):
        np.testing.assert_allclose(ours, theirs[0], rtol=1e-9, atol=1e-9, err_msg=name)
    np.testing.assert_allclose(result.costs, histories.total[0], rtol=1e-9)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("seed", range(60))
def test_fixed_lives_give_the_same_history(clock, seed):
    rng = np.random.default_rng(seed)
    horizon = int(rng.integers(1, 30)) - (clock == "continuous") * pick(rng, 0, 0.25, 0.6)
    count = int(rng.integers(1, 12))
    assert_same_history(*random_study(rng, clock, fixed_life, horizon=horizon, count=count))


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("horizon", "count"), [(64, 9), (65, 9), (129, 9), (257, 9), (1000, 4), (20, 150)]
)
def test_long_horizons_and_large_fleets_give_the_same_history(clock, horizon, count):
    rng = np.random.default_rng(horizon)
    study, actions = random_study(rng, clock, fixed_life, horizon=horizon, count=count)
    assert_same_history(study | {"discount_rate": 0.001}, actions)


def assert_same_law(study, actions, scenarios):
    result = evaluate(study, actions, 30 * scenarios)
    histories = reference.simulate(study, actions, scenarios=scenarios)

    def check(name, ours, theirs):
        # The second term is for events so rare that the reference met few or none.
        error = theirs.std(axis=0) / np.sqrt(scenarios) + np.ptp(theirs) / scenarios
        assert np.all(np.abs(ours - theirs.mean(axis=0)) <= 4 * error + 1e-7), name

    for name, ours, theirs in paired_figures(result, histories):
        check(name, ours, theirs)
        check(f"total {name}", ours.sum(), theirs.sum(axis=1))
    for part, costs in histories.costs.items():
        check(part, getattr(result, f"{part}_cost"), costs.sum(axis=1))
    check("mean", result.mean_cost, histories.total)
    check("variance", result.costs.var(), (histories.total - result.mean_cost) ** 2)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("seed", range(5))
def test_random_lives_give_the_same_means(clock, seed):
    rng = np.random.default_rng(seed)
    horizon = int(rng.integers(5, 12)) - (clock == "continuous") * pick(rng, 0, 0.4)
    count = int(rng.integers(2, 7))
    assert_same_law(*random_study(rng, clock, random_life, horizon=horizon, count=count), 1500)


@pytest.mark.parametrize("horizon", [70, 270])
def test_random_lives_over_many_years_give_the_same_means(horizon):
    rng = np.random.default_rng(horizon)
    study, actions = random_study(rng, "yearly", random_life, horizon=horizon, count=3)
    assert_same_law(study | {"discount_rate": 0}, actions, 200)
