"""Each part of the code uses only those below it."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]

# From the top. Parts on one level do not use each other. "_" stands for the package's own private
# modules, and "" for those that give its public names.
PYTHON = [
    ["__main__"],
    ["cli"],
    [""],
    ["report", "files"],
    ["planning"],
    ["fleet"],
    ["decomposition"],
    ["optimize"],
    ["surrogates"],
    ["_", "examples"],
]
CPP = [["bindings"], ["planning"], ["simulation", "direct_search", "kriging"], ["runtime"]]


def may_use(layers, user, used):
    level = {part: number for number, parts in enumerate(layers) for part in parts}
    return user == used or level[user] < level[used]


def python_part(name):
    """Place a name that is directly within the package."""
    if name == "__main__" or (ROOT / "python" / "overhaul" / name).is_dir():
        return name
    return "_" if name.startswith("_") and name not in ("__init__", "_public") else ""


def imported_names(source):
    """Those within functions count too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (f"{alias.name}.__init__" for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports must be absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_python_packages_import_only_from_below():
    package = ROOT / "python" / "overhaul"
    uses = {
        (path.relative_to(package), name)
        for path in package.rglob("*.py")
        for name in imported_names(path.read_text("utf-8"))
        if name.startswith("overhaul.")
    }
    assert len(uses) > 100
    assert [
        (path, name)
        for path, name in uses
        if not may_use(
            PYTHON, python_part(path.parts[0].removesuffix(".py")), python_part(name.split(".")[1])
        )
    ] == []


def test_cpp_folders_include_only_from_below_and_only_the_bindings_know_python():
    sources = {path: path.read_text("utf-8") for path in ROOT.glob("cpp/*/*pp")}
    assert sources
    for path, source in sources.items():
        for used in re.findall(r'#include "(\w+)/', source):
            assert may_use(CPP, path.parent.name, used), (path, used)
        if path.parent.name != "bindings":
            assert not re.search(r"#include [<\"](pybind11|Python\.h|numpy)", source), path
