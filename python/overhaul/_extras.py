"""Optional dependencies, and what to tell a user who lacks one."""

import importlib

from overhaul._errors import InputError


class MissingExtraError(InputError, ImportError):
    """A request that this installation cannot serve. Python callers may catch ImportError."""


def require(module: str, *, extra: str) -> None:
    """Make sure that `module`, which comes with the optional `extra`, can be imported."""
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"this needs {error.name or module}, which is not installed; in your clone of "
            f'overhaul, run: pip install ".[{extra}]"'
        ) from None
