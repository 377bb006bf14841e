import numpy as np
import pytest

from comove.ssa import trajectory_matrix
from comove.ssa.updating import add_column
from support import monthly

T = np.arange(160)
NOISE = np.random.default_rng(0).normal(size=len(T))
SERIES = {
    "economic": monthly(len(T)).to_numpy(),
    "a level far above the variation": 1e9 + NOISE,
    "finite rank": 3 + T / 5 + np.sin(T / 2),
    "equal eigenvalues": np.sin(np.pi * T / 6) + np.cos(np.pi * T / 3),
    "nearly equal eigenvalues": np.sin(np.pi * T / 6) + np.cos(np.pi * T / 3) + 1e-9 * NOISE,
    "zeros, then a spike": 1.0 * (T == 130),
    "explosive": 1.3**T,
}


def assert_decomposes(basis, values, matrix):
    expected = np.linalg.svd(matrix, compute_uv=False)
    tolerance = 1e-13 * expected[0]
    np.testing.assert_allclose(basis.T @ basis, np.eye(len(basis)), atol=1e-13)
    # Even the least singular value is right to the rounding of the greatest, as X X' would not be.
    np.testing.assert_allclose(np.sqrt(values), expected, rtol=0, atol=tolerance)
    lengths = np.linalg.norm(basis.T @ matrix, axis=1)
    np.testing.assert_allclose(lengths, expected, rtol=0, atol=tolerance)


def grown(matrix, start):
    basis, sigma, _ = np.linalg.svd(matrix[:, :start], full_matrices=False)
    basis, values = np.ascontiguousarray(basis), sigma**2
    for column in matrix.T[start:]:
        basis, values = add_column(basis, values, column.copy())
    return basis, values


@pytest.mark.parametrize("window", [2, 7, 24, 49])
@pytest.mark.parametrize("name", SERIES)
def test_many_updates_are_as_accurate_as_one_svd(name, window):
    matrix = trajectory_matrix(SERIES[name], window)
    assert_decomposes(*grown(matrix, 60), matrix)


@pytest.mark.parametrize("seed", range(40))
def test_clusters_of_singular_values_and_tiny_shares_of_the_column(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 30))
    sigma = rng.choice([1, 1e-3, 1e-8], size) * (1 + 10 ** rng.uniform(-17, 0, size))
    turn = np.linalg.qr(rng.normal(size=(size, size)))[0]
    columns = rng.normal(size=(size, 5)) * 10 ** rng.uniform(-18, 1, (size, 5))
    matrix = turn @ np.hstack([np.diag(sigma), columns])
    assert_decomposes(*grown(matrix, size), matrix)
