"""Test candidate explanations of the discrepancies between the ICA paper's forecasts and ours."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import eigh

from comove._base.errors import InputError
from comove._base.series import Floats, check_table
from comove.forecasting import ARIMA, Airline, Backtest, Forecaster
from comove.ica import FOTBI, PCA, Separator, order_by_pca
from comove.studies._steps import backtests
from comove.studies._steps.named import FOTBI_DEFINITIONS
from comove.studies.ipi_calendar import SPLICE
from comove.studies.ipi_forecasts import BENCHMARK

__all__ = ["one_month", "smoothest", "with_benchmarks"]

# The orders of the two kept components in the paper's Table 13.
_PCA_MODELS = (ARIMA((3, 1, 1), (0, 1, 1)), ARIMA((0, 1, 1), (1, 1, 1)))
_FOTBI_MODELS = (ARIMA((0, 1, 1), (1, 0, 0)), ARIMA((0, 1, 1), (1, 1, 1)))
_OTHER_LAGS = (1, 3, 6, 24)
_LINK_ERROR = 0.05
# Stored backtests are found by their data, which must not move with the processor.
_DECIMALS = 5


class _Specification(NamedTuple):
    """The forecast ``centre + loadings s``, where s forecasts ``weights (x - centre)``."""

    weights: Floats
    loadings: Floats
    centre: Floats
    models: tuple[Forecaster, ...] = ()  # By default, airline models.

    def keeping(self, *kept: int) -> "_Specification":
        chosen = list(kept)
        return self._replace(weights=self.weights[chosen], loadings=self.loadings[:, chosen])


# Each candidate explanation, with a specification that tests it.
_Variants = Iterator[tuple[str, _Specification]]


def one_month(frame: pd.DataFrame, test_size: int = 36, n_jobs: int | None = None) -> pd.DataFrame:
    """Forecast one month ahead through PCA and FOTBI, under many interpretations of the paper.

    Each method's first specification is the paper's protocol, **with its look-ahead**, and with
    airline models of two components. Each of the others changes one thing.

    `frame` holds two or more monthly series, in logarithms. The result has the RMSE of each series,
    with a row for each specification. It is indexed by ``method`` and by ``suspect``, the candidate
    explanation, which several specifications may share. The first row, "Univariate", is of an
    airline model of each series.
    """
    values = _monthly(frame)
    if values.shape[1] < 2:
        raise InputError("There is one series, and components need two or more: add some.")
    backtests.plan_each(frame, {"Airline": Airline()}, test_size, [1])  # Checks test_size.
    identity = np.eye(values.shape[1])
    specs = [(BENCHMARK, "None", _Specification(identity, identity, values.mean(axis=0)))]
    specs += [("PCA", *each) for each in _pca_variants(frame, test_size)]
    for method, definition in FOTBI_DEFINITIONS.items():
        specs += [(method, *each) for each in _fotbi_variants(frame, test_size, definition)]

    # Many specifications share a component, which is forecast once.
    wanted = {key: model for *_, each in specs for key, model in _components(each).items()}
    plans = []
    for (weights, name), model in wanted.items():
        component = pd.DataFrame({"Component": values @ weights}, frame.index)
        plans += backtests.plan_each(component, {name: model}, test_size, [1])
    rolled = backtests.rolling_forecasts(plans, n_jobs)
    paths = {key: done.paths[:, 0, 0] for key, (done,) in zip(wanted, rolled, strict=True)}

    scores = []
    for *_, spec in specs:
        sources = [paths[key] - spec.centre @ key[0] for key in _components(spec)]
        forecasts = spec.centre + np.column_stack(sources) @ spec.loadings.T
        scores.append(np.sqrt(((values[-test_size:] - forecasts) ** 2).mean(axis=0)))
    index = pd.MultiIndex.from_tuples([each[:2] for each in specs], names=["method", "suspect"])
    return pd.DataFrame(scores, index, frame.columns)


def smoothest(frame: pd.DataFrame) -> float:
    """Return the greatest autocorrelation at lag 1 that a differenced weighted sum can have.

    With d the series after a plain and a seasonal difference, the autocorrelation of ``w'd`` is
    ``w'C(1)w / w'C(0)w``. Its maximum over the weights w is a generalised eigenvalue.
    """
    values = _monthly(frame)
    changes = np.diff(values[12:] - values[:-12], axis=0)
    if len(changes) <= values.shape[1] or np.linalg.matrix_rank(changes) < values.shape[1]:
        raise InputError("The series are too short, or one is a blend of the others: use others.")
    changes -= changes.mean(axis=0)
    lagged = changes[1:].T @ changes[:-1]
    return float(eigh((lagged + lagged.T) / 2, changes.T @ changes)[0][-1])


def with_benchmarks(
    test: Backtest, frame: pd.DataFrame, models: Mapping[Hashable, Forecaster]
) -> Backtest:
    """Return a backtest in which each series' "Univariate" forecasts come from a model of its own.

    `test` comes from `ipi_forecasts.run` on `frame`, and only its ``forecasts`` change. A series
    that `models` does not name keeps its benchmark.
    """
    rows = test.forecasts.copy()
    test_size = len(frame) - len(test.training)
    horizons = rows["horizon"].unique().tolist()
    for name, model in models.items():
        chosen = (rows["model"] == BENCHMARK) & (rows["series"] == name)
        if name not in frame or not chosen.any():
            raise InputError(f"{name!r} is not a series of this backtest: name one that is.")
        fresh = backtests.backtest_each(frame[[name]], {BENCHMARK: model}, test_size, horizons, 1)
        rows.loc[chosen, "error"] = fresh["error"].to_numpy()
    return replace(test, forecasts=rows.assign(forecast=rows["actual"] - rows["error"]))


def _monthly(frame: pd.DataFrame) -> Floats:
    if not isinstance(frame, pd.DataFrame) or frame.index.dtype != "period[M]":
        raise InputError("frame must be a DataFrame of monthly series, with a PeriodIndex.")
    return np.column_stack(check_table(frame, in_time=True).series)


def _components(spec: _Specification) -> dict[tuple[tuple[float, ...], str], Forecaster]:
    """Return each component's model, under a key of its weights and that model's name."""
    models = spec.models or [Airline()] * len(spec.weights)
    weights = map(tuple, spec.weights.round(_DECIMALS))
    return {(row, repr(model)): model for row, model in zip(weights, models, strict=True)}


def _separated(separator: Separator, frame: pd.DataFrame) -> _Specification:
    """Return all the components, in the order of the principal ones."""
    values = frame.to_numpy()
    ranked = order_by_pca(separator.fit_transform(values), values)["source"].tolist()
    weights = np.asarray(separator.unmixing_)
    loadings = np.asarray(separator.mixing_)
    return _Specification(weights, loadings, values.mean(axis=0)).keeping(*ranked)


def _shared_variants(
    separator: Separator, frame: pd.DataFrame, test_size: int, models: tuple[Forecaster, ...]
) -> _Variants:
    whole = _separated(separator, frame)
    two = whole.keeping(0, 1)
    count = frame.shape[1]
    yield "None", two
    yield "The published models", two._replace(models=models)
    for pair in list(combinations(range(count), 2))[1:]:
        yield "Another pair", whole.keeping(*pair)
    for kept in (1, *range(3, count + 1)):
        yield "More or fewer kept", whole.keeping(*range(kept))
    yield "No look-ahead", _separated(separator, frame[:-test_size]).keeping(0, 1)
    yield "The mean not removed", two._replace(centre=np.zeros(count))
    early = frame.index < SPLICE
    if early.any() and not early.all():
        for name, error in product(frame.columns[:3], (-_LINK_ERROR, _LINK_ERROR)):
            relinked = frame.copy()
            relinked.loc[early, name] += error
            yield "A wrong link in 1991", _separated(separator, relinked).keeping(0, 1)


def _pca_variants(frame: pd.DataFrame, test_size: int) -> _Variants:
    yield from _shared_variants(PCA(), frame, test_size, _PCA_MODELS)
    two = _separated(PCA(), frame).keeping(0, 1)
    spread = frame.std().to_numpy()
    scaled = _separated(PCA(), frame / spread).keeping(0, 1)
    weights = scaled.weights / spread
    loadings = scaled.loadings * spread[:, None]
    yield "Standardised series", _Specification(weights, loadings, two.centre)
    # The paper's equation 14, on eigenvectors of length 1, whose signs then matter.
    vectors = two.loadings / np.linalg.norm(two.loadings, axis=0)
    for signs in product((1, -1), repeat=2):
        yield "Squared loadings", _Specification(vectors.T, vectors**2 * signs, two.centre)


def _fotbi_variants(frame: pd.DataFrame, test_size: int, definition: str) -> _Variants:
    yield from _shared_variants(FOTBI(definition=definition), frame, test_size, _FOTBI_MODELS)
    for lags in _OTHER_LAGS:
        yield "Other lags", _separated(FOTBI(lags=lags, definition=definition), frame).keeping(0, 1)
    yield "PCA reduces to two first", _separated(FOTBI(2, definition=definition), frame)
