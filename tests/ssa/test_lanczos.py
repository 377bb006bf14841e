import numpy as np
import pytest

from comove.ssa import embed
from comove.ssa.convolution import Trajectory
from comove.ssa.decomposition import decompose
from comove.ssa.lanczos import leading_triples

T = np.arange(479)
NOISE = np.random.default_rng(0).normal(size=len(T))
SERIES = {
    "noise": [NOISE],
    "waves in noise": [5 * np.sin(T / 2) + np.sin(T / 9) + NOISE],
    "a level far above the variation": [1e9 + NOISE],
    "finite rank": [3 + T / 5 + np.sin(T / 2)],
    "every singular value twice": [sum(k * np.sin(np.pi * k * T / 60) for k in range(1, 15))],
    "a spike": [1.0 * (T == 200)],
    "zeros": [0 * NOISE],
    "explosive": [1.1**T],
    "series of unequal length": [NOISE.cumsum(), NOISE[:401] ** 2],
}


@pytest.mark.parametrize(("window", "count"), [(240, 12), (120, 1), (360, 7), (10, 2)])
@pytest.mark.parametrize("name", SERIES)
def test_the_leading_triples_are_those_of_the_whole_matrix(name, window, count):
    matrix, lazy = embed(SERIES[name], window), Trajectory(SERIES[name], window)
    left, sigma, right = leading_triples(lazy.times, lazy.transpose_times, matrix.shape, count)
    expected = np.linalg.svd(matrix, compute_uv=False)[:count]
    np.testing.assert_allclose(sigma, expected, rtol=0, atol=1e-13 * expected[0])
    for vectors in (left, right.T):
        np.testing.assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-12)
    allowed = 1e-9 * expected + 1e-13 * expected[0]
    assert (np.linalg.norm(matrix @ right.T - left * sigma, axis=0) <= allowed).all()
    assert (np.linalg.norm(matrix.T @ left - right.T * sigma, axis=0) <= allowed).all()


def test_noise_components_are_reconstructed_as_by_a_full_decomposition():
    y = np.sin(np.arange(900) / 3) + np.random.default_rng(1).normal(size=900)
    (few,) = decompose([y], 420, 20).reconstruction()
    (whole,) = decompose([y], 420, 420).select(range(20)).reconstruction()
    np.testing.assert_allclose(few, whole, rtol=0, atol=1e-9)
