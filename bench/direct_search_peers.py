"""Other solvers, set up for bbob.run: from the origin, within the box, otherwise as they come."""

import cma
import numpy as np
import pybobyqa
import PyNomad

from bbob import HIGH, LOW

NO_MODELS = (
    "QUAD_MODEL_SEARCH no",
    "NM_SEARCH no",
    "DIRECTION_TYPE ORTHO 2N",
    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
)


def nomad(fun, dimension, budget, seed, settings=()):
    def black_box(point):
        point.setBBO(repr(fun([point.get_coord(i) for i in range(dimension)])).encode())
        return 1

    common = ["BB_OUTPUT_TYPE OBJ", f"MAX_BB_EVAL {budget}", "DISPLAY_DEGREE 0"]
    PyNomad.optimize(
        black_box, [0.0] * dimension, [LOW] * dimension, [HIGH] * dimension, [*common, *settings]
    )


def bobyqa(fun, dimension, budget, seed):
    bounds = np.full(dimension, LOW), np.full(dimension, HIGH)
    pybobyqa.solve(fun, np.zeros(dimension), bounds=bounds, maxfun=budget, do_logging=False)


def cma_es(fun, dimension, budget, seed):
    options = {"bounds": [LOW, HIGH], "maxfevals": budget, "seed": seed, "verbose": -9}
    cma.CMAEvolutionStrategy(np.zeros(dimension), 2.0, options).optimize(fun)
