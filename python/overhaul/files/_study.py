"""Study files: TOML settings that point to a component table."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from overhaul import _checks
from overhaul._errors import InputError, SettingError, quote
from overhaul.files._tables import read_table
from overhaul.files._text import read_text
from overhaul.fleet._components import COMPONENT_LAYOUT
from overhaul.fleet._study import OPTIONAL_SETTINGS, REQUIRED_SETTINGS, Study

FORMAT = 1
_MAX_CHARACTERS = 5_000_000


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file and the component table that it names."""
    return read_study_files(path)[0]


def read_study_files(path: str | os.PathLike[str]) -> tuple[Study, list[Path]]:
    """Return a study, and the files that it was read from."""
    text = read_text(path)
    settings = _parse(path, text)
    try:
        _check_keys(settings)
        table_path = Path(path).parent / settings["components"]
        if not os.path.exists(table_path):
            raise SettingError("components", f"components: there is no file {table_path}")
        if os.path.isdir(table_path):
            raise SettingError("components", f"components: {table_path} is a folder, not a table")
        del settings["format"]
        settings["components"] = read_table(table_path, COMPONENT_LAYOUT)
        return Study(**settings), [Path(path), table_path]
    except SettingError as error:
        line = _line_of(error.key, text)
        raise InputError(f"{path}{f', line {line}' if line else ''}: {error}") from None


def _parse(path: str | os.PathLike[str], text: str) -> dict[str, Any]:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"{path}: exceeds the limit of {_MAX_CHARACTERS:,} characters for a study")
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not a study in TOML: {error}") from None


def _check_keys(settings: dict[str, Any]) -> None:
    # First, because a later format may well have keys that this one lacks.
    if (version := _checks.whole("format", settings.get("format", FORMAT), low=1)) > FORMAT:
        raise SettingError(
            "format", f"format {version} needs a newer overhaul; this one reads format {FORMAT}"
        )
    _checks.section(
        "", settings, required=("format", *REQUIRED_SETTINGS), optional=OPTIONAL_SETTINGS
    )
    if not isinstance(name := settings["components"], str):
        raise SettingError("components", f"components must be a file name, not {quote(name)}")


def _line_of(key: str, text: str) -> int | None:
    """Find the line that sets a dotted key, or else its nearest enclosing table."""
    key = re.sub(r"\[\d+\]$", "", key)
    table, best, best_length = "", None, 0
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        bare = re.sub(r"[\"']", "", line).strip()
        if bare.startswith("["):
            table = name = bare.lstrip("[").partition("]")[0].strip()
        elif "=" in bare and not bare.startswith("#"):
            name = f"{table}.{bare.partition('=')[0].strip()}".lstrip(".")
        else:
            continue
        if f"{name}.".startswith(f"{key}."):
            return number
        if key.startswith(f"{name}.") and len(name) > best_length:
            best, best_length = number, len(name)
    return best
