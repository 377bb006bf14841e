"""The targets that we set for the count of common factors."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from comove.studies import factors
from comove.studies.scorecard._claim import Claims, Finding, Work, listed

CLAIMS = Claims("This book")

# A replication here holds 20 panels, so it counts for as many of the other simulations.
_PANELS = 20


@dataclass
class Ours:
    """The results, as the chapter computes them."""

    work: Work

    @cached_property
    def rows(self) -> pd.DataFrame:
        return factors.run(max(self.work.simulations // _PANELS, 1), n_jobs=self.work.n_jobs)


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
    rates = factors.hit_rates(found.rows, ["design", "planted"])[factors.OURS]
    return _at_least_95(rates["Standard"].loc[[1, 2, 3]], ".0%")


@CLAIMS.add(
    "The library also finds the number of factors, from none to three, when they are weak, in "
    "correlated noise, in passing noise, or in a ragged panel with a crisis.",
    "In each of those four designs, the share of right counts is within the target.",
    "factors-rules",
    published="At least 95%",
)
def harder_factors(found: Ours) -> Finding:
    return _at_least_95(factors.hit_rates(found.rows)[factors.OURS].drop("Standard"), ".1%")
