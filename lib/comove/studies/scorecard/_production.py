"""What García-Ferrer, González-Prieto and Peña (2011) claim of industrial production."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from comove import classical, stats
from comove._base import x13_program
from comove.datasets import published
from comove.ica import FOTBI, JADE, PCA, SOBI
from comove.studies import ipi_calendar, ipi_components, ipi_forecasts
from comove.studies.scorecard._claim import Choice, Claims, Finding, Gap, Scale, Work, listed, real
from comove.studies.scorecard._simulations import DEFINITION, FOTBI_NAMES

CLAIMS = Claims("García-Ferrer et al.")

_SEPARATORS = {
    "PCA": PCA(),
    "JADE": JADE(),
    "FOTBI": FOTBI(),
    "FOTBI, reconstruction": FOTBI(definition="reconstruction"),
    "SOBI": SOBI(),
}

_ADJUSTMENT = Choice("adjustment", "the adjustment for working days", ("as they are", "adjusted"))
_RANKING = Choice("ranking", "the ranking of components", ("first component", "best one"))
# One choice and not three, since each test is a slow backtest. The calm years are 2011 to 2019.
_TEST = Choice(
    "test",
    ("the adjustment for working days", "the look-ahead", "the years"),
    ("adjusted", "as they are", "adjusted, past only", "adjusted, calm years"),
)
_OVER_ARIMA = "RMSE over ARIMA's"


def _table(number: int, *keys: str) -> pd.DataFrame:
    return published(f"garcia-ferrer-table-{number}").set_index(list(keys))


def _papers_methods(by_method: pd.DataFrame, definition: str) -> pd.DataFrame:
    """Return the rows of the paper's four methods, with FOTBI under one definition."""
    fotbi = FOTBI_NAMES[definition]
    return by_method.loc[["PCA", "JADE", fotbi, "SOBI"]].rename({fotbi: "FOTBI"})


def _at(by_horizon: pd.Series, *months: int) -> pd.Series:
    """Return the values at those of these horizons that have one. KeyError if none has."""
    known = by_horizon.dropna()
    return known.loc[known.index.intersection(months).tolist() or list(months)]


class Published:
    """The paper's numbers, which are the same under any reading."""

    def normality(self, adjustment: str) -> pd.Series:
        return _table(5, "series")["pvalue"]

    def cumulative_shares(self, adjustment: str) -> pd.Series:
        return _table(6, "component")["cumulative"]

    def forecasts(self, definition: str, test: str) -> pd.DataFrame:
        """Return each method's ``ratio`` to ARIMA's RMSE, and the ``better``, by months ahead."""
        tests = _table(9, "power", "second", "first", "horizon").sort_index()
        better = tests.loc[2, "Univariate"]["better"].unstack()
        ratios = _table(8, "method", "horizon")["RMSE"].unstack()
        return pd.concat({"ratio": ratios, "better": better}, axis=1)


