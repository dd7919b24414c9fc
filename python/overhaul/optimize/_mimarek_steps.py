"""The steps of MiMaReK's runs of EGO, of which one search takes thousands."""

import math

import numpy as np

from overhaul._arrays import Floats
from overhaul.optimize._ego_models import OutputModel
from overhaul.optimize._infill import Criterion, Region, maximise
from overhaul.surrogates._model import Model
from overhaul.surrogates._settings import Settings

_NUGGET = 1e-13
_DECISIVE = 5.0  # a lead in log-likelihood
_FIRST_RADIUS, _LEAST_RADIUS = 0.1, 1e-4
_GLOBAL_EVERY = 4
_SAMPLES, _ROUNDS = 50, 3


class MimarekSteps:
    """Maximises the expected improvement in the unit cube, under the paper's Gaussian kernel.

    A maximum over environments has kinks, which that kernel cannot follow. Once Matérn 3/2 is
    clearly likelier it takes over, and most steps then keep to a trust region. Such a model
    overlooks gains along a kink, so the search does not end until that region has closed.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._smooth, self._rough = (
            OutputModel(Settings(kernel=kernel, nugget=_NUGGET, threads=1), warp=False)
            for kernel in ("gaussian", "matern32")
        )
        self._kinked = False
        self._radius = _FIRST_RADIUS

    def next_point(self, points: Floats, values: Floats, enough: float) -> Floats | None:
        """Return None if no point promises more than `enough`. Data only grow between calls."""
        working = values[np.isfinite(values)]
        if not len(working) or working.min() == working.max():
            return None
        # A failure counts as the poorest value, which keeps the search away from it.
        values = np.where(np.isfinite(values), values, working.max())
        model = self._model(points, values)
        best, size = points[values.argmin()], points.shape[1]
        criterion = Criterion.of("ei", model, float(model.responses.min()), [])
        least = math.log(enough) - math.log(self._rough.unit) if enough else -math.inf
        if self._kinked and self._radius > _LEAST_RADIUS:
            leaders = points[values.argsort()[: 2 * size + 2]]
            if values.argmin() == len(values) - 1:
                self._radius = min(2 * self._radius, _FIRST_RADIUS)
            elif len(points) % _GLOBAL_EVERY != 1:
                self._radius *= 0.6 ** (1 / size)
            if len(points) % _GLOBAL_EVERY == 0:
                point, score = self._sampled_best(criterion, leaders, 1.0)
                if score > least:
                    return point
            return self._sampled_best(criterion, leaders, self._radius)[0]
        cube = Region(np.zeros(size), np.ones(size), np.zeros(size))
        point = maximise(criterion, cube, points, best, self._rng)[0]
        return point if criterion(point[None])[0] > least else None

    def _model(self, points: Floats, values: Floats) -> Model:
        rough = self._rough.updated(points, values)
        if self._kinked:
            return rough
        smooth = self._smooth.updated(points, values)
        self._kinked = rough.log_likelihood() > smooth.log_likelihood() + _DECISIVE
        return rough if self._kinked else smooth

    def _sampled_best(
        self, criterion: Criterion, leaders: Floats, radius: float
    ) -> tuple[Floats, float]:
        """A rough model's peaks are not worth a climb, which would take five times as long."""
        rng, point, shape = self._rng, leaders[0], (_SAMPLES, leaders.shape[1])
        low, high = np.maximum(point - radius, 0), np.minimum(point + radius, 1)
        samples = rng.uniform(low, high, shape)
        for done in range(_ROUNDS):
            spreads = 10 ** rng.uniform(-1.5, -0.3 * done, (_SAMPLES, 1))
            # The best points line the bottom of a kink, so their offsets lead along it.
            along = rng.standard_normal((_SAMPLES, len(leaders))) @ (leaders - leaders[0])
            moves = np.vstack([spreads * along, spreads * radius * rng.standard_normal(shape)])
            samples = np.vstack([samples, (point + moves).clip(low, high)])
            scores = criterion(samples)
            samples = point = samples[scores.argmax()]
        return point, float(scores.max())
