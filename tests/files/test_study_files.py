"""However a study is saved or passed, it evaluates to the same bits."""

import csv
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import overhaul

SAMPLE = Path(__file__).parents[1] / "formats" / "1"
TABLES = ("components.csv", "schedule.csv")


def costs(study, schedule):
    return overhaul.evaluate(study, schedule, scenarios=500).costs.tolist()


def costs_in(folder):
    study = overhaul.read_study(folder / "study.toml")
    return costs(study, overhaul.read_schedule(folder / "schedule.csv", study))


def european(text):
    return text.replace(",", ";").replace(".", ",").replace("1200,", "1.200,")


def titled(text):
    header, rows = text.split("\n", 1)
    return f"Région nord\n\n{header.upper().replace('_', ' ')}\n\n{rows},,\n"


FORMS = {
    "semicolons and decimal commas": lambda text: european(text).encode(),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "thousands": lambda text: text.replace("1200.5", '"1,200.5"').encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
    "titles in a code page": lambda text: titled(text).encode("cp1252"),
}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


@pytest.mark.parametrize("form", FORMS)
def test_csv_form(folder, form):
    for name in TABLES:
        (folder / name).write_bytes(FORMS[form]((SAMPLE / name).read_text()))
    assert costs_in(folder) == costs_in(SAMPLE)


def test_workbook(folder):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Fleet register"])
    for row in csv.reader((SAMPLE / "components.csv").read_text().splitlines()):
        workbook.active.append([float(c) if c[:1].isdigit() else c or None for c in row])
    workbook.active["A4"].data_type = "s"  # the id =R2
    workbook.save(folder / "fleet.xlsx")
    (folder / "components.csv").unlink()
    text = (SAMPLE / "study.toml").read_text("utf-8")
    (folder / "study.toml").write_text(text.replace("components.csv", "fleet.xlsx"), "utf-8")
    assert costs_in(folder) == costs_in(SAMPLE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_study_saved_by_notepad(folder, encoding):
    text = (SAMPLE / "study.toml").read_text("utf-8")
    (folder / "study.toml").write_text(text, encoding, newline="\r\n")
    assert costs_in(folder) == costs_in(SAMPLE)


@pytest.mark.parametrize(
    "convert",
    [lambda frame: frame, pd.DataFrame.convert_dtypes, lambda frame: frame.set_index(-frame.index)],
    ids=["plain", "nullable", "own index"],
)
def test_data_frames(convert):
    settings = tomllib.loads((SAMPLE / "study.toml").read_text("utf-8"))
    del settings["format"]
    components, actions = (convert(pd.read_csv(SAMPLE / name)) for name in TABLES)
    study = overhaul.Study(**settings | {"components": components})
    schedule = overhaul.Schedule(actions.replace("'=R2", "=R2"), start_year=2027)
    assert costs(study, schedule) == costs_in(SAMPLE)


def test_replace_keeps_what_it_is_not_given():
    study = overhaul.read_study(SAMPLE / "study.toml")
    other = study.replace(discount_rate=0).replace(discount_rate=0.05)
    assert costs(other, overhaul.read_schedule(SAMPLE / "schedule.csv", other)) == costs_in(SAMPLE)
    assert other.limits.budget_per_year.tolist() == study.limits.budget_per_year.tolist()
