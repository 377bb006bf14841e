"""What Silva, Hassani and Heravi (2018) infer from their results."""

from functools import cached_property

import numpy as np
import pandas as pd

from comove.studies import holdout, industries, lead_control, placebo, standouts
from comove.studies.scorecard import _mssa
from comove.studies.scorecard._claim import Choice, Claims, Finding, Gap, Scale, listed, real

CLAIMS = Claims("Silva et al.")
_LATER_END, _LATER_SIZE = "2019-07", 65
_LEADS = {"a lead of 2 months": 2, "a lead of 12 months": 12}
_METHODS = {"recurrent forecast": "recurrent", "vector forecast": "vector"}
_RECESSION, _RECOVERY = "chosen on 2008–11", "chosen on 2011–14"
_BENCHMARKS = {
    "against SSA": "SSA",
    "against seasonal naive": "Seasonal naive",
    "against the airline model": "Airline",
}
_TESTS = (
    "on average in 2011–14",
    "cases in the best tenth in 2011–14",
    "on average in 2014–19",
    "cases in the best tenth in 2014–19",
    "the same cases again in 2014–19",
    "the same pairs again in 2014–19",
)


class Ours(_mssa.Ours):
    """The results of the tests of those inferences, as the chapter computes them."""

    @cached_property
    def longer(self) -> dict[str, pd.DataFrame]:
        """The German and French series, which go on after the paper's end."""
        return {data.name: data.frame for data in real(*industries.samples(_LATER_END)[1:])}

    @cached_property
    def line_ups(self) -> pd.DataFrame:
        return lead_control.line_up(n_jobs=self.work.n_jobs)

    @cached_property
    def pvalues(self) -> dict[str, pd.Series]:
        """By test, the p-value beside each kind of placebo."""
        count, n_jobs = self.work.placebos, self.work.n_jobs
        design = placebo.Design(range(14, 14 + 12 * self.work.coarse_windows, 12))
        trials = placebo.trial(self.frames, design, count, n_jobs=n_jobs)
        followed = standouts.follow(self.longer, design, _LATER_SIZE, count, n_jobs=n_jobs)
        found = []
        for rows in (trials, followed):
            found.append(placebo.summarise(rows)["pvalue"].drop("Real"))
            found.append(standouts.extremes(rows)["pvalue"][:, "Best tenth"])
        again = standouts.retest(trials, followed)["pvalue"]
        found += [again[:, "Same cases"], again[:, "Same pairs"]]
        return dict(zip(_TESTS, found, strict=True))

    @cached_property
    def scored(self) -> dict[str, list[pd.DataFrame]]:
        """By the span that chose them, each country's models in the months that came next."""
        step, n_jobs = self.work.window_step, self.work.n_jobs
        recession, recovery = [], []
        for frame in self.frames.values():
            rows = holdout.protocols(frame, window_step=step, n_jobs=n_jobs)
            recession.append(rows[rows["chosen_on"] != "test"])
        for name, frame in self.longer.items():
            carried = holdout.carry(holdout.choose(self.searched[name]), frame, _LATER_SIZE, n_jobs)
            benchmarks = holdout.benchmarks(frame, _LATER_SIZE, n_jobs=n_jobs)
            recovery.append(pd.concat([carried, benchmarks]))
        return {_RECESSION: recession, _RECOVERY: recovery}

    def places(self, lead: str, method: str) -> pd.Series:
        places = self.line_ups.set_index(["lead", "method"])["place"].sort_index()
        return places[_LEADS[lead], _METHODS[method]]

    def mean_ratios(self, span: str, benchmark: str) -> list[float]:
        ratios = (holdout.ratios(x, "MSSA", _BENCHMARKS[benchmark]) for x in self.scored[span])
        return [np.exp(np.log(each).mean()) for each in ratios]


@CLAIMS.add(
    "MSSA's search for the best partner succeeds in identifying leading indicators.",
    "In most simulations it picks the planted leader out of seven candidates. This "
    "judges the method, and not whether any industry leads.",
    "placebo-line-up",
    published="Inferred from the wins",
    choices=[
        Choice("lead", "the length of the lead", tuple(_LEADS)),
        Choice("method", "the kind of forecast", tuple(_METHODS)),
    ],
    scale=Scale("Share of the planted leaders that it names", 0.5),
    gap=Gap(
        "shown",
        "The recurrence is applied to the target's own values, and never to the partner's latest. "
        "So the paper's method does not identify a lead.",
        "placebo-lead-gap",
    ),
    results=Ours.places,
)
def partners_lead(places: pd.Series) -> Finding:
    named = places == 1
    return Finding([named.mean() > 0.5], f"Named in {named.mean():.0%}", [named.mean()])


@CLAIMS.add(
    "MSSA's forecasts gain from real relations between industries.",
    "Under the paper's protocol, real partners beat both random phases and resampled remainders, "
    "at 10%.",
    "placebo-again",
    published="Inferred from the wins",
    choices=[Choice("test", "the test and the years", _TESTS)],
    scale=Scale("p-value beside each kind of placebo", 0.1),
    gap=Gap(
        "shown",
        "The paper gives MSSA many more tries than SSA, and in its span placebos with as many win "
        "nearly the whole gain. Real partners have an edge in single cases, and in later years.",
        "placebo-partners-gap",
    ),
    results=lambda found, test: found.pvalues[test],
)
def partners_help(pvalues: pd.Series) -> Finding:
    if pvalues.empty:
        return Finding([], "Too few sets of placebos for a p-value of 10%")
    return Finding([(pvalues <= 0.1).all()], f"p = {listed(pvalues)}", pvalues.dropna())


@CLAIMS.add(
    "MSSA's search is a viable option for selecting the window and the rank.",
    "With its choices made before the periods that score them, MSSA has a lower RMSE than the "
    "benchmark, in each panel of series. The paper's benchmark is SSA. The mean ratios are shown.",
    "placebo-viable",
    published="Inferred from the wins",
    choices=[
        Choice("span", "the years that choose", (_RECESSION, _RECOVERY)),
        Choice("benchmark", "the benchmark", tuple(_BENCHMARKS)),
    ],
    scale=Scale("MSSA's RMSE over the benchmark's", 1.0),
    gap=Gap(
        "likely",
        "The paper chooses on the months that it scores. Choices made beforehand do badly if they "
        "are made in the slump of 2008–09, and far better if they are made in calm years.",
        "placebo-viable-gap",
    ),
    results=Ours.mean_ratios,
)
def viable_choice(ratios: list[float]) -> Finding:
    return Finding(np.less(ratios, 1), listed(ratios), ratios)
