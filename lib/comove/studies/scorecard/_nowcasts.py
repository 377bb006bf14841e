"""The targets that we set for nowcasts and for the model "panel", before they were scored."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from comove.studies import nowcasting
from comove.studies.scorecard._claim import PROFILES, Claims, Finding, Gap, Work, listed, real

CLAIMS = Claims("This book")


@dataclass
class Ours:
    """The results, as the chapter computes them."""

    work: Work

    @property
    def sizes(self) -> tuple[int, int]:
        """How many calm months are tested, and how many panels are simulated."""
        return (72, 50) if self.work.simulations == PROFILES["paper"].simulations else (3, 2)

    @cached_property
    def samples(self) -> list[nowcasting.Sample]:
        found = nowcasting.samples()
        real(*(sample.data for sample in found))
        return found

    @cached_property
    def calm(self) -> list[pd.DataFrame]:
        return [self._rows(sample, sample.calm[-self.sizes[0] :]) for sample in self.samples]

    @cached_property
    def storm(self) -> pd.DataFrame:
        return self._rows(self.samples[0], self.samples[0].storm)

    @cached_property
    def planted(self) -> pd.DataFrame:
        rows = nowcasting.planted(self.sizes[1], n_jobs=self.work.n_jobs)
        return rows.groupby("design").mean() ** 0.5

    def _rows(self, sample: nowcasting.Sample, months: pd.PeriodIndex) -> pd.DataFrame:
        ours = nowcasting.run(sample, months, n_jobs=self.work.n_jobs)
        return ours.join(nowcasting.factor_rivals(sample, months, self.work.n_jobs))


def _ratio(rows: pd.DataFrame, rivals: str) -> float:
    """Return the nowcasts' RMSE over that of the best rival whose name holds this text."""
    scores = nowcasting.scores(rows)
    return float(scores["Nowcast"] / scores.filter(like=rivals).min())


@CLAIMS.add(
    "In calm years, a nowcast from half of the series beats Auto.",
    "Its RMSE over Auto's is within the target, for the countries and for the German and the "
    "French branches.",
    "nowcasting-scores",
    published="At most 0.92",
    gap=Gap(
        "open",
        "Other weights for past errors, more shrinkage and a looser test of the early series each "
        "change the ratios by little. In calm months, most of a series' surprise is its own.",
        "nowcasting-looks",
    ),
)
def nowcast_calm(found: Ours) -> Finding:
    ratios = [_ratio(rows, "Alone") for rows in found.calm]
    return Finding([ratio <= 0.92 for ratio in ratios], listed(ratios, ".3f"))


@CLAIMS.add(
    "From March to August 2020, a nowcast from half of the countries halves Auto's error.",
    "Its RMSE over Auto's is within the target.",
    "nowcasting-scores",
    published="At most 0.5",
)
def nowcast_storm(found: Ours) -> Finding:
    ratio = _ratio(found.storm, "Alone")
    return Finding([ratio <= 0.5], f"{ratio:.3f}")


@CLAIMS.add(
    "The nowcast clearly beats statsmodels' dynamic factor model, given the same calendar.",
    "Its RMSE over that of the best of three set-ups is within the target, for the countries in "
    "calm years and in 2020, and for the German and the French branches.",
    "nowcasting-rivals",
    published="At most 0.80",
    gap=Gap(
        "shown",
        "Most of the factor model's handicap lies in its inputs. With the calendar and the season "
        "removed, and monthly in the place of yearly growth, it comes much closer.",
        "nowcasting-factor-model",
    ),
)
def nowcast_factor_model(found: Ours) -> Finding:
    countries, *branches = found.calm
    ratios = [_ratio(rows, "Factors") for rows in (countries, found.storm, *branches)]
    return Finding([ratio <= 0.8 for ratio in ratios], listed(ratios))


@CLAIMS.add(
    "In calm years, the nowcasts' 80% intervals cover about 80% of the outcomes.",
    "Their coverage is within the target, for the countries and for the German and the French "
    "branches.",
    "nowcasting-scores",
    published="72% to 88%",
)
def nowcast_coverage(found: Ours) -> Finding:
    shares = [rows["covered"].mean() for rows in found.calm]
    return Finding([0.72 <= share <= 0.88 for share in shares], listed(shares, ".0%"))


@CLAIMS.add(
    "On a planted lead, the forecaster “panel” comes close to the true model.",
    "Its RMSE over the true model's is within the target.",
    "nowcasting-planted",
    published="At most 1.15",
)
def panel_lead(found: Ours) -> Finding:
    scores = found.planted.loc["Lead"]
    ratio = scores["Panel"] / scores["True model"]
    return Finding([ratio <= 1.15], f"{ratio:.3f}")


@CLAIMS.add(
    "Among unrelated series, the forecaster “panel” loses next to nothing.",
    "Its RMSE over Auto's is within the target.",
    "nowcasting-planted",
    published="At most 1.02",
)
def panel_unrelated(found: Ours) -> Finding:
    scores = found.planted.loc["Unrelated"]
    ratio = scores["Panel"] / scores["Auto"]
    return Finding([ratio <= 1.02], f"{ratio:.3f}")
