"""Files of format 1 keep their meaning."""

from pathlib import Path

import overhaul

SAMPLE = Path(__file__).parents[1] / "formats" / "1"


def test_study_with_every_key_and_column():
    study = overhaul.read_study(SAMPLE / "study.toml")
    assert (study.clock, study.horizon, study.discount_rate) == ("continuous", 6, 0.05)
    assert (study.currency, study.start_year, study.pm_step) == ("k€", 2027, 0.5)
    assert {name: vars(stock) for name, stock in study.stocks.items()} == {
        "runner": {"spares": 1, "lead_time": 1.5, "price": 150},
        "stator": {"spares": 0, "lead_time": 0.25, "price": None},
    }
    assert [unit.outage_cost for unit in study.units.values()] == [3000, 800.5]
    assert study.limits.pm_per_year.tolist() == [2] * 6
    assert study.limits.budget_per_year.tolist() == [400, 400, 300, 300, 300, 300]
    assert study.limits.blackout_years == (0, 5)

    components, lives = study.components, study.components.lives
    assert components.id == ("R1", "=R2", "S1", "S2")
    assert lives.law.tolist() == ["weibull", "lognormal", "gamma", "exponential"]
    assert lives.shape[:3].tolist() == [3.5, 0.4, 4]
    assert lives.scale.tolist() == [9, 8, 2.5, 25]
    assert lives.location.tolist() == [0.5, 0, 0, 1]
    assert components.age.tolist() == [6.25, 2, 0, 3]
    assert components.pm_cost.tolist() == [50, 45, 30, 30]
    assert components.cm_cost.tolist() == [1200.5, 210, 120, 120]
    assert components.earliest_pm.tolist() == [1, 0, 2, 0]
    assert components.stock.tolist() == [0, 0, 1, 1]
    assert components.unit.tolist() == [0, 1, 0, 1]


def test_schedule_is_read_and_written_as_it_stands(tmp_path):
    study = overhaul.read_study(SAMPLE / "study.toml")
    schedule = overhaul.read_schedule(SAMPLE / "schedule.csv", study)
    buys = [(0, "buy", "runner")] * 2
    assert list(schedule) == [*buys, (1.5, "pm", "R1"), (3, "pm", "=R2"), (4, "pm", "S1")]
    overhaul.write_schedule(tmp_path / "again.csv", schedule)
    assert (tmp_path / "again.csv").read_text() == (SAMPLE / "schedule.csv").read_text()
