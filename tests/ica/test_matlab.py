from itertools import combinations

import numpy as np
import pytest

import comove as cm
from comove.ica import MatlabSOBI
from comove.ica._matlab import _angle
from comove.studies.monte_carlo import paper_experiments


def complex_turns(z, lags):
    """Jacobi's method for complex matrices, by the top eigenvector of a 3 x 3 form."""
    rows, size = z.shape
    stack = np.array([z[k:].T @ z[:-k] / (rows - k) for k in range(1, lags + 1)], dtype=complex)
    stack = np.array([np.linalg.norm(matrix) * matrix for matrix in stack])
    turns, before = [], -1
    while len(turns) > before:
        before = len(turns)
        for p, q in combinations(range(size), 2):
            upper, lower = stack[:, p, q], stack[:, q, p]
            g = np.array([stack[:, p, p] - stack[:, q, q], upper + lower, 1j * (lower - upper)])
            top = np.linalg.eigh((g @ g.conj().T).real)[1][:, -1].round(14)
            x, y, w = np.sign(top[0]) * top
            cos = np.sqrt((1 + x) / 2)
            sin = (y - 1j * w) / (2 * cos)
            if abs(sin) > 0.01 / np.sqrt(rows):
                turn = np.eye(size, dtype=complex)
                turn[np.ix_([p, q], [p, q])] = [[cos, -np.conj(sin)], [sin, cos]]
                stack = turn.conj().T @ stack @ turn
                turns.append(turn.real)
    return turns


@pytest.mark.parametrize(("lags", "count"), [(4, 4), (None, 34)])
@pytest.mark.parametrize("number", [1, 2])
def test_real_turns_equal_the_programs_complex_ones(number, lags, count):
    series = paper_experiments()[number].sample(100, 0)[1].to_numpy()
    z = cm.PCA().fit_transform(series)
    turns = complex_turns(z, count)
    basis = np.linalg.multi_dot(turns)
    found = MatlabSOBI(lags=lags).fit(series)
    assert found.converged_
    expected = z @ basis
    np.testing.assert_allclose(
        cm.ica.match_sources(found.transform(series), expected), expected, atol=1e-8
    )


def test_each_slip_is_the_one_that_it_names():
    z = cm.PCA().fit_transform(paper_experiments()[4].sample(100, 0)[1].to_numpy())
    turns = complex_turns(z, 4)
    bases = {
        "transposed": np.linalg.multi_dot(turns).T,
        "reversed": np.linalg.multi_dot(turns[::-1]),
    }
    for slip, basis in bases.items():
        found = MatlabSOBI(slip=slip)._separate(z).matrix
        np.testing.assert_allclose(found, basis.T, atol=1e-8)


def test_a_plane_is_skipped_where_the_antisymmetric_part_rules():
    symmetric, skew = np.array([[[0, 1.0], [1, 0]]]), np.array([[[0, 1.0], [-1, 0]]])
    assert _angle(symmetric + 0.9 * skew, 0, 1) == pytest.approx(np.pi / 4)
    assert _angle(symmetric + 1.1 * skew, 0, 1) == 0
