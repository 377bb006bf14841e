"""The claims of Lin, Li and Liu."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove.datasets import load_or_stand_in, published
from comove.forecasting import AR, TSICA
from comove.studies import tsica, tsica_readings
from comove.studies.scorecard._claim import Choice, Claims, Finding, Gap, Scale, Work, listed, real

CLAIMS = Claims("Lin, Li and Liu")
_DAYS, _MONTHS = 21, 12
# By origin, the first and last days: those that the paper states, and those that match its Table 3.
_SPANS = {"23 January": ("2005-11-01", "2006-03-03"), "19 December": ("2005-11-02", "2006-01-20")}
_YEARS = {"test in 2005": "2005-12", "test in 2004": "2004-12"}
_ORDERS = {"12 lags": 12, "6 lags": 6}
_PAIR = ("Taipei", "Kaohsiung")
_LOWER = {"against no correlation": 0, "against 0.8, like the stocks'": 0.8}

_ORIGIN = Choice("origin", "the origin", tuple(_SPANS))
_METHOD = Choice("method", "the estimator", ("Yule-Walker", "least squares"))
_CONSTANT = Choice("constant", "the constant", ("with a constant", "no constant"))
_DAILY = (_ORIGIN, _METHOD, _CONSTANT)
_MONTHLY = (
    Choice("year", "the test year", tuple(_YEARS)),
    Choice("method", "the estimator", ("least squares", "Yule-Walker")),
    Choice("order", "the order", tuple(_ORDERS)),
)


def _ar1(method: str, constant: str) -> AR:
    return AR(1, constant == "with a constant", method.lower())


def _effect(model: AR, frame: pd.DataFrame, size: int, remedy: str) -> float:
    """Return the first series' MSE with one of TSICA's remedies, over that with none."""
    past, future = np.split(frame.to_numpy(), [-size])
    repaired = TSICA(model)
    setattr(repaired, remedy, True)
    errors = [(future - each.fit(past).forecast(size))[:, 0] for each in (repaired, TSICA(model))]
    return float(np.mean(errors[0] ** 2) / np.mean(errors[1] ** 2))


class Published:
    """The paper's numbers, which no reading changes."""

    def stock_ratios(self, **_reading: str) -> pd.Series:
        errors = published("lin-table-3")
        return errors["TSICA"] / errors["AR(1)"]

    def pair_errors(self, **_reading: str) -> pd.Series:
        return published("lin-temperature")["mse"]


@dataclass
class Ours(Published):
    """The same, as the chapter computes them."""

    work: Work

    @cached_property
    def stocks(self) -> dict[str, pd.DataFrame]:
        (data,) = real(load_or_stand_in("stocks"))
        return {origin: data.frame.loc[first:last] for origin, (first, last) in _SPANS.items()}

    @cached_property
    def temperatures(self) -> dict[str, pd.DataFrame]:
        (data,) = real(load_or_stand_in("taiwan-temperature"))
        return {year: data.frame.loc["1998-01":last] for year, last in _YEARS.items()}

    @cached_property
    def _daily(self) -> dict[str, pd.DataFrame]:
        return {key: tsica_readings.estimators(days, _DAYS) for key, days in self.stocks.items()}

    @cached_property
    def _monthly(self) -> dict[str, pd.DataFrame]:
        return {
            year: tsica_readings.groups(months, _ORDERS.values(), _MONTHS)
            for year, months in self.temperatures.items()
        }

    @cached_property
    def simulated(self) -> pd.DataFrame:
        """TSICA's errors, with a column for each correlation."""
        count, n_jobs = self.work.tsica_simulations, self.work.n_jobs
        trials = tsica.correlation_experiment(replications=count, n_jobs=n_jobs)
        cases = ["design", "length", "replication", "correlation"]
        return trials.set_index(cases)["TSICA"].unstack()

    def daily(self, origin: str, method: str, constant: str) -> pd.DataFrame:
        scores = self._daily[origin]
        model = _ar1(method, constant)
        return scores[(scores["method"] == model.method) & (scores["constant"] == model.constant)]

    def monthly(self, year: str, method: str, order: str) -> pd.DataFrame:
        scores = self._monthly[year]
        return scores[(scores["method"] == method.lower()) & (scores["order"] == _ORDERS[order])]

    def stock_ratios(self, **reading: str) -> pd.Series:
        taiex = self.daily(**reading).query("series == 'TAIEX' and step % 5 == 0")
        errors = taiex.pivot(index="step", columns="model", values="mse")
        return errors["TSICA"] / errors["AR"]

    def pair_errors(self, **reading: str) -> pd.Series:
        """The MSE of each pair of cities, the chapter's first."""
        errors = self.monthly(**reading).query("size == 2").groupby("group")["mse"].mean()
        return errors.iloc[np.argsort([pair != _PAIR for pair in errors.index], kind="stable")]

    def right_way(self, **reading: str) -> pd.Series:
        return self.daily(**reading).query(f"model == 'TSICA' and step == {_DAYS}")["right_way"]

    def remedy_ratios(self) -> list[float]:
        daily = (AR(1, method="yule-walker"), self.stocks["23 January"], _DAYS)
        monthly = (AR(12), self.temperatures["test in 2005"][list(_PAIR)], _MONTHS)
        return [_effect(*case, k) for case in (daily, monthly) for k in ("absolute", "match")]

    def unified_ratio(self, **reading: str) -> float:
        return _effect(_ar1(**reading), self.stocks["23 January"], _DAYS, "unify_means")


