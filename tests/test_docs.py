"""The manual's commands and examples, run as they are written."""

import importlib
import re
from pathlib import Path

import pytest
from matplotlib import pyplot

from manual import blocks, follow_tutorial, run_page
from overhaul.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_tutorial_prints_what_it_says(tmp_path, monkeypatch, capsys):
    def run(arguments):
        assert main(arguments) == 0
        out, err = capsys.readouterr()
        assert err == ""
        return out

    monkeypatch.chdir(tmp_path)
    follow_tutorial(run)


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
