"""Evaluating what the gate asks for, here or on an executor."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, as_completed

from scipy.optimize import OptimizeResult

from overhaul._arrays import Floats
from overhaul._calls import asks_to_stop
from overhaul.optimize._run import Run

Evaluate = Callable[[Floats], list[float]]
Callback = Callable[[OptimizeResult], object]

_REPORT_SECONDS = 0.05


def drive(
    run: Run, evaluate: Evaluate, executor: Executor | None, callback: Callback | None
) -> OptimizeResult:
    return drive_batches(run, lambda: evaluate, executor, callback)


def drive_batches(
    run: Run, prepare: Callable[[], Evaluate], executor: Executor | None, callback: Callback | None
) -> OptimizeResult:
    """`prepare` gives the function for each batch, which may depend on the batches before it."""
    gate, next_report = run.gate, 0.0
    try:
        while points := gate.ask():
            evaluate = prepare()
            if executor is None:
                answers = []
                for point in points:
                    answers.append(outputs := evaluate(point))
                    run.save(point, outputs)
            else:
                answers = _evaluate_on(executor, run, evaluate, points)
            gate.tell(answers)
            if (now := time.monotonic()) > next_report:
                run.report(gate.evaluations)
                next_report = now + _REPORT_SECONDS
            if callback is not None and asks_to_stop(callback, run.best()):
                return run.result("callback")
        return run.result()
    finally:
        run.close()


def _evaluate_on(
    executor: Executor, run: Run, evaluate: Evaluate, points: list[Floats]
) -> list[list[float]]:
    futures = {executor.submit(evaluate, point): point for point in points}
    try:
        for future in as_completed(futures):
            if future.cancelled():
                continue
            if future.exception() is None:
                run.save(futures[future], future.result())
                continue
            # Those that already run are costly, so they are still awaited and saved.
            for other in futures:
                other.cancel()
        return [future.result() for future in sorted(futures, key=lambda each: each.cancelled())]
    finally:
        for future in futures:
            future.cancel()