@CLAIMS.add(
    "On daily data, TSICA's errors are larger than an AR(1)'s, as the paper admits of its own.",
    "Its MSE for the second series is higher over 5, 10, 15 and 20 days. The ratios are shown.",
    "tsica-stock-errors",
    choices=_DAILY,
    scale=Scale("TSICA's MSE over the AR(1)'s", 1.0),
    gap=Gap(
        "likely",
        "The published errors of the AR(1) match the TAIEX from 19 December 2005, not from the "
        "paper's stated origin, and a model with no constant. No contrast or length of learning "
        "gives those of TSICA.",
        "tsica-stock-gap",
    ),
    results=lambda found, **reading: found.stock_ratios(**reading),
)
def ar_errs_less(ratios: pd.Series) -> Finding:
    return Finding(ratios > 1, listed(ratios), ratios)


@CLAIMS.add(
    "TSICA's forecasts reveal the coming trend of a daily series.",
    "Over the test, the forecast moves the way that the series does, for each daily series.",
    "tsica-stock-forecasts",
    published="Judged by eye",
    choices=_DAILY,
    gap=Gap(
        "shown",
        "The slope comes from the autoregression's estimator, not from the factors: under no "
        "reading does TSICA point the right way where a plain AR(1) does not.",
        "tsica-trend-gap",
    ),
    results=Ours.right_way,
)
def reveals_the_trend(right_way: pd.Series) -> Finding:
    return Finding(right_way)


@CLAIMS.add(
    "TSICA forecasts two cities' temperatures with the published error.",
    "No case compares: the cities, test year and order are not named. The MSE for Taipei and "
    "Kaohsiung is shown.",
    "tsica-temperature-errors",
    choices=_MONTHLY,
    scale=Scale("MSE over the published one, by pair of cities", 1.0),
    gap=Gap(
        "open",
        "Several unlike choices of cities, year, order and estimator come near the published "
        "error, so it is plausible and identifies none. An AR(1) is ruled out.",
        "tsica-temperature-gap",
    ),
)
def temperature_error(found: Published, **reading: str) -> Finding:
    errors = found.pair_errors(**reading)
    return Finding([], f"{errors.iloc[0]:.2f}", errors / Published().pair_errors().item())


@CLAIMS.add(
    "Adding highly correlated series can improve TSICA's forecast.",
    "For each such series and each number of others, the mean MSE is below that with none.",
    "tsica-added-series",
    published="Judged by eye",
    choices=_MONTHLY,
    scale=Scale("MSE over that of the city alone", 1.0),
    gap=Gap(
        "open",
        "The paper names neither its cities, nor its test year, nor its order. The same cities "
        "help under some of those choices and harm under others, so their correlation does not "
        "decide it.",
        "tsica-adding-gap",
    ),
    results=Ours.monthly,
)
def more_series_help(groups: pd.DataFrame) -> Finding:
    ratios = groups.query("size > 1").groupby(["series", "size"])["relative"].mean()
    return Finding(ratios < 1, "" if len(ratios) else "No series passes the screen", ratios)


@CLAIMS.add(
    "The nearer a partner's correlation is to 1, the better TSICA's forecast.",
    "In each simulated design and size, the error at a correlation of 0.99 is two standard errors "
    "below the error at a lower correlation. In our own reading that is 0.",
    "tsica-threshold",
    published="Two examples",
    choices=[Choice("lower", "the lower correlation", tuple(_LOWER))],
    scale=Scale("MSE at 0.99 over that at the lower correlation", 1.0),
    gap=Gap(
        "shown",
        "Mixing the target into its partner raises their correlation and leaves the factors as "
        "they were. The paper's two examples differ in much besides correlation.",
        "tsica-correlation-gap",
    ),
    results=lambda found, lower: found.simulated[[_LOWER[lower], 0.99]],
)
def correlation_helps(errors: pd.DataFrame) -> Finding:
    lower, higher = errors.columns
    gains = (errors[lower] - errors[higher]).groupby(["design", "length"])
    means = errors.groupby(["design", "length"]).mean()
    return Finding(gains.mean() > 2 * gains.sem(), measures=means[higher] / means[lower])


@CLAIMS.add(
    "ICA's ambiguity of sign and order harms TSICA, and absolute values and matching repair it.",
    "Each lowers the first series' MSE by over 0.1%, in both experiments.",
    "tsica-remedies",
    published="Not measured",
    gap=Gap(
        "shown",
        "Sign and order cancel when the factors are mixed back, as the paper's own equations 10 "
        "to 13 imply. There is no harm to repair.",
        "tsica-ambiguity-gap",
    ),
    results=Ours.remedy_ratios,
)
def ambiguity_is_cured(ratios: pd.DataFrame | list[float]) -> Finding:
    return Finding(np.array(ratios) < 0.999)


@CLAIMS.add(
    "Unifying the series' means brings TSICA's forecasts closer to the series.",
    "It lowers the first daily series' MSE by over 0.1%. The ratio is shown.",
    "tsica-remedies",
    published="Judged by eye",
    choices=(_METHOD, _CONSTANT),
    scale=Scale("MSE over that with the means as they are", 1.0),
    gap=Gap(
        "likely",
        "A constant, which the paper's formula has, makes the means irrelevant. Its symptom and "
        "its cure both appear with a Yule-Walker fit that has none.",
        "tsica-means-gap",
    ),
    results=Ours.unified_ratio,
)
def means_are_cured(ratio: float) -> Finding:
    return Finding([ratio < 0.999], f"{ratio:.2f}", [ratio])
