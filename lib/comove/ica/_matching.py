"""Pair estimated sources with known ones, and measure how well a matrix unmixes."""

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats, check_table
from comove.ica._separator import PCA


def match_sources(estimated: Data, known: Data, *, pairing: str = "optimal") -> Data:
    """Reorder estimated sources, and flip their signs, to follow known ones.

    Parameters
    ----------
    estimated : DataFrame or array, shape (N, r)
    known : DataFrame or array, shape (N, k)
        The same periods, with k at most r.
    pairing : {"optimal", "greedy"}
        Both are one to one. The default has the greatest total absolute correlation. In the
        other, the first known source takes its best estimate, the second the best of the rest,
        and so on, so the result depends on their order.

    Returns
    -------
    DataFrame or ndarray, shape (N, k)
        Column j estimates column j of `known`, and has its name.

    Examples
    --------
    >>> import comove as cm
    >>> cm.ica.match_sources([[1, -1], [0, -2], [1, -4]], [[1, 5], [2, 0], [3, 5]]).tolist()
    [[1.0, 1.0], [2.0, 0.0], [4.0, 1.0]]
    """
    found, truth = _same_periods(estimated, known)
    if len(found.series) < len(truth.series):
        raise InputError(
            f"There are {len(found.series)} estimates for {len(truth.series)} known sources: "
            "pass only the known sources that you want matched."
        )
    chosen, correlations = _pair(found, truth, pairing)
    values = np.column_stack(found.series)[:, chosen] * np.where(correlations < 0, -1, 1)
    return pd.DataFrame(values, found.index, truth.columns) if found.is_pandas else values


def order_by_pca(sources: Data, data: Data) -> pd.DataFrame:
    """Rank sources by their correlation with the principal components of the data.

    This is the ordering of García-Ferrer, González-Prieto and Peña (2011), with absolute
    correlations and a one-to-one assignment, so that no source is ranked twice.

    Parameters
    ----------
    sources : DataFrame or array, shape (N, r)
    data : DataFrame or array, shape (N, M)
        The series from which the sources came.

    Returns
    -------
    DataFrame
        One row for each of PC1 to PCr, with the name or position of its ``source`` and their
        signed ``correlation``. Reorder a frame with ``sources[result["source"]]``.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equation (15).
    """
    found, series = _same_periods(sources, data)
    if len(found.series) > len(series.series):
        raise InputError("There are more sources than series: pass the sources first.")
    pca = PCA(len(found.series)).fit(data)
    chosen, correlations = _pair(found, check_table(pca.transform(data), in_time=False))
    index = pd.Index(pca.get_feature_names_out(), name="component")
    return pd.DataFrame({"source": found.columns[chosen], "correlation": correlations}, index)


def minimum_distance_index(unmixing: Data, mixing: Data) -> float:
    """Return how far W A is from the identity, after the best reordering and scaling of its rows.

    The index is ``min_C ||C W A - I|| / sqrt(r - 1)``, where C has one entry in each row and
    column.

    Parameters
    ----------
    unmixing : array, shape (r, M)
        The estimate, W.
    mixing : array, shape (M, r)
        The truth, A, for sources of equal variance.

    Returns
    -------
    float
        From 0, for perfect separation, to 1.

    References
    ----------
    *Common Movements*, "Independent component analysis".

    Examples
    --------
    >>> import comove as cm
    >>> cm.ica.minimum_distance_index([[0, -3], [2, 0]], [[1, 0], [0, 1]])
    0.0
    """
    shares = _gains(unmixing, mixing) ** 2
    shares /= shares.sum(axis=1, keepdims=True)
    # Summing what is left out keeps a small index accurate.
    shares[linear_sum_assignment(shares, maximize=True)] = 0
    return float(np.sqrt(shares.sum() / max(len(shares) - 1, 1)))


def amari_index(unmixing: Data, mixing: Data) -> float:
    """Return the mean size of the entries of W A beside the largest of each row and column.

    Unlike `minimum_distance_index`, it changes if the rows of W are scaled.

    Parameters
    ----------
    unmixing, mixing
        As in `minimum_distance_index`.

    Returns
    -------
    float
        From 0, for perfect separation, to 1.

    Examples
    --------
    >>> import comove as cm
    >>> cm.ica.amari_index([[1, 0.5], [0, 1]], [[1, 0], [0, 1]])
    0.25
    """
    gains = _gains(unmixing, mixing)
    size = len(gains)
    column_excess = gains.sum(axis=0) / gains.max(axis=0) - 1
    row_excess = gains.sum(axis=1) / gains.max(axis=1) - 1
    excess = column_excess.sum() + row_excess.sum()
    return float(excess / (2 * size * max(size - 1, 1)))


def best_pairs(estimated: Floats, known: Floats) -> tuple[np.ndarray, Floats]:
    """For each known column, return the position of its estimate and their correlation."""
    correlations = np.clip(_unit_columns(known).T @ _unit_columns(estimated), -1, 1)
    rows, chosen = linear_sum_assignment(np.abs(correlations), maximize=True)
    return chosen, correlations[rows, chosen]


def greedy_pairs(estimated: Floats, known: Floats) -> tuple[np.ndarray, Floats]:
    """As `best_pairs`, but each known column in turn takes the best estimate that is left."""
    correlations = np.clip(_unit_columns(known).T @ _unit_columns(estimated), -1, 1)
    chosen: list[int] = []
    for sizes in np.abs(correlations):
        sizes[chosen] = -1
        chosen.append(int(sizes.argmax()))
    return np.array(chosen), correlations[range(len(chosen)), chosen]


PAIRINGS = {"optimal": best_pairs, "greedy": greedy_pairs}


def _unit_columns(values: Floats) -> Floats:
    columns = np.asfortranarray(values)  # Sums down the columns are then fast.
    centred = columns - columns.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)  # In this unit, no square overflows.
    return np.asarray(centred / np.linalg.norm(centred, axis=0))


def _pair(found: Checked, truth: Checked, pairing: str = "optimal") -> tuple[np.ndarray, Floats]:
    for data in (found, truth):
        for column, values in enumerate(data.series):
            if np.ptp(values) == 0:
                raise InputError(f"{data.describe(column)} is constant: drop it.")
    pair = PAIRINGS[one_of("pairing", pairing, PAIRINGS)]
    return pair(np.column_stack(found.series), np.column_stack(truth.series))


def _same_periods(first: Data, second: Data) -> tuple[Checked, Checked]:
    a, b = check_table(first, in_time=False), check_table(second, in_time=False)
    if len(a.index) != len(b.index) or (
        a.is_pandas and b.is_pandas and not a.index.equals(b.index)
    ):
        raise InputError("The two sets of series cover different periods: keep those they share.")
    return a, b


def _gains(unmixing: Data, mixing: Data) -> Floats:
    left, right = (np.column_stack(check_table(m, False).series) for m in (unmixing, mixing))
    if left.shape != right.shape[::-1]:
        raise InputError(
            f"unmixing has shape {left.shape} and mixing {right.shape}: pass (r, M) and (M, r)."
        )
    gains = np.abs(left @ right)
    if not (gains.any(axis=0).all() and gains.any(axis=1).all()):
        raise InputError(
            "unmixing @ mixing has a row or column of zeros: check both for full rank."
        )
    return gains / gains.max()
