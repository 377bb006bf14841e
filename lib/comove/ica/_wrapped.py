"""Give another package's transformer the scaling, order and signs of the library's separators."""

import warnings
from copy import deepcopy
from typing import Any, Self

import numpy as np
from sklearn import exceptions

from comove._base.errors import InputError
from comove._base.series import Data, Floats
from comove.ica._separator import PCA, ConvergenceWarning, Separator, Solution

# The residual of a source of unit variance, on the series. Single precision leaves less.
_MOST_RESIDUAL = 1e-3


class Wrapped(Separator):
    """Any object with scikit-learn's ``fit`` and ``transform``, as a `Separator`.

    A copy of it is fitted to the series as an array or, for fewer components, to their leading
    principal components. Its unmixing matrix is found by regressing its sources on them.
    """

    def __init__(self, transformer: Any, n_components: int | None = None) -> None:
        self.transformer = transformer
        self.n_components = n_components

    def fit(self, X: Data, y: object = None) -> Self:
        """Estimate the unmixing matrix, as `Separator.fit` does."""
        pca = PCA(self.n_components).fit(X)
        given = np.array(X, dtype=float)
        if len(pca.unmixing_) < pca.n_features_in_:
            given = np.asarray(pca.transform(X)) * np.linalg.norm(pca.mixing_, axis=0)
        transformer = deepcopy(self.transformer)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", exceptions.ConvergenceWarning)
            transformer.fit(given.copy())
        self._sources = np.asarray(transformer.transform(given), dtype=float)
        super().fit(X)
        for warning in caught:
            if issubclass(warning.category, exceptions.ConvergenceWarning):
                self.converged_ = False
                warnings.warn(str(warning.message), ConvergenceWarning, stacklevel=2)
        return self

    def _separate(self, white: Floats) -> Solution:
        if self._sources.shape != white.shape:
            raise InputError(
                f"Its transform turned the shape {white.shape} into {self._sources.shape}: return "
                "one source for each series, in a column."
            )
        with np.errstate(invalid="ignore"):
            sources = (self._sources - self._sources.mean(axis=0)) / self._sources.std(axis=0)
        matrix = sources.T @ white / len(white)  # Least squares, since the regressors are white.
        is_linear = ((sources - white @ matrix.T).std(axis=0) < _MOST_RESIDUAL).all()
        if not is_linear or np.linalg.matrix_rank(matrix) < len(matrix):
            raise InputError("Its sources must be distinct weighted sums of the series.")
        return Solution(matrix, 0, 0.0, True)
