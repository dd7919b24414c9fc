"""The thesis' small problems reach their optima. bench/ tries every start."""

import pytest

from partition_problems import WITH_INNER_SOLVER, WITH_ORACLES


@pytest.mark.parametrize("name", WITH_ORACLES)
def test_with_its_oracle(name):
    for seed, start in enumerate(WITH_ORACLES[name].starts[:5]):
        result = WITH_ORACLES[name].check(start, seed)
        assert result.ncall == result.nfev


@pytest.mark.parametrize("name", ["stairs", "spiral", "product"])
def test_with_the_inner_solver(name):
    case = WITH_INNER_SOLVER[name]
    result = case.check(case.starts[2])
    assert result.ncall > result.nfev
