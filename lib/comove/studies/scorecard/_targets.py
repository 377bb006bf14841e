"""The targets that we set for our own methods: `Auto`, the count of factors, and nowcasts.

Those for forecasts and nowcasts were set before they were scored.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove.datasets import Dataset
from comove.studies import factors, industries, nowcasting, practice
from comove.studies.scorecard._claim import PROFILES, Claims, Finding, Gap, Work, listed, real

CLAIMS = Claims("This book")

# A replication of the factor study holds 20 panels, so it counts for as many other simulations.
_PANELS = 20


@dataclass
class Ours:
    """The results, as the chapters compute them."""

    work: Work

    @cached_property
    def countries(self) -> tuple[Dataset, ...]:
        return real(*industries.samples())

    def score(self, model: str, samples: list[tuple[pd.DataFrame, str | None]]) -> float:
        ratios = []
        for frame, country in samples:
            models = {name: practice.ladder(country)[name] for name in ("Airline", model)}
            rows = practice.run(frame, dict(models.items()), n_jobs=self.work.n_jobs)
            ratios.append(practice.relative(rows)[model])
        return float(np.exp(np.log(pd.concat(ratios)).mean()))

    def industrial_score(self, model: str) -> float:
        return self.score(model, [(c.frame, practice.country_of(c)) for c in self.countries])

    @cached_property
    def factor_counts(self) -> pd.DataFrame:
        return factors.run(max(self.work.simulations // _PANELS, 1), n_jobs=self.work.n_jobs)

    @property
    def nowcast_sizes(self) -> tuple[int, int]:
        """How many calm months are tested, and how many panels are simulated."""
        return (72, 50) if self.work.simulations == PROFILES["paper"].simulations else (3, 2)

    @cached_property
    def samples(self) -> list[nowcasting.Sample]:
        found = nowcasting.samples()
        real(*(sample.data for sample in found))
        return found

    @cached_property
    def calm(self) -> list[pd.DataFrame]:
        months, _ = self.nowcast_sizes
        return [self._nowcast_errors(sample, sample.calm[-months:]) for sample in self.samples]

    @cached_property
    def storm(self) -> pd.DataFrame:
        return self._nowcast_errors(self.samples[0], self.samples[0].storm)

    @cached_property
    def planted(self) -> pd.DataFrame:
        _, panels = self.nowcast_sizes
        rows = nowcasting.planted(panels, n_jobs=self.work.n_jobs)
        return rows.groupby("design").mean() ** 0.5

    def _nowcast_errors(self, sample: nowcasting.Sample, months: pd.PeriodIndex) -> pd.DataFrame:
        ours = nowcasting.run(sample, months, n_jobs=self.work.n_jobs)
        return ours.join(nowcasting.factor_rivals(sample, months, self.work.n_jobs))


@CLAIMS.add(
    "Auto, with its calendar, beats the airline model without one on industrial production.",
    "Its score is within the target.",
    "practice-results",
    published="At most 0.85",
)
def auto_score(found: Ours) -> Finding:
    score = found.industrial_score("Auto")
    return Finding([score <= 0.85], f"{score:.3f}")


@CLAIMS.add(
    "The SSA ensemble, with a calendar, beats the airline model without one on industrial "
    "production.",
    "Its score is within the target.",
    "practice-results",
    published="At most 0.95",
)
def ensemble_score(found: Ours) -> Finding:
    score = found.industrial_score("SSA ensemble")
    return Finding([score <= 0.95], f"{score:.3f}")


@CLAIMS.add(
    "Auto's 80% intervals cover about 80% of the outcomes.",
    "Their coverage over all series and horizons is within the target.",
    "practice-coverage",
    published="72% to 90%",
)
def coverage(found: Ours) -> Finding:
    blocks = []
    for data in found.countries:
        auto = practice.ladder(practice.country_of(data))["Auto"]
        blocks.append(practice.intervals(data.frame, auto, n_jobs=found.work.n_jobs))
    rows = pd.concat(blocks).query("level == 80")
    return Finding([0.72 <= rows["cover"].mean() <= 0.9], f"{rows['cover'].mean():.1%}")


@CLAIMS.add(
    "With no country, Auto is no worse than the plain airline model on US jobs.",
    "Its score on US jobs is within the target.",
    "practice-other",
    published="At most 1",
)
def other_series(found: Ours) -> Finding:
    score = found.score("Auto", [(practice.employment().iloc[:, :: found.work.job_step], None)])
    return Finding([score <= 1], f"{score:.3f}")


def _at_least_95(rates: pd.Series, form: str) -> Finding:
    return Finding(rates >= 95, listed(rates / 100, form))


@CLAIMS.add(
    "The library finds one, two or three factors that are planted in 30 seasonal series of 240 "
    "months.",
    "In the standard design, the share of right counts is within the target for each number.",
    "factors-by-number",
    published="At least 95%",
)
def planted_factors(found: Ours) -> Finding:
    rates = factors.hit_rates(found.factor_counts, ["design", "planted"])[factors.OURS]
    return _at_least_95(rates["Standard"].loc[[1, 2, 3]], ".0%")


@CLAIMS.add(
    "The library also finds the number of factors, from none to three, when they are weak, in "
    "correlated noise, in passing noise, or in a ragged panel with a crisis.",
    "In each of those four designs, the share of right counts is within the target.",
    "factors-rules",
    published="At least 95%",
)
def harder_factors(found: Ours) -> Finding:
    rates = factors.hit_rates(found.factor_counts)[factors.OURS]
    return _at_least_95(rates.drop("Standard"), ".1%")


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
