"""The manual's commands and examples, run as they are written."""

import importlib
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

from manual import run_page
from overhaul.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


def blocks(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def reads_alike(printed, promised):
    """Figures may differ a little between builds; the words and the years may not."""
    if NUMBER.sub("#", printed).split() != NUMBER.sub("#", promised).split():
        return False
    pairs = zip(NUMBER.findall(printed), NUMBER.findall(promised), strict=True)
    return all(
        a == b
        or (
            "." in b
            and float(a.replace(",", "")) == pytest.approx(float(b.replace(",", "")), 0.03, 0.3)
        )
        for a, b in pairs
    )


def test_tutorial_prints_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    printed = []
    for language, name, content in blocks("tutorial.md"):
        if name:
            Path(name).write_text(content, "utf-8")
        elif language == "sh":
            for line in content.splitlines():
                assert main([*shlex.split(line)[1:], "--quiet"]) == 0
            out, err = capsys.readouterr()
            assert err == ""
            printed = out.splitlines()
        else:
            for promised in content.splitlines():
                assert any(reads_alike(line, promised) for line in printed), (promised, printed)
    for name in ("fit.png", "plan/schedule.xlsx", "plan/report.html", "cautious/schedule.csv"):
        assert Path(name).stat().st_size > 0


def test_python_example_runs():
    [(_, _, code)] = blocks("reference.md")
    names = {}
    exec(code, names)
    assert names["plan"].lower_bound < names["plan"].evaluation.mean_cost


def test_kriging_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = run_page("kriging.md").model
    pyplot.close("all")
    assert model.leave_one_out().q2 > 0.95
    assert Path("slice.png").stat().st_size > 0


@pytest.mark.parametrize(
    "module",
    [
        "overhaul",
        "overhaul.decomposition",
        "overhaul.optimize",
        "overhaul.report",
        "overhaul.surrogates",
    ],
)
def test_every_public_name_is_in_the_manual(module):
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [
        name for name in importlib.import_module(module).__all__ if f"`{name}" not in manual
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
