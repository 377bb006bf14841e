"""Multiply by a trajectory matrix without forming it, by the fast Fourier transform (FFT).

Entry i of X v is ``sum_j y[i + j] v[j]``, the cross-correlation of the series y with v. Its
transform is that of y times the conjugate of that of v. The same holds for X' u.

References
----------
Golyandina, Korobeynikov, Shlemov and Usevich (2015), "Multivariate and 2D extensions of singular
spectrum analysis with the Rssa package", Journal of Statistical Software 67.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import fft

from comove._base.series import Floats


class Trajectory:
    """The trajectory matrices of some series, side by side, as a linear operator X."""

    def __init__(self, series: Sequence[Floats], window: int) -> None:
        self._window = window
        self._widths = [len(y) - window + 1 for y in series]
        self._fft = _FourStepFFT(max(map(len, series)))
        self._spectra = [self._fft.forward(y) for y in series]

    def times(self, v: Floats) -> Floats:
        """Return X v. The series' terms are added first, so that one inverse serves them all."""
        parts = np.split(v, np.cumsum(self._widths)[:-1])
        terms = (
            self._fft.forward(part).conj() * spectrum
            for part, spectrum in zip(parts, self._spectra, strict=True)
        )
        return self._fft.inverse(reduce(np.add, terms))[: self._window]

    def transpose_times(self, u: Floats) -> Floats:
        """Return X' u."""
        conjugate = self._fft.forward(u).conj()
        blocks = zip(self._spectra, self._widths, strict=True)
        return np.concatenate([self._fft.inverse(conjugate * own)[:width] for own, width in blocks])


class _FourStepFFT:
    """The FFT of a real vector, padded with zeros and written row by row into a matrix.

    Transform the columns, multiply by the twiddle factors, and transform the rows. SciPy runs many
    short transforms side by side, so at 100,000 values this is over twice as fast as one long one.
    The fourth step would put the frequencies in order, which a product of spectra does not need.
    """

    def __init__(self, length: int) -> None:
        rows = fft.next_fast_len(math.isqrt(length), real=True)
        columns = fft.next_fast_len(math.ceil(length / rows), real=True)
        exponents = np.outer(np.arange(rows // 2 + 1), np.arange(columns))
        self._shape = rows, columns
        self._twiddles = np.exp(-2j * np.pi * exponents / (rows * columns))
        self._inverse_twiddles = self._twiddles.conj()

    def forward(self, vector: Floats) -> np.ndarray:
        matrix = np.zeros(self._shape)
        matrix.ravel()[: len(vector)] = vector
        spectrum = fft.rfft(matrix, axis=0)
        spectrum *= self._twiddles
        return fft.fft(spectrum, axis=1, overwrite_x=True)

    def inverse(self, spectrum: np.ndarray) -> Floats:
        """Undo `forward`, and overwrite `spectrum`."""
        spectrum = fft.ifft(spectrum, axis=1, overwrite_x=True)
        spectrum *= self._inverse_twiddles
        return fft.irfft(spectrum, self._shape[0], axis=0).ravel()