@dataclass
class Ours(Published):
    """The same, as the chapters compute them."""

    work: Work
    _fits: dict[str, pd.DataFrame] = field(default_factory=dict, init=False)
    _forecasts: dict[str, pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def _logs(self) -> dict[str, pd.DataFrame]:
        (data,) = real(ipi_components.sample("ipi-1975", "2010-10"))
        adjusted, _ = ipi_calendar.adjust(data)
        return {"as they are": ipi_components.logs(data.frame), "adjusted": adjusted}

    def normality(self, adjustment: str) -> pd.Series:
        return self._logs[adjustment].apply(lambda y: stats.jarque_bera(y).pvalue)

    def cumulative_shares(self, adjustment: str) -> pd.Series:
        variances = np.linalg.eigvalsh(self._logs[adjustment].cov())[::-1]
        return pd.Series(100 * variances.cumsum() / variances.sum())

    def trend_fits(self, definition: str, adjustment: str, ranking: str) -> pd.Series:
        if adjustment not in self._fits:
            x = self._logs[adjustment] - self._logs[adjustment].mean()
            found = ipi_components.components(x, _SEPARATORS)
            has_x13 = x13_program.is_available()
            parts = classical.seats(x, "airline") if has_x13 else classical.canonical(x)
            self._fits[adjustment] = ipi_components.isolation(found, parts)["trend fit"].unstack()
        fits = _papers_methods(self._fits[adjustment], definition)
        return fits[1] if ranking == "first component" else fits.max(axis=1)

    def forecasts(self, definition: str, test: str) -> pd.DataFrame:
        if test not in self._forecasts:
            self._forecasts[test] = self._backtest(test)
        return _papers_methods(self._forecasts[test], definition)

    def _backtest(self, test: str) -> pd.DataFrame:
        if test == "adjusted, calm years":
            test_size = 108
            (later,) = real(ipi_components.sample("ipi-eu", "2019-12"))
            logs, _ = ipi_calendar.adjust(later, test_size)
        else:
            test_size = 36
            logs = self._logs["as they are" if test == "as they are" else "adjusted"]
        done = ipi_forecasts.run(
            logs,
            test_size=test_size,
            look_ahead=test in ("adjusted", "as they are"),
            separators=_SEPARATORS,
            n_jobs=self.work.n_jobs,
        )
        ratios = ipi_forecasts.relative(done)["RMSE"].unstack("horizon")
        pairs = [(method, "Univariate") for method in _SEPARATORS]
        better = ipi_forecasts.compare(done, pairs, corrected=False)["better"].droplevel("second")
        return pd.concat({"ratio": ratios, "better": better.unstack()}, axis=1)


@CLAIMS.add(
    "No series of industrial production is Gaussian.",
    "Jarque-Bera rejects at 1%, for each series.",
    "ipi-components-normality",
    choices=[_ADJUSTMENT],
    gap=Gap(
        "shown",
        "Germany does not reject at 1% in the paper's own table either: its text miscounts.",
        "ipi-components-normality-gap",
    ),
    results=lambda found, adjustment: found.normality(adjustment),
)
def not_gaussian(pvalues: pd.Series) -> Finding:
    return Finding(pvalues < 0.01)


@CLAIMS.add(
    "Two principal components hold almost 98% of the variance of the production series.",
    "Their share is from 97% to 99%.",
    "ipi-components-shares",
    choices=[_ADJUSTMENT],
    scale=Scale("Per cent of the variance", 97.0),
    results=lambda found, adjustment: found.cumulative_shares(adjustment),
)
def two_components(cumulative: pd.Series) -> Finding:
    if len(cumulative) <= 2:
        return Finding([], "Two components hold all the variance of two series")
    share = cumulative.iloc[1]
    return Finding([97 <= share <= 99], f"{share:.1f}%", [share])


@CLAIMS.add(
    "FOTBI and SOBI isolate the trend of production better than PCA and JADE.",
    "The first component fits the SEATS trends better, in each of the four pairs. The fits are "
    "shown in the claim's order.",
    "ipi-components-scores",
    published="Judged by eye",
    choices=[DEFINITION, _ADJUSTMENT, _RANKING],
    scale=Scale("Margin in fit to the trend", 0.0),
    gap=Gap(
        "likely",
        "The paper does not define FOTBI in full. On these series the true cumulant nearly repeats "
        "JADE, and ranks the season first; the reconstruction gives the trend that the paper sees.",
        "ipi-components-trend-gap",
    ),
    results=Ours.trend_fits,
)
def trend_is_isolated(fits: pd.Series) -> Finding:
    ours = fits[["FOTBI", "SOBI"]]
    others = fits[["PCA", "JADE"]]
    leads = np.subtract.outer(ours.to_numpy(), others.to_numpy())
    return Finding(leads > 0, f"{listed(ours)} against {listed(others)}", leads)


@CLAIMS.add(
    "FOTBI isolates the trend of production better than SOBI.",
    "Its first component fits the SEATS trends better.",
    "ipi-components-scores",
    published="Judged by eye",
    choices=[DEFINITION, _ADJUSTMENT, _RANKING],
    scale=Scale("Margin in fit to the trend", 0.0),
    gap=Gap(
        "likely",
        "The reconstruction keeps some of SOBI's lagged covariances, and just beats it. The true "
        "cumulant removes them. The authors' program may be nearer to the first.",
        "ipi-components-trend-gap",
    ),
    results=Ours.trend_fits,
)
def best_trend(fits: pd.Series) -> Finding:
    fotbi, sobi = fits[["FOTBI", "SOBI"]]
    return Finding([fotbi > sobi], f"{fotbi:.3f} against {sobi:.3f}", [fotbi - sobi])


@CLAIMS.add(
    "Forecasts through components gain on univariate ARIMA as the horizon grows.",
    "The relative RMSE is lower at the longest horizon than at the shortest, for each method.",
    "ipi-forecasts-relative",
    choices=[DEFINITION, _TEST],
    scale=Scale("Relative RMSE at twelve months over that at one", 1.0),
    gap=Gap(
        "likely",
        "The paper's series or models were probably adjusted for working days: once ours are, most "
        "of its ARIMA coefficients and verdicts return. PCA and FOTBI still differ at one month.",
        "ipi-forecasts-calendar-gap",
    ),
    results=lambda found, **reading: found.forecasts(**reading),
)
def gain_with_horizon(forecasts: pd.DataFrame) -> Finding:
    ratios = forecasts["ratio"]
    if ratios.shape[1] == 1:
        return Finding([], "The run has only one horizon")
    change = ratios.iloc[:, -1] / ratios.iloc[:, 0]
    return Finding(change < 1, measures=change)


@CLAIMS.add(
    "FOTBI's components forecast production better than JADE's and SOBI's.",
    "It has the least RMSE of the three, at each horizon.",
    "ipi-forecasts-overall",
    choices=[DEFINITION, _TEST],
    scale=Scale("RMSE over the lesser of JADE's and SOBI's", 1.0),
    gap=Gap(
        "likely",
        "At twelve months FOTBI and JADE all but tie in the paper too. Ours have nearly the same "
        "components and gain from the same slump, so small changes decide their order.",
        "ipi-forecasts-significance-gap",
    ),
    results=lambda found, **reading: found.forecasts(**reading),
)
def best_forecasts(forecasts: pd.DataFrame) -> Finding:
    ratios = forecasts["ratio"]
    over_rival = ratios.loc["FOTBI"] / ratios.loc[["JADE", "SOBI"]].min()
    return Finding(over_rival < 1, measures=over_rival)


@CLAIMS.add(
    "One and three months ahead, FOTBI forecasts as well as univariate ARIMA.",
    "Its relative RMSE is at most 1.10, at each of those horizons that is forecast.",
    "ipi-forecasts-overall",
    choices=[DEFINITION, _TEST],
    scale=Scale(_OVER_ARIMA, 1.1),
    gap=Gap(
        "open",
        "Ruled out: working days, the published models, other lags, other pairs of components, the "
        "mean and the months where our sources are joined. No weighted sum of our series is as "
        "smooth as the paper's first FOTBI component seems to be, so its data or components "
        "probably differ from ours.",
        "ipi-forecasts-month-gap",
    ),
    results=lambda found, **reading: found.forecasts(**reading),
)
def as_good_soon(forecasts: pd.DataFrame) -> Finding:
    ratios = _at(forecasts["ratio"].loc["FOTBI"], 1, 3)
    return Finding(ratios <= 1.1, listed(ratios), ratios)


@CLAIMS.add(
    "Six and twelve months ahead, FOTBI forecasts significantly better than univariate ARIMA.",
    "It wins the paper's Diebold-Mariano test on squared errors, at each of those horizons that is "
    "tested. Relative RMSE is shown.",
    "ipi-forecasts-fotbi",
    choices=[DEFINITION, _TEST],
    scale=Scale(_OVER_ARIMA, 1.0),
    gap=Gap(
        "likely",
        "A gain of the published size appears with the true cumulant, on series adjusted for "
        "working days. Ours is significant only at twelve months, and comes from one boom and "
        "slump: in calm years it is a loss. The paper's gain may have another cause.",
        "ipi-forecasts-significance-gap",
    ),
    results=lambda found, **reading: found.forecasts(**reading),
)
def better_later(forecasts: pd.DataFrame) -> Finding:
    better = _at(forecasts["better"].loc["FOTBI"], 6, 12)
    ratios = forecasts["ratio"].loc["FOTBI", better.index]
    return Finding(~better.isin(["Univariate", "="]), listed(ratios), ratios)
