"""What studies and results share: versioned pickles, and attributes found when first asked for."""

from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from overhaul._arrays import frozen
from overhaul._errors import InputError, quote

_T = TypeVar("_T")
VERSION = 1


class Stored:
    """Pickles with a version, and stays as read-only in a copy as it was.

    The names and fields of the classes within are part of the format: see tests/formats.
    """

    def __getstate__(self) -> dict[str, Any]:
        fields = dict(vars(self))
        return {"version": VERSION, "fields": fields, "frozen": list(_frozen_arrays(fields))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(type(self).__name__, state, VERSION)
        vars(self).update(state["fields"])
        for array in state["frozen"]:
            frozen(array)


def check_version(kind: str, state: Any, latest: int, remedy: str = "make it again") -> None:
    if state.get("version") != latest:
        raise InputError(
            f"this {kind} was saved with state version {quote(state.get('version'))}, but this "
            f"overhaul reads only up to {latest}; upgrade overhaul, or {remedy}"
        )


def _frozen_arrays(value: object) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        if not value.flags.writeable:
            yield value
    elif isinstance(value, dict):
        for each in value.values():
            yield from _frozen_arrays(each)
    elif isinstance(value, tuple) and value and type(value[0]) in (tuple, np.ndarray):
        for each in value:
            yield from _frozen_arrays(each)
    elif is_dataclass(value) and not isinstance(value, Stored | type):
        yield from _frozen_arrays(vars(value))


class lazy(Generic[_T]):
    """Like functools.cached_property, without the lock that Python 3.11 holds for all instances.

    That lock would make threads wait for each other's simulations, and hang a forked child.
    """

    def __init__(self, find: Callable[[Any], _T]) -> None:
        self._find, self.__doc__ = find, find.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return self  # type: ignore[return-value]
        found: _T = vars(instance).setdefault(self._find.__name__, self._find(instance))
        return found
