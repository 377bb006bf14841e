import numpy as np
import pytest
from scipy.signal import fftconvolve

from comove.ssa.convolution import Convolution

# Around each of these lengths, the remainders change in number or in size.
EDGES = [8, 24, 248, 1016, 4088]


@pytest.mark.parametrize("length", [1, 2, 479, *EDGES, *(edge + 1 for edge in EDGES)])
def test_it_is_numpys_convolution(length):
    rng = np.random.default_rng(length)
    series = rng.normal(size=length)
    convolution = Convolution(series)
    for size in [1, length, *rng.integers(1, length + 1, 5)]:
        vector = rng.normal(size=size)
        expected = np.convolve(series, vector, "valid")
        rounding = 1e-14 * np.linalg.norm(series) * np.linalg.norm(vector)
        np.testing.assert_allclose(convolution.valid(vector), expected, rtol=0, atol=rounding)


def test_a_long_series_is_about_as_accurate_as_with_scipy():
    rng = np.random.default_rng(0)
    series, vector = rng.integers(-999, 999, 100_000), rng.integers(-999, 999, 40_000)
    rounded = fftconvolve(series, vector, "valid")
    exact = np.rint(rounded)
    ours = Convolution(series.astype(float)).valid(vector.astype(float))
    assert np.std(ours - exact) < 2 * np.std(rounded - exact)


def test_a_later_call_leaves_an_earlier_result_alone():
    convolution = Convolution(np.arange(5.0))
    first = convolution.valid(np.ones(2))
    convolution.valid(np.zeros(3))
    np.testing.assert_allclose(first, [1, 3, 5, 7])
