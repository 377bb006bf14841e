"""Forecast related series through their components, against one ARIMA model for each."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator

from comove._base.arguments import one_of, true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.notices import carries_notices
from comove.forecasting import CRITERIA, AutoARIMA, Backtest, ComponentForecaster, Forecaster
from comove.ica import Separator, order_by_pca
from comove.preparation import Events
from comove.stats import NegativeVarianceWarning, diebold_mariano
from comove.studies import design
from comove.studies._steps import backtests
from comove.studies._steps.named import separators_or_default

__all__ = ["compare", "fitted_models", "relative", "run"]

BENCHMARK = "Univariate"


@carries_notices
def run(
    frame: pd.DataFrame,
    keep: int | None = 2,
    test_size: int = 36,
    horizons: Iterable[int] = (1, 3, 6, 12),
    *,
    look_ahead: bool = False,
    model: Forecaster | None = None,
    separators: Mapping[str, Separator] | None = None,
    n_jobs: int | None = None,
    events: Events = None,
) -> Backtest:
    """Backtest each separator's components, and as "Univariate" the series themselves.

    Results are cached, unless the model or a separator is of a class of your own.

    Parameters
    ----------
    frame : DataFrame
        The series, usually in logarithms.
    keep : int, optional
        How many components to forecast, or None for all.
    test_size, horizons
        As in `comove.forecasting.backtest`.
    look_ahead : bool
        Follow the paper: estimate the means, the components and their order once, **on the whole
        sample, test period included**. Forecasts and actual values are then less those means.
    model : Forecaster, optional
        For each component and each series; by default ``AutoARIMA()``.
    separators : dict of Separator, optional
        By default PCA, JADE, FOTBI, SOBI and InnovationICA.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    events : list of str, optional
        Their values are replaced as in `comove.studies.design.cleaned`, and are not scored.

    Returns
    -------
    Backtest
    """
    frame = design.cleaned(frame, test_size, events=events) if events else frame
    model = AutoARIMA() if model is None else model
    named = separators_or_default(separators)
    if BENCHMARK in named:
        raise InputError(f"The name {BENCHMARK!r} is the benchmark's: call that separator another.")
    models: dict[Hashable, Forecaster] = {BENCHMARK: model}
    for name, separator in named.items():
        if true_or_false("look_ahead", look_ahead):
            fitted = clone(separator).fit(frame)
            ranked = order_by_pca(np.asarray(fitted.transform(frame)), frame)["source"].tolist()
            count = len(ranked) if keep is None else whole_number("keep", keep, 1, len(ranked))
            models[name] = ComponentForecaster(FrozenEstimator(fitted), model, ranked[:count])
        else:
            models[name] = ComponentForecaster(separator, model, keep)
    test = backtests.backtest_panel(frame, models, test_size, horizons, n_jobs)
    rows = design.scored(test.forecasts, events) if events else test.forecasts
    means = rows["series"].map(frame.mean()) if look_ahead else 0
    centred = rows.assign(actual=rows["actual"] - means, forecast=rows["forecast"] - means)
    return replace(test, forecasts=centred)


def relative(test: Backtest, by_series: bool = False, benchmark: str = BENCHMARK) -> pd.DataFrame:
    """Return each measure of accuracy over the benchmark's, so that below 1 is better.

    Parameters
    ----------
    test : Backtest
    by_series : bool
        Give each series its rows. Otherwise measures are averaged over the series, then divided.
    benchmark : str

    Returns
    -------
    DataFrame
        Indexed by ``series`` if asked, ``horizon`` and ``model``.
    """
    keys = ["series", "horizon"] if by_series else ["horizon"]
    scores = test.accuracy()[CRITERIA].groupby([*keys, "model"], sort=False).mean()
    theirs = scores.xs(one_of("benchmark", benchmark, list(map(str, test.models))), level="model")
    ratios = (scores / theirs.reindex(scores.index.droplevel("model")).to_numpy()).drop(
        benchmark, level="model"
    )
    # Rows come model by model. Gather them by key, in the order in which the keys first appear.
    return ratios.iloc[np.argsort(ratios.index.droplevel("model").factorize()[0], kind="stable")]


def compare(
    test: Backtest,
    pairs: Iterable[tuple[str, str]],
    power: float = 2,
    by_series: bool = False,
    level: float = 0.1,
    *,
    corrected: bool = True,
) -> pd.DataFrame:
    """Apply `comove.stats.diebold_mariano` to pairs of models, at the origins that both have.

    Parameters
    ----------
    test : Backtest
    pairs : list of (str, str)
    power : float
        2 for squared errors, 1 for absolute ones.
    by_series : bool
        Test each series. Otherwise the loss at an origin is the mean over the series.
    level : float
        Two-sided. The default gives the paper's verdicts, which are one-sided at 5%.
    corrected : bool
        If false, follow the paper: leave out the correction for small samples, and refer the
        statistic to the normal distribution. That test rejects far too often at long horizons.

    Returns
    -------
    DataFrame
        Indexed by ``series`` if asked, ``first``, ``second`` and ``horizon``. It holds the
        ``statistic``, negative if the first is better; the two-sided ``pvalue``; the ``variance``
        estimator; and the ``better`` model, or "=". With too few errors these are missing.
    """
    corrected = true_or_false("corrected", corrected)
    rows = test.forecasts.assign(loss=test.forecasts["error"].abs() ** power)
    rows = rows if by_series else rows.assign(series="all")
    losses = rows.groupby(["series", "horizon", "origin", "model"])["loss"].mean().unstack()
    names = list(map(str, test.models))
    results: dict[tuple[Hashable, ...], dict[str, object]] = {}
    checked = [(one_of("model", a, names), one_of("model", b, names)) for a, b in pairs]
    for series, (first, second), h in product(
        rows["series"].unique(), checked, rows["horizon"].unique()
    ):
        sizes = losses.loc[series].loc[h, [first, second]].dropna().to_numpy() ** (1 / power)
        results[series, first, second, h] = {}
        if len(sizes) > h:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NegativeVarianceWarning)  # The result says so.
                found = diebold_mariano(sizes[:, 0], sizes[:, 1], h, power, corrected=corrected)
            winner = first if found.statistic < 0 else second
            better = winner if found.pvalue < level else "="
            results[series, first, second, h] = vars(found) | {"better": better}
    index = pd.MultiIndex.from_tuples(results, names=["series", "first", "second", "horizon"])
    table = pd.DataFrame(
        list(results.values()), index, ["statistic", "pvalue", "variance", "better"]
    )
    return table if by_series else table.droplevel("series")


def fitted_models(test: Backtest) -> pd.DataFrame:
    """Return the ARIMA models of `run` at its first origin, as in the paper's Table 13.

    The rows are their ``estimates_``, indexed by ``method`` and ``series``, which is a name or
    "Component 1", "Component 2" and so on.
    """
    rows: dict[tuple[Hashable, Hashable], pd.Series] = {}
    for method, fitted in test.models.items():
        if isinstance(fitted, ComponentForecaster):
            named = {f"Component {j}": model for j, model in enumerate(fitted.models_, 1)}
            rows |= {(method, name): _estimates(model).iloc[0] for name, model in named.items()}
        elif fitted is not None:
            rows |= {(method, name): row for name, row in _estimates(fitted).iterrows()}
    return pd.DataFrame(
        list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["method", "series"])
    )


def _estimates(model: object) -> pd.DataFrame:
    if not hasattr(model, "estimates_"):
        raise InputError(f"{type(model).__name__} has no orders to list: run with an ARIMA model.")
    return model.estimates_
