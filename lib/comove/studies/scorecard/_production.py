"""What García-Ferrer, González-Prieto and Peña (2011) claim of industrial production."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove import classical, stats
from comove.datasets import published
from comove.forecasting import Backtest
from comove.studies import ipi_components, ipi_forecasts
from comove.studies.scorecard._claim import Claims, Finding, Work, listed, real

CLAIMS = Claims("García-Ferrer et al.")
_ICA = ["JADE", "FOTBI", "SOBI"]


def _table(number: int, *keys: str) -> pd.DataFrame:
    return published(f"garcia-ferrer-table-{number}").set_index(list(keys))


class Published:
    """The paper's numbers."""

    @cached_property
    def normality(self) -> pd.Series:
        return _table(5, "series")["pvalue"]

    @cached_property
    def two_components(self) -> float:
        return float(_table(6, "component").loc["PC2", "cumulative"])

    @cached_property
    def ratios(self) -> pd.DataFrame:
        return _table(8, "horizon", "method")["RMSE"].unstack()

    @cached_property
    def better(self) -> pd.Series:
        tests = _table(9, "power", "first", "second", "horizon").sort_index()
        return tests.loc[2, "FOTBI", "Univariate"]["better"]


@dataclass
class Ours(Published):
    """The same, as the chapters compute them."""

    work: Work

    @cached_property
    def logs(self) -> pd.DataFrame:
        return ipi_components.logs(real(ipi_components.sample("ipi-1975", "2010-10"))[0].frame)

    @cached_property
    def normality(self) -> pd.Series:
        return self.logs.apply(lambda y: stats.jarque_bera(y).pvalue)

    @cached_property
    def two_components(self) -> float:
        variances = np.linalg.eigvalsh(self.logs.cov())
        return float(100 * variances[-2:].sum() / variances.sum())

    @cached_property
    def trend_fits(self) -> pd.Series:
        x = self.logs - self.logs.mean()
        scores = ipi_components.isolation(
            ipi_components.components(x), classical.seats(x, "airline")
        )
        return scores["trend fit"].xs(1, level="component")

    @cached_property
    def backtest(self) -> Backtest:
        return ipi_forecasts.run(self.logs, look_ahead=True, n_jobs=self.work.n_jobs)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        return ipi_forecasts.relative(self.backtest)["RMSE"].unstack()

    @cached_property
    def better(self) -> pd.Series:
        tests = ipi_forecasts.compare(self.backtest, [("FOTBI", "Univariate")])
        return tests["better"].droplevel(["first", "second"])


@CLAIMS.add(
    "Industrial production is not Gaussian in France, Germany, Italy or Spain.",
    "Jarque-Bera rejects at 1%, for each country.",
    "ipi-components-normality",
)
def not_gaussian(found: Published) -> Finding:
    return Finding(found.normality < 0.01)


@CLAIMS.add(
    "Two principal components hold almost 98% of the variance of four countries' production.",
    "Their share is from 97% to 99%.",
    "ipi-components-shares",
)
def two_components(found: Published) -> Finding:
    return Finding([97 <= found.two_components <= 99], f"{found.two_components:.1f}%")


@CLAIMS.add(
    "FOTBI and SOBI isolate the trend of production better than PCA and JADE.",
    "The first component fits the SEATS trends better, in each of the four pairs.",
    "ipi-components-scores",
    published="Judged by eye",
)
def trend_is_isolated(found: Ours) -> Finding:
    ours, others = found.trend_fits[["FOTBI", "SOBI"]], found.trend_fits[["PCA", "JADE"]]
    cases = np.greater.outer(ours.to_numpy(), others.to_numpy())
    return Finding(cases, f"{listed(ours)} against {listed(others)}")


@CLAIMS.add(
    "FOTBI isolates the trend of production better than SOBI.",
    "Its first component fits the SEATS trends better.",
    "ipi-components-scores",
    published="Judged by eye",
)
def best_trend(found: Ours) -> Finding:
    fotbi, sobi = found.trend_fits[["FOTBI", "SOBI"]]
    return Finding([fotbi > sobi], f"{fotbi:.3f} against {sobi:.3f}")


@CLAIMS.add(
    "Forecasts through components gain on univariate ARIMA as the horizon grows.",
    "The relative RMSE is lower at twelve months than at one, for each of the four methods.",
    "ipi-forecasts-relative",
)
def gain_with_horizon(found: Published) -> Finding:
    return Finding((found.ratios.loc[12] < found.ratios.loc[1])[["PCA", *_ICA]])


@CLAIMS.add(
    "FOTBI's components forecast production better than JADE's and SOBI's.",
    "It has the least RMSE of the three, at each horizon.",
    "ipi-forecasts-overall",
)
def best_forecasts(found: Published) -> Finding:
    return Finding(found.ratios[_ICA].idxmin(axis=1) == "FOTBI")


@CLAIMS.add(
    "One and three months ahead, FOTBI forecasts as well as univariate ARIMA.",
    "Its relative RMSE is at most 1.10, at each.",
    "ipi-forecasts-overall",
)
def as_good_soon(found: Published) -> Finding:
    ratios = found.ratios.loc[[1, 3], "FOTBI"]
    return Finding(ratios <= 1.1, listed(ratios))


@CLAIMS.add(
    "Six and twelve months ahead, FOTBI forecasts significantly better than univariate ARIMA.",
    "It wins the paper's Diebold-Mariano test on squared errors, at each. Relative RMSE is shown.",
    "ipi-forecasts-fotbi",
)
def better_later(found: Published) -> Finding:
    return Finding(found.better.loc[[6, 12]] == "FOTBI", listed(found.ratios.loc[[6, 12], "FOTBI"]))
