"""The trend and season of industrial production, by ICA and by SEATS."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.base import clone

from comove import datasets
from comove._base.dates import label
from comove._base.errors import DataUnavailableError, InputError, naming
from comove._base.notices import Notice, carries_notices, notify
from comove._base.series import Floats, check_table
from comove.classical import Decomposition
from comove.datasets import Dataset
from comove.ica import Separator, order_by_pca
from comove.studies import design
from comove.studies._steps.named import separators_or_default

__all__ = ["best_mixtures", "components", "isolation", "logs", "panel", "sample"]


@carries_notices
def sample(name: str = "ipi-1975", end: str = "2010-10", including: str | None = None) -> Dataset:
    """Return France, Germany, Italy and Spain, over the months that they share.

    If ``ipi-1975`` cannot be had, ``ipi-eu`` takes its place with a notice, and failing that the
    stand-in.

    Parameters
    ----------
    name : str
        A data set, or a file of monthly series. Its first four series are taken.
    end : str
        The last month, as YYYY-MM.
    including : str, optional
        A series that must be there. If it is not among the first four, it replaces the fourth.

    Returns
    -------
    Dataset
    """
    data = datasets.load_or_stand_in(_obtainable(name), monthly=True)
    names = list(data.frame.columns[:4])
    if including is not None and (wanted := data.series(including).name) not in names:
        names[-1] = wanted
    if len(names) < data.frame.shape[1] and data.is_file:
        text = (
            f"Of the file's {data.frame.shape[1]} series, only {', '.join(map(str, names))} are "
            "used. For others, choose four with comove read --series, and save its output."
        )
        notify(Notice(text, "left out"))
    shared = data.frame[names].dropna().index
    return replace(data, frame=data.frame.loc[shared[0] : shared[-1], names]).until(end)


@carries_notices
def panel(name: str, series: Sequence[str] | None, start: str | None, end: str | None) -> Dataset:
    """Return what `comove.studies.design.sample` does, with the substitutes of `sample`.

    Unless `series` chooses, a file gives all its series, and a data set its first four.
    """
    if series is None and not datasets.is_path(name):
        series = datasets.entry(name).series[:4]
    return design.sample(_obtainable(name), series, start, end)


def logs(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the natural logarithms of series that must be positive.

    Parameters
    ----------
    frame : DataFrame
    """
    data = check_table(frame, in_time=True)
    for i, y in enumerate(data.series):
        if y.min() <= 0:
            raise InputError(
                f"{data.describe(i)} is {y.min():g} at {label(data.index, int(y.argmin()))}, which "
                "has no logarithm: use series that stay above zero."
            )
    return np.log(data.to_frame())


def components(
    frame: pd.DataFrame, separators: Mapping[str, Separator] | None = None
) -> pd.DataFrame:
    """Return each method's components, ranked and signed to follow the principal components.

    Parameters
    ----------
    frame : DataFrame, shape (N, M)
    separators : dict of Separator, optional
        By default PCA, JADE, FOTBI, SOBI and InnovationICA.

    Returns
    -------
    DataFrame, shape (N, methods * M)
        Its columns are (``method``, ``component``), with components counted from 1.
    """
    columns = {}
    for method, separator in separators_or_default(separators).items():
        with naming(method):
            sources = clone(separator).fit_transform(frame)
        for rank, (name, correlation) in enumerate(order_by_pca(sources, frame).to_numpy(), 1):
            columns[method, rank] = np.copysign(1, correlation) * sources[name]
    return pd.DataFrame(columns).rename_axis(columns=["method", "component"])


def isolation(mixtures: pd.DataFrame, parts: Decomposition) -> pd.DataFrame:
    """Measure how far each weighted sum of the series is a trend or a season.

    Parameters
    ----------
    mixtures : DataFrame
        Weighted sums of the series, such as `components`.
    parts : Decomposition
        Of those series, to serve as the yardstick. Its cycle counts as trend.

    Returns
    -------
    DataFrame
        One row per mixture. The same weights, applied to the series' parts, split the mixture, and
        ``trend share``, ``season share`` and ``irregular share`` are the three variances over
        their sum. ``trend fit`` and ``season fit`` are its squared correlation with that part of a
        series, averaged over the series.
    """
    observed, values = _centred(parts.observed), _centred(mixtures)
    same = mixtures.index.equals(pd.DataFrame(parts.observed).index)
    weights = np.linalg.lstsq(observed, values)[0] if same else None
    if weights is None or not np.allclose(observed @ weights, values, atol=1e-6 * values.std(0)):
        raise InputError("mixtures must be weighted sums of the series in parts, on their dates.")
    named = _parts(parts)
    variances = {name: (part @ weights).var(axis=0) for name, part in named.items()}
    scores = {f"{name} share": v / sum(variances.values()) for name, v in variances.items()}
    for name in ("trend", "season"):
        scores[f"{name} fit"] = ((_unit(named[name]).T @ _unit(values)) ** 2).mean(axis=0)
    return pd.DataFrame(scores, mixtures.columns)


def best_mixtures(parts: Decomposition) -> pd.DataFrame:
    """Return the weighted sums of the series with the greatest fits that `isolation` can give.

    They are found with the parts known, so they bound what any separator could reach. The columns
    ``trend`` and ``season`` have unit variance, and are signed to follow those parts.
    """
    basis, best = np.linalg.qr(_centred(parts.observed))[0], {}
    for name in ("trend", "season"):
        # The mean squared correlation is a quadratic form in the weights on an orthonormal basis.
        target = _unit(_parts(parts)[name])
        mixture = basis @ np.linalg.svd(basis.T @ target)[0][:, 0]
        best[name] = np.copysign(np.sqrt(len(basis)), (mixture @ target).sum()) * mixture
    return pd.DataFrame(best, pd.DataFrame(parts.observed).index)


def _obtainable(name: str) -> str:
    if name != "ipi-1975" or _can_load(name) or not _can_load("ipi-eu"):
        return name
    notify(Notice("ipi-1975 cannot be had, so the sample is ipi-eu's, from 1991.", "other data"))
    return "ipi-eu"


def _can_load(name: str) -> bool:
    try:
        datasets.fetch(name)
    except DataUnavailableError:
        return False
    return True


def _parts(parts: Decomposition) -> dict[str, Floats]:
    named = {
        "trend": parts.trend + parts.cycle,
        "season": parts.season,
        "irregular": parts.irregular,
    }
    return {name: _centred(part) for name, part in named.items()}


def _centred(data: object) -> Floats:
    values = np.column_stack(check_table(data, in_time=False).series)
    return np.asarray(values - values.mean(axis=0))


def _unit(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return np.asarray(columns / np.where(lengths > 0, lengths, 1))
