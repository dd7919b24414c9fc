"""The Python blocks of a page of the manual, run in order as one program."""

import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace


@cache
def run_page(page):
    text = (Path(__file__).parents[1] / "docs" / page).read_text("utf-8")
    names = {}
    for code in re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        exec(code, names)
    return SimpleNamespace(**names)
