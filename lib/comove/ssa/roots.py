"""ESPRIT: the periods and damping of the damped sinusoids that span a subspace."""

import numpy as np
import pandas as pd

from comove._base.errors import InputError
from comove._base.series import Floats

# Rounding splits a double root, such as a straight line's, into a pair about this far apart.
_REAL = 1e-6


def roots_table(basis: Floats) -> pd.DataFrame:
    """Describe the eigenvalues of the matrix that shifts the subspace by one period.

    For a basis U of shape (L, r), the shift P solves ``U[:-1] P = U[1:]`` by least squares. A root
    ``rho exp(i omega)`` stands for the sinusoid ``rho ** t cos(omega t + phi)``.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "Periods and damping".
    """
    if basis.shape[1] >= len(basis):
        raise InputError(
            f"{basis.shape[1]} components fill a window of {len(basis)}, and obey no rule: take "
            "fewer."
        )
    shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    roots = np.linalg.eigvals(shift)
    roots = np.where(np.abs(roots.imag) < _REAL, roots.real, roots)
    roots = roots[roots.imag >= 0]
    frequency = np.abs(np.angle(roots)) / (2 * np.pi)
    modulus = np.abs(roots)
    with np.errstate(divide="ignore"):
        columns = {"period": 1 / frequency, "frequency": frequency, "modulus": modulus}
        table = pd.DataFrame(columns | {"damping": -np.log(modulus)})
    return table.sort_values(["frequency", "damping"], ignore_index=True)
