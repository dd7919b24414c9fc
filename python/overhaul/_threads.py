"""How many threads and which vector instructions the core uses."""

import math
import os
from pathlib import Path

from overhaul import _checks, _core

MAX_THREADS = 1024
_CGROUP = Path("/sys/fs/cgroup")


def thread_count(threads: object) -> int:
    """Check a `threads` argument; None takes every processor that this process may use."""
    if threads is not None:
        return _checks.whole("threads", threads, low=1, high=MAX_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1, _cpu_quota()]
    requested = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if requested.isdecimal() and int(requested) > 0:
        limits.append(int(requested))
    return min(limits)


def _cpu_quota() -> int:
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = " ".join((_CGROUP / name).read_text() for name in names).split()
            if int(quota) > 0:
                return math.ceil(int(quota) / int(period))
        except (OSError, ValueError):  # no such controller, or "max"
            continue
    return MAX_THREADS


def instruction_set() -> _core.InstructionSet:
    """Return the fastest that the processor has, unless the environment names another."""
    available = {choice.name: choice for choice in _core.available_instruction_sets()}
    name = os.environ.get("OVERHAUL_INSTRUCTION_SET") or list(available)[-1]
    return available[_checks.choice("OVERHAUL_INSTRUCTION_SET", name, available)]
