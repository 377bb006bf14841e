"""The claims of Lin, Li and Liu."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove.datasets import load_or_stand_in, published
from comove.forecasting import AR, TSICA, Forecaster
from comove.studies import tsica
from comove.studies.scorecard._claim import Claims, Finding, Work, listed, real

CLAIMS = Claims("Lin, Li and Liu")
_DAYS, _MONTHS = 21, 12
_FIRST_ORDER = AR(1, method="yule-walker")


def _path(model: Forecaster, frame: pd.DataFrame, size: int) -> np.ndarray:
    return np.asarray(model.fit(frame.to_numpy()[:-size]).forecast(size))


def _squares(model: Forecaster, frame: pd.DataFrame, size: int) -> pd.DataFrame:
    return (frame.iloc[-size:] - _path(model, frame, size)) ** 2


def _effect(model: AR, frame: pd.DataFrame, size: int, remedy: str) -> float:
    """Return the first series' MSE with one of TSICA's options, over that with none."""
    cured = TSICA(model)
    setattr(cured, remedy, True)
    after, before = (_squares(m, frame, size).iloc[:, 0].mean() for m in (cured, TSICA(model)))
    return float(after / before)


class Published:
    """The paper's numbers."""

    @cached_property
    def stock_errors(self) -> pd.DataFrame:
        return published("lin-table-3").set_index("days")

    @cached_property
    def temperature_error(self) -> float:
        return float(published("lin-temperature")["mse"].iloc[0])


@dataclass
class Ours(Published):
    """The same, as the chapter computes them."""

    work: Work

    @cached_property
    def stocks(self) -> pd.DataFrame:
        return real(load_or_stand_in("stocks"))[0].frame.loc[:"2006-03-03"].iloc[-56 - _DAYS :]

    @cached_property
    def temperatures(self) -> pd.DataFrame:
        (data,) = real(load_or_stand_in("taiwan-temperature"))
        return data.frame.loc["1998-01":"2005-12"].iloc[:, [0, 2]]

    @cached_property
    def stock_errors(self) -> pd.DataFrame:
        models: dict[str, Forecaster] = {"AR(1)": _FIRST_ORDER, "TSICA": TSICA(_FIRST_ORDER)}
        squares = {k: _squares(m, self.stocks, _DAYS).iloc[:, 0] for k, m in models.items()}
        return pd.DataFrame(squares).expanding().mean().iloc[4::5]

    @cached_property
    def temperature_error(self) -> float:
        return float(_squares(TSICA(AR(12)), self.temperatures, _MONTHS).mean(axis=None))


@CLAIMS.add(
    "TSICA forecasts stocks more accurately than an autoregression.",
    "Its MSE for the Nasdaq is lower, over each of 5, 10, 15 and 20 days. The ratios are shown.",
    "tsica-stock-errors",
)
def more_accurate(found: Published) -> Finding:
    ratios = found.stock_errors["TSICA"] / found.stock_errors["AR(1)"]
    return Finding(ratios < 1, listed(ratios))


@CLAIMS.add(
    "TSICA's forecasts reveal the coming trend of a stock index.",
    "Over the test, the forecast moves the way that the index does, for each index.",
    "tsica-stock-forecasts",
    published="Judged by eye",
)
def reveals_the_trend(found: Ours) -> Finding:
    start, end = found.stocks.to_numpy()[[-_DAYS - 1, -1]]
    forecast = _path(TSICA(_FIRST_ORDER), found.stocks, _DAYS)[-1]
    return Finding((forecast > start) == (end > start))


@CLAIMS.add(
    "TSICA forecasts two cities' temperatures with the published error.",
    "No case compares: the cities, test year and order are not named. The MSE is shown.",
    "tsica-temperature-errors",
)
def temperature_error(found: Published) -> Finding:
    return Finding([], f"{found.temperature_error:.2f}")


@CLAIMS.add(
    "A more highly correlated partner gives TSICA a better forecast.",
    "In each simulated design and size, the error at a correlation of 0.99 is two standard errors "
    "below that at 0.",
    "tsica-threshold",
    published="Two examples",
)
def correlation_helps(found: Ours) -> Finding:
    work = found.work
    trials = tsica.correlation_experiment(replications=work.tsica_simulations, n_jobs=work.n_jobs)
    errors = trials.set_index(["design", "length", "replication", "correlation"])["TSICA"].unstack()
    gains = (errors[0] - errors[0.99]).groupby(["design", "length"])
    return Finding(gains.mean() > 2 * gains.sem())


@CLAIMS.add(
    "Taking absolute values, and matching paths to series, improve TSICA's forecasts.",
    "Each lowers the MSE by over 0.1%, for stocks and for temperatures.",
    "tsica-remedies",
    published="Not measured",
)
def ambiguity_is_cured(found: Ours) -> Finding:
    cases = [(_FIRST_ORDER, found.stocks, _DAYS), (AR(12), found.temperatures, _MONTHS)]
    return Finding([_effect(*case, k) < 0.999 for case in cases for k in ("absolute", "match")])


@CLAIMS.add(
    "Unifying the series' means improves TSICA's forecasts.",
    "It lowers the stock MSE by over 0.1%, with and without a constant. The ratios are shown.",
    "tsica-remedies",
    published="Judged by eye",
)
def means_are_cured(found: Ours) -> Finding:
    models = [_FIRST_ORDER, AR(1, constant=False, method="yule-walker")]
    ratios = np.array([_effect(m, found.stocks, _DAYS, "unify_means") for m in models])
    return Finding(ratios < 0.999, listed(ratios))
