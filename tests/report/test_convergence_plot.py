import numpy as np
import pytest

from overhaul import InputError
from overhaul.optimize import minimize
from overhaul.report import plot_convergence


def test_the_curve_is_the_best_feasible_value_so_far():
    result = minimize(lambda x: (x[0], 0.5 - x[0]), [0], bounds=[(0, 3)], constraints=1, budget=15)
    points = result.history.x[:, 0]
    expected = [min(points[:k][points[:k] >= 0.5], default=np.nan) for k in range(1, 16)]
    np.testing.assert_array_equal(plot_convergence(result).lines[0].get_ydata(), expected)
    axes = plot_convergence({"a": result, r"$\b$": result}, optimum=0.25)
    assert (axes.get_yscale(), len(axes.lines)) == ("log", 2)
    assert axes.lines[1].get_ydata()[-1] == result.fun - 0.25
    axes.figure.draw_without_rendering()


def test_a_failed_search_draws_and_other_things_are_refused():
    failed = minimize(lambda x: np.nan, bounds=[(0, 1)], budget=3)
    assert np.isnan(plot_convergence(failed, optimum=0).lines[0].get_ydata()).all()
    with pytest.raises(InputError, match="must come from minimize"):
        plot_convergence([1, 2])
