"""Running the command line in a copy of the sample study."""

import shutil
from pathlib import Path
from typing import NamedTuple

from overhaul.cli import main

SAMPLE = Path(__file__).parent / "formats" / "1"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Workspace:
    def __init__(self, folder, monkeypatch, capsys):
        shutil.copytree(SAMPLE, folder, dirs_exist_ok=True)
        monkeypatch.chdir(folder)
        self._capsys = capsys

    def run(self, line):
        return Outcome(main([*line.split(), "--quiet"]), *self._capsys.readouterr())

    def edit(self, name, old, new):
        text = Path(name).read_text("utf-8")
        assert old in text
        Path(name).write_text(text.replace(old, new, 1), "utf-8")

    def refusal(self, line):
        """Return the one message of a command that must be refused without touching a file."""
        before = self._contents()
        status, out, err = self.run(line)
        assert (status, out, err.count("\n")) == (2, "", 1), err
        assert err.startswith("overhaul: error: ")
        assert self._contents() == before
        return err

    def _contents(self):
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}
