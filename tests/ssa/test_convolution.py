import numpy as np
import pytest

from comove.ssa import embed
from comove.ssa.convolution import Trajectory


# Squares, primes, an odd number of rows in the transform, and series of unequal length.
@pytest.mark.parametrize("lengths", [[3], [4], [81], [225], [400], [401], [479], [97, 500, 31]])
def test_the_products_are_those_of_the_trajectory_matrix(lengths):
    rng = np.random.default_rng(0)
    series = [rng.normal(size=length) for length in lengths]
    for window in (2, min(lengths) // 2 + 1, min(lengths) - 1):
        matrix, operator = embed(series, window), Trajectory(series, window)
        u, v = (rng.normal(size=size) for size in matrix.shape)
        products = operator.times(v), operator.transpose_times(u)
        np.testing.assert_allclose(products[0], matrix @ v, rtol=0, atol=1e-12)
        np.testing.assert_allclose(products[1], matrix.T @ u, rtol=0, atol=1e-12)
