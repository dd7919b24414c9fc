"""Designs fill their box."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds
from scipy.spatial.distance import cdist, pdist
from scipy.stats import qmc

from overhaul import InputError
from overhaul.surrogates import design

METHODS = ["lhs", "sobol", "halton", "fssf-f", "fssf-fr"]
SQUARE = [(0, 1)] * 2
GRID = np.mgrid[0:1:101j, 0:1:101j].reshape(2, -1).T


@pytest.mark.parametrize("method", METHODS)
def test_design_is_seeded_and_scaled_to_its_bounds(method):
    unit = design(21, SQUARE, method=method, seed=5)
    points = design(21, [(-3, 5), (2, 2), (0, 1e-6)], method=method, seed=5)
    assert 0 <= unit.min() < unit.max() <= 1
    assert_allclose(points, np.insert(unit * [8, 1e-6] - [3, 0], 1, 2, axis=1))
    assert_array_equal(design(21, Bounds([0, 0], [1, 1]), method=method, seed=5), unit)
    assert (design(21, SQUARE, method=method, seed=6) != unit).any()
    assert design(1, [(0, 1)], method=method).shape == (1, 1)


def test_hypercube_has_a_point_in_each_slice_and_beats_plain_ones():
    points = design(20, [(0, 1)] * 3)
    assert_array_equal(np.sort((20 * points).astype(int), axis=0).T, [range(20)] * 3)
    plain = (qmc.LatinHypercube(3, seed=seed).random(20) for seed in range(50))
    assert qmc.discrepancy(points) < min(map(qmc.discrepancy, plain))


@pytest.mark.parametrize("method", ["sobol", "halton"])
def test_sequences_have_a_low_discrepancy(method):
    expected_at_random = (1.25**2 - (13 / 12) ** 2) / 100
    assert qmc.discrepancy(design(100, SQUARE, method=method)) < expected_at_random / 10


@pytest.mark.parametrize("method", ["fssf-f", "fssf-fr"])
def test_each_sequential_point_has_nearly_the_most_room(method):
    def room(points, others):
        to_image = 2 * np.minimum(points, 1 - points).min(axis=1)
        nearest = cdist(points, others).min(axis=1)
        return np.minimum(nearest, 2 * to_image) if method == "fssf-fr" else nearest

    points = design(30, SQUARE, method=method)
    for count in range(1, 30):
        most = room(GRID, points[:count]).max()
        assert most - 0.06 < room(points[[count]], points[:count])[0] < most + 0.02


def test_reflection_keeps_points_off_the_faces():
    plain, reflected = (design(20, SQUARE, method=method) for method in METHODS[-2:])
    assert np.minimum(plain, 1 - plain).min() < 0.01 < 0.03 < reflected.min()


def test_sequential_design_continues_from_existing_points():
    bounds = [(10, 20)] * 2
    left = design(30, [(10, 15), (10, 20)], method="fssf-f")
    assert (design(6, bounds, method="fssf-fr", existing=left)[:, 0] > 16).all()
    first = design(10, bounds, method="fssf-fr")
    both = np.vstack([first, design(15, bounds, method="fssf-fr", existing=first)])
    assert pdist(both).min() > 0.9 * pdist(design(25, bounds, method="fssf-fr")).min()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": 0}, "size must be at least 1"),
        ({"size": 10**6}, "size must be at most 10,000"),
        ({"bounds": (0, 1)}, r"bounds must be a \(low, high\) pair for each input"),
        ({"bounds": [(0, 1), (3, 2)]}, r"bounds\[1\]: low 3 is above high 2"),
        ({"bounds": [(0, np.inf)]}, r"bounds\[0, 1\] is inf"),
        ({"method": "fssf"}, "did you mean 'fssf-f'"),
        ({"existing": [[0, 0]]}, "existing needs the method 'fssf-f' or 'fssf-fr'"),
        ({"existing": [[0]], "method": "fssf-f"}, "existing must have as many columns"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        design(**{"size": 5, "bounds": SQUARE} | arguments)
