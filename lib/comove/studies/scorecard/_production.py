"""What García-Ferrer, González-Prieto and Peña (2011) claim of industrial production."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from comove import classical, stats
from comove._base import x13_program
from comove.datasets import Dataset, published
from comove.forecasting import Backtest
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
_LATER_TEST_SIZE = 108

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


class Published:
    """The paper's numbers, which are the same under any reading."""

    def normality(self, adjustment: str) -> pd.Series:
        return _table(5, "series")["pvalue"]

    def two_components(self, adjustment: str) -> float:
        return float(_table(6, "component").loc["PC2", "cumulative"])

    def ratios(self, test: str) -> pd.DataFrame:
        return _table(8, "horizon", "method")["RMSE"].unstack()

    def better(self, test: str, method: str) -> pd.Series:
        tests = _table(9, "power", "first", "second", "horizon").sort_index()
        return tests.loc[2, method, "Univariate"]["better"]


@dataclass
class Ours(Published):
    """The same, as the chapters compute them."""

    work: Work
    _fits: dict[str, pd.Series] = field(default_factory=dict, init=False)
    _backtests: dict[str, Backtest] = field(default_factory=dict, init=False)
    _ratios: dict[str, pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def _data(self) -> Dataset:
        return real(ipi_components.sample("ipi-1975", "2010-10"))[0]

    @cached_property
    def _logs(self) -> dict[str, pd.DataFrame]:
        adjusted, _ = ipi_calendar.adjust(self._data)
        return {"as they are": ipi_components.logs(self._data.frame), "adjusted": adjusted}

    def normality(self, adjustment: str) -> pd.Series:
        return self._logs[adjustment].apply(lambda y: stats.jarque_bera(y).pvalue)

    def two_components(self, adjustment: str) -> float:
        variances = np.linalg.eigvalsh(self._logs[adjustment].cov())
        return float(100 * variances[-2:].sum() / variances.sum())

    def trend_fits(self, adjustment: str, ranking: str) -> pd.Series:
        if adjustment not in self._fits:
            x = self._logs[adjustment] - self._logs[adjustment].mean()
            found = ipi_components.components(x, _SEPARATORS)
            has_x13 = x13_program.is_available()
            parts = classical.seats(x, "airline") if has_x13 else classical.canonical(x)
            scores = ipi_components.isolation(found, parts)
            self._fits[adjustment] = scores["trend fit"]
        fits = self._fits[adjustment].unstack()
        return fits[1] if ranking == "first component" else fits.max(axis=1)

    def ratios(self, test: str) -> pd.DataFrame:
        if test not in self._ratios:
            self._ratios[test] = ipi_forecasts.relative(self._backtest(test))["RMSE"].unstack()
        return self._ratios[test]

    def better(self, test: str, method: str) -> pd.Series:
        pairs = [(method, "Univariate")]
        tests = ipi_forecasts.compare(self._backtest(test), pairs, corrected=False)
        return tests["better"].droplevel(["first", "second"])

    def _backtest(self, test: str) -> Backtest:
        if test in self._backtests:
            return self._backtests[test]
        if test == "adjusted, calm years":
            test_size = _LATER_TEST_SIZE
            (later,) = real(ipi_components.sample("ipi-eu", "2019-12"))
            logs, _ = ipi_calendar.adjust(later, test_size)
        else:
            test_size = 36
            logs = self._logs["as they are" if test == "as they are" else "adjusted"]
        self._backtests[test] = ipi_forecasts.run(
            logs,
            test_size=test_size,
            look_ahead=test in ("adjusted", "as they are"),
            separators=_SEPARATORS,
            n_jobs=self.work.n_jobs,
        )
        return self._backtests[test]


@CLAIMS.add(
    "Industrial production is not Gaussian in France, Germany, Italy or Spain.",
    "Jarque-Bera rejects at 1%, for each country.",
    "ipi-components-normality",
    choices=[_ADJUSTMENT],
    gap=Gap(
        "shown",
        "Germany does not reject at 1% in the paper's own table either: its text miscounts.",
        "ipi-components-normality-gap",
    ),
)
def not_gaussian(found: Published, adjustment: str) -> Finding:
    return Finding(found.normality(adjustment) < 0.01)


@CLAIMS.add(
    "Two principal components hold almost 98% of the variance of four countries' production.",
    "Their share is from 97% to 99%.",
    "ipi-components-shares",
    choices=[_ADJUSTMENT],
    scale=Scale("Per cent of the variance", 97.0),
)
def two_components(found: Published, adjustment: str) -> Finding:
    share = found.two_components(adjustment)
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
)
def trend_is_isolated(found: Ours, definition: str, adjustment: str, ranking: str) -> Finding:
    fits = found.trend_fits(adjustment, ranking)
    ours = fits[[FOTBI_NAMES[definition], "SOBI"]]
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
)
def best_trend(found: Ours, definition: str, adjustment: str, ranking: str) -> Finding:
    fotbi, sobi = found.trend_fits(adjustment, ranking)[[FOTBI_NAMES[definition], "SOBI"]]
    return Finding([fotbi > sobi], f"{fotbi:.3f} against {sobi:.3f}", [fotbi - sobi])


@CLAIMS.add(
    "Forecasts through components gain on univariate ARIMA as the horizon grows.",
    "The relative RMSE is lower at twelve months than at one, for each of the four methods.",
    "ipi-forecasts-relative",
    choices=[DEFINITION, _TEST],
    scale=Scale("Relative RMSE at twelve months over that at one", 1.0),
    gap=Gap(
        "likely",
        "The paper's series or models were probably adjusted for working days: once ours are, most "
        "of its ARIMA coefficients and verdicts return. PCA and FOTBI still differ at one month.",
        "ipi-forecasts-calendar-gap",
    ),
)
def gain_with_horizon(found: Published, definition: str, test: str) -> Finding:
    ratios = found.ratios(test)[["PCA", "JADE", FOTBI_NAMES[definition], "SOBI"]]
    change = ratios.loc[12] / ratios.loc[1]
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
)
def best_forecasts(found: Published, definition: str, test: str) -> Finding:
    ratios = found.ratios(test)
    over_rival = ratios[FOTBI_NAMES[definition]] / ratios[["JADE", "SOBI"]].min(axis=1)
    return Finding(over_rival < 1, measures=over_rival)


@CLAIMS.add(
    "One and three months ahead, FOTBI forecasts as well as univariate ARIMA.",
    "Its relative RMSE is at most 1.10, at each.",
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
)
def as_good_soon(found: Published, definition: str, test: str) -> Finding:
    ratios = found.ratios(test).loc[[1, 3], FOTBI_NAMES[definition]]
    return Finding(ratios <= 1.1, listed(ratios), ratios)


@CLAIMS.add(
    "Six and twelve months ahead, FOTBI forecasts significantly better than univariate ARIMA.",
    "It wins the paper's Diebold-Mariano test on squared errors, at each. Relative RMSE is shown.",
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
)
def better_later(found: Published, definition: str, test: str) -> Finding:
    method = FOTBI_NAMES[definition]
    ratios = found.ratios(test).loc[[6, 12], method]
    return Finding(found.better(test, method).loc[[6, 12]] == method, listed(ratios), ratios)
