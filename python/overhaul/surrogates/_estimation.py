"""The search for the likeliest hyperparameters.

A try costs n³, so the search starts on a small random part of the points, where many starts are
cheap. It then climbs on larger and larger parts, each from where the last one ended.
"""

import math

import numpy as np
from scipy.optimize import fmin_l_bfgs_b

from overhaul._arrays import Floats
from overhaul.surrogates._blas import serial_blas
from overhaul.surrogates._likelihood import Sample, Space, Trial
from overhaul.surrogates._model import Model, check_size, spread
from overhaul.surrogates._replicates import merge_replicates
from overhaul.surrogates._settings import Hyperparameters, Settings

DEFAULT_RESTARTS = 2
_GROWTH = 2.5  # from one part of the points to the next
_ENOUGH = 0.02  # a gain in log-likelihood that no test could tell from none


def fit_model(
    points: Floats,
    responses: Floats,
    settings: Settings,
    *,
    known_noise: Floats | None = None,
    start: Hyperparameters | None = None,
    iterations: int = 100,
    restarts: int = DEFAULT_RESTARTS,
    seed: int | np.random.Generator = 0,
) -> Model:
    """Estimate what `settings` leaves free, with at most `iterations` steps in each climb.

    With a `start` there is one climb, from there; 0 iterations then only refit a variance that
    has a closed form. Points without noise that coincide all get their mean response.
    """
    check_size(len(points))
    points, responses = np.array(points, dtype=float), np.array(responses, dtype=float)
    known_noise = np.zeros(len(points)) if known_noise is None else np.array(known_noise, float)
    noise = known_noise + (settings.noise or 0.0)
    rows = np.arange(len(points))
    if settings.noise == 0:
        rows, responses = merge_replicates(points, responses, exact=noise == 0)

    centred = responses - settings.centre(responses)
    size = spread(centred)
    space = Space(settings, points.shape[1], size, some_noise=bool(noise.any()))
    with serial_blas:
        sample = Sample(space, points[rows], centred[rows] / size, noise[rows] / space.unit)
        if start is None:
            best = _search(sample, iterations, restarts, np.random.default_rng(seed))
        else:
            best = _climb(sample, Trial(sample, space.vector_of(start)), iterations)
        return Model.of(settings, best.hyperparameters(), points, responses, known_noise)


def _search(sample: Sample, iterations: int, restarts: int, rng: np.random.Generator) -> Trial:
    space = sample.space
    if not len(space.low):
        return Trial(sample, space.low)
    order = rng.permutation(len(sample.points))
    smallest, *larger = (sample.part(order[:count]) for count in _sizes(sample))
    starts = sorted((Trial(smallest, each) for each in _even_starts(space)), key=_loss)[:1]
    scattered = (Trial(smallest, _random_start(space, rng)) for _ in range(4 * restarts))
    starts += sorted(scattered, key=_loss)[:restarts]
    summits = [_climb(smallest, each, iterations) for each in starts]
    for part in larger:
        vectors = [each.vector for each in summits]
        summits = [
            _climb(part, min((Trial(part, each) for each in vectors), key=_loss), iterations)
        ]
    return min(summits, key=_loss)


def _loss(trial: Trial) -> float:
    return trial.loss


def _sizes(sample: Sample) -> list[int]:
    inputs = sample.space.inputs
    least = max(64, 10 * inputs, 3 * sample.space.settings.trend_terms(inputs))
    sizes = [len(sample.points)]
    while sizes[0] >= _GROWTH * least:
        sizes.insert(0, int(sizes[0] / _GROWTH))
    return sizes


def _even_starts(space: Space) -> list[Floats]:
    """Return starts with the same length for every input."""
    lengths = math.sqrt(space.inputs) * np.array([0.03, 0.1, 0.3, 1.0] if space.lengths else [1])
    return [
        space.vector(np.full(space.inputs, length), 1.8, 1.0, share)
        for length in lengths
        for share in ([1e-4, 0.1] if space.has_noise else [0])
    ]


def _random_start(space: Space, rng: np.random.Generator) -> Floats:
    lengths = math.sqrt(space.inputs) * 10 ** rng.uniform(-1.3, 0.5, space.inputs)
    variance, share = 10 ** rng.uniform([-0.5, -6], [2, 0])
    return space.vector(lengths, rng.uniform(1, 2), variance, share)


def _climb(sample: Sample, start: Trial, iterations: int) -> Trial:
    """Return the best trial on the way from `start`."""
    if not iterations or not len(start.vector) or not sample.responses.any():
        return start
    best = start

    def loss_and_gradient(vector: Floats) -> tuple[float, Floats]:
        nonlocal best
        trial = start if np.array_equal(vector, start.vector) else Trial(sample, vector.copy())
        best = min(best, trial, key=_loss)
        return trial.loss - start.loss, trial.gradient()

    enough = _ENOUGH / len(sample.points)
    fmin_l_bfgs_b(
        loss_and_gradient,
        start.vector,
        bounds=list(zip(sample.space.low, sample.space.high, strict=True)),
        m=20,
        factr=enough / np.finfo(float).eps,
        pgtol=enough,
        maxiter=iterations,
        maxfun=iterations + iterations // 4 + 1,
        maxls=6,
    )
    return best
