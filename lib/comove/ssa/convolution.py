"""Convolve one long series with many vectors, by a compiled Fourier transform.

A convolution multiplies two polynomials. A polynomial is known from its remainders modulo the
factors of ``x^size + 1``, and remainders multiply one by one. A matrix product takes the first
remainders, each small enough for the processor's cache. Each is then split in four again and
again, since ``x^4n - r^4`` has the factors ``x^n - r i^t``, until eight terms are left.

No step reorders its results or mixes the eight lanes, so it is faster than a general transform.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.lanes import LANES, Lanes, load, spread, store, zero_rows

_Complex: TypeAlias = tuple[Lanes, Lanes]
_Roots: TypeAlias = NDArray[np.complex128]

# More of the first remainders need less padding, but a larger matrix product.
_MOST_REMAINDERS = 16


class Convolution:
    """The convolutions of a series with vectors that are no longer than it."""

    def __init__(self, series: Floats) -> None:
        delayed = np.concatenate([np.zeros(LANES), series])
        rows = 1
        while 2 * _MOST_REMAINDERS * rows * LANES < len(delayed):
            rows *= 4
        self._length = len(series)
        self._width = rows * LANES
        count = -(-len(delayed) // (2 * self._width))
        # Remainder j is modulo x^width - exp(i angles[j]). A real series needs no conjugates.
        multiples = np.outer(2 * np.arange(count) + 1, np.arange(2 * count))
        turns = multiples % (4 * count) * np.pi / (2 * count)
        angles = turns[:, 1]
        self._powers = np.stack([np.cos(turns), np.sin(turns)], axis=1).reshape(2 * count, -1)
        self._roots = _roots(angles, rows)
        self._remainders = zero_rows(2 * count * rows).reshape(count, 2, rows, LANES)
        # Term l of a product takes term m of one factor and term l - m, from -7 to 7, of the other.
        sides = [self._transform(values) for values in (delayed, series)]
        self._spectrum = np.concatenate(sides, axis=-1) / (count * rows)

    def valid(self, vector: Floats) -> Floats:
        """Return ``numpy.convolve(series, vector, "valid")``."""
        self._take_remainders(vector)
        _convolve(self._remainders, self._spectrum, self._roots)
        first, skipped = divmod(len(vector) - 1, self._width)
        joined = self._powers.T[first:] @ self._remainders.reshape(-1, self._width)
        return np.asarray(joined.ravel()[skipped:][: self._length - len(vector) + 1])

    def _take_remainders(self, values: Floats) -> None:
        table = np.zeros((-(-len(values) // self._width), self._width))
        table.ravel()[: len(values)] = values
        np.matmul(self._powers[:, : len(table)], table, self._remainders.reshape(-1, self._width))

    def _transform(self, values: Floats) -> Floats:
        self._take_remainders(values)
        for (real, imaginary), roots in zip(self._remainders, self._roots, strict=True):
            _split(real, imaginary, roots)
        return np.array(self._remainders)


def _roots(angles: Floats, rows: int) -> _Roots:
    """Return the r of each split, in a row for each first remainder: 1, then 4, then 16, ..."""
    levels = [np.empty((len(angles), 0))]
    moduli = angles[:, None]
    while moduli.shape[1] < rows:
        levels.append(moduli / 4)
        moduli = (levels[-1][:, :, None] + np.arange(4) * np.pi / 2).reshape(len(angles), -1)
    return np.exp(1j * np.hstack(levels))


@compiled
def _convolve(remainders: Floats, spectrum: Floats, roots: _Roots) -> None:
    """Multiply each remainder by the series', in place."""
    for j in range(len(remainders)):
        real, imaginary = remainders[j, 0], remainders[j, 1]
        _split(real, imaginary, roots[j])
        _multiply(real, imaginary, spectrum[j, 0].reshape(-1, 1), spectrum[j, 1].reshape(-1, 1))
        _join(real, imaginary, roots[j])


@compiled
def _split(real: Floats, imaginary: Floats, roots: _Roots) -> None:
    """Replace each polynomial's quarters a, b, c, d by ``a + b s + c s^2 + d s^3``, s = r i^t."""
    quarter, node = len(real) // 4, 0
    while quarter:
        for start in range(0, len(real), 4 * quarter):
            r = roots[node]
            node += 1
            for i in range(start, start + quarter):
                j, k, m = i + quarter, i + 2 * quarter, i + 3 * quarter
                a = load(real, i), load(imaginary, i)
                b = _times((load(real, j), load(imaginary, j)), r)
                c = _times((load(real, k), load(imaginary, k)), r * r)
                d = _times((load(real, m), load(imaginary, m)), r * r * r)
                a, b, c, d = _four_sums(a, b, c, d)
                _put(real, imaginary, i, a)
                _put(real, imaginary, j, b)
                _put(real, imaginary, k, c)
                _put(real, imaginary, m, d)
        quarter //= 4


@compiled
def _join(real: Floats, imaginary: Floats, roots: _Roots) -> None:
    """Undo `_split`, but for a factor of the number of rows."""
    quarter, node = 1, len(roots)
    while quarter < len(real):
        for start in range(len(real) - 4 * quarter, -1, -4 * quarter):
            node -= 1
            r = roots[node].conjugate()
            for i in range(start, start + quarter):
                j, k, m = i + quarter, i + 2 * quarter, i + 3 * quarter
                a = load(real, i), load(imaginary, i)
                b = load(real, j), load(imaginary, j)
                c = load(real, k), load(imaginary, k)
                d = load(real, m), load(imaginary, m)
                a, d, c, b = _four_sums(a, b, c, d)
                _put(real, imaginary, i, a)
                _put(real, imaginary, j, _times(b, r))
                _put(real, imaginary, k, _times(c, r * r))
                _put(real, imaginary, m, _times(d, r * r * r))
        quarter *= 4


@compiled
def _multiply(real: Floats, imaginary: Floats, own_real: Floats, own_imaginary: Floats) -> None:
    """Multiply each row's eight terms by the series', which has sixteen for it, in one column."""
    for row in range(len(real)):
        total = spread(0.0), spread(0.0)
        for m in range(LANES):
            first = (2 * row + 1) * LANES - m
            own = load(own_real, first), load(own_imaginary, first)
            term = _times(own, complex(real[row, m], imaginary[row, m]))
            total = total[0] + term[0], total[1] + term[1]
        _put(real, imaginary, row, total)


@compiled
def _four_sums(
    a: _Complex, b: _Complex, c: _Complex, d: _Complex
) -> tuple[_Complex, _Complex, _Complex, _Complex]:
    """Return ``a + b s + c s^2 + d s^3`` for s = 1, i, -1 and -i."""
    even_sum, even_gap = _sum_and_gap(a, c)
    odd_sum, odd_gap = _sum_and_gap(b, d)
    at_one, at_minus_one = _sum_and_gap(even_sum, odd_sum)
    at_i = even_gap[0] - odd_gap[1], even_gap[1] + odd_gap[0]
    at_minus_i = even_gap[0] + odd_gap[1], even_gap[1] - odd_gap[0]
    return at_one, at_i, at_minus_one, at_minus_i


@compiled
def _sum_and_gap(a: _Complex, b: _Complex) -> tuple[_Complex, _Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@compiled
def _times(a: _Complex, factor: complex) -> _Complex:
    cos, sin = spread(factor.real), spread(factor.imag)
    return a[0] * cos - a[1] * sin, a[0] * sin + a[1] * cos


@compiled
def _put(real: Floats, imaginary: Floats, row: int, value: _Complex) -> None:
    store(real, row, value[0])
    store(imaginary, row, value[1])
