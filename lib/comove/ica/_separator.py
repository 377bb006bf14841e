"""What all separators share: whiten, separate, then fix the order and the signs."""

import warnings
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn import exceptions
from sklearn.base import BaseEstimator, TransformerMixin

from comove._base.arguments import real_number, whole_number
from comove._base.series import Data, Floats
from comove._compute.sizes import Cost, check_size
from comove.ica._input import check_data, check_fitted, read_columns
from comove.ica._whitening import component_count, whiten


class ConvergenceWarning(exceptions.ConvergenceWarning):  # type: ignore[misc]
    """A separator stopped at ``max_iter``. The message gives the tolerance that it reached."""


class Solution(NamedTuple):
    """The unmixing matrix of white data, with rows of unit length, and the iteration's end."""

    matrix: Floats
    iterations: int
    reached: float
    converged: bool


class Separator(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """The interface of all separators. They are scikit-learn transformers.

    The sources are ``(x - mean_) @ unmixing_.T``, and have mean 0 and variance 1 (divisor N) in
    the fitted data. With fewer components than series, the leading principal components are
    separated and the rest are dropped.

    **Order and sign.** Sources come in decreasing order of the variance that they put into the
    data, the sum of squares of their column of `mixing_`. The largest entry of that column, in
    size, is positive.

    With lags short enough for its small samples, they pass all of scikit-learn's estimator checks
    but ``check_fit1d``, because `fit` takes one-dimensional data as a single series.

    Attributes
    ----------
    unmixing_ : ndarray, shape (r, M)
    mixing_ : ndarray, shape (M, r)
        Each source's loading on each series.
    mean_ : ndarray, shape (M,)
    shares_ : ndarray, shape (r,)
        That variance, as a share of the data's total. Shares add up only for uncorrelated
        sources, which all separators but `InnovationICA` give.
    converged_ : bool
        If false, `fit` has also issued a `ConvergenceWarning`.
    n_iter_ : int
        The iterations or sweeps used.
    tolerance_ : float
        The size of the last step, to compare with ``tol``.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equations (10) and (11).
    """

    n_components: int | None

    _prefix: ClassVar[str] = "IC"
    _uses_time: ClassVar[bool] = False
    _remedy: ClassVar[str] = "ask for fewer with n_components"

    def fit(self, X: Data, y: object = None) -> Self:
        """Estimate the unmixing matrix.

        Parameters
        ----------
        X : DataFrame or array, shape (N, M)
            One column per series, with no missing value. A separator that uses lags needs the
            rows evenly spaced, oldest first.
        y : None
            Ignored, as scikit-learn's pipelines require.

        Returns
        -------
        Separator
            This object.
        """
        data = check_data(X, self._uses_time)
        count = component_count(data, self.n_components)
        seconds, numbers = self._cost(len(data.index), count)
        job = f"{type(self).__name__} with {count:,} components of {len(data.index):,} rows"
        check_size(job, self._remedy, seconds=seconds, numbers=numbers)
        whitened = whiten(data, count)
        solution = self._separate(whitened.white)
        mean = whitened.mean
        unmixing = solution.matrix @ whitened.unmixing
        mixing = whitened.mixing @ np.linalg.inv(solution.matrix)

        unit = np.abs(mixing).max()  # In this unit, no square overflows.
        variances = ((mixing / unit) ** 2).sum(axis=0)
        total_variance = ((whitened.deviations / unit) ** 2).sum()
        order = np.argsort(-variances, kind="stable")
        largest_rows = np.abs(mixing).argmax(axis=0)
        signs = np.sign(mixing[largest_rows, np.arange(len(order))])

        self.unmixing_ = (unmixing * signs[:, None])[order]
        self.mixing_ = (mixing * signs)[:, order]
        self.mean_ = mean
        self.shares_ = variances[order] / total_variance
        self.n_iter_ = solution.iterations
        self.tolerance_ = solution.reached
        self.converged_ = solution.converged
        self.n_features_in_ = len(mean)
        self._columns = data.columns if data.is_pandas else None
        if not self.converged_:
            warnings.warn(
                f"{type(self).__name__} did not converge in {self.n_iter_} iterations: it reached "
                f"a tolerance of {self.tolerance_:.2g}. Raise max_iter or tol; the data may also "
                "hold sources that this method cannot tell apart.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def transform(self, X: Data) -> Data:
        """Return the sources.

        Parameters
        ----------
        X : DataFrame or array, shape (n, M)
            Any periods of the fitted series. Named columns are matched by name.

        Returns
        -------
        DataFrame or ndarray, shape (n, r)
            Columns are named IC1, IC2, ... or, for `PCA`, PC1, PC2, ...
        """
        names = self.get_feature_names_out()
        values, index = read_columns(X, self._columns, self.n_features_in_, type(self).__name__)
        sources = (values - self.mean_) @ self.unmixing_.T
        return sources if index is None else pd.DataFrame(sources, index, names)

    def inverse_transform(self, X: Data) -> Data:
        """Mix sources back into series. With all components, this undoes `transform` exactly.

        Parameters
        ----------
        X : DataFrame or array, shape (n, r)
            Columns with the names that `transform` gives are matched by name, and others by
            position. Set a column to 0 to leave that source out.

        Returns
        -------
        DataFrame or ndarray, shape (n, M)
        """
        names = pd.Index(self.get_feature_names_out())
        is_named = isinstance(X, pd.DataFrame) and X.columns.isin(names).any()
        expected = names if is_named else None
        sources, index = read_columns(X, expected, len(names), type(self).__name__)
        values = sources @ self.mixing_.T + self.mean_
        return values if index is None else pd.DataFrame(values, index, self._columns)

    def get_feature_names_out(self, input_features: object = None) -> np.ndarray:
        """Return the names of the sources.

        Parameters
        ----------
        input_features : None
            Ignored.
        """
        check_fitted(self)
        return np.array([f"{self._prefix}{j + 1}" for j in range(len(self.unmixing_))], object)

    def _cost(self, rows: int, count: int) -> Cost:
        """Estimate what `_separate` needs for white data of this shape."""
        return Cost(0, 0)

    def _separate(self, white: Floats) -> Solution:
        raise NotImplementedError("Use one of the subclasses of Separator, such as SOBI.")


class PCA(Separator):
    """Principal components, scaled to unit variance: the baseline that only decorrelates.

    The series are centred but not scaled. See `Separator` for the methods and attributes.

    Parameters
    ----------
    n_components : int, optional
        How many to keep; by default, one per series.

    Examples
    --------
    >>> import comove as cm
    >>> cm.PCA().fit([[3, 0], [-3, 0], [0, 1], [0, -1]]).shares_.round(2).tolist()
    [0.9, 0.1]
    """

    _prefix = "PC"

    def __init__(self, n_components: int | None = None) -> None:
        self.n_components = n_components

    def _separate(self, white: Floats) -> Solution:
        return Solution(np.eye(white.shape[1]), 0, 0.0, True)


def stopping_rule(tol: float, max_iter: int) -> tuple[float, int]:
    """Check the two settings that every iterative separator has."""
    return real_number("tol", tol, 0), whole_number("max_iter", max_iter, 1)
