"""What García-Ferrer, González-Prieto and Peña (2011) claim of their simulations."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from comove.datasets import published
from comove.studies import monte_carlo
from comove.studies.scorecard._claim import Claims, Finding, Work

CLAIMS = Claims("García-Ferrer et al.")
_ICA = ["JADE", "FOTBI", "SOBI"]


class Published:
    """The paper's numbers."""

    @cached_property
    def correlations(self) -> pd.DataFrame:
        tables = pd.concat(published(f"garcia-ferrer-table-{number}") for number in (2, 4))
        return tables.set_index(["experiment", "length", "method"])["correlation"].unstack()


@dataclass
class Ours(Published):
    """The same, as the chapter computes them."""

    work: Work

    @cached_property
    def correlations(self) -> pd.DataFrame:
        results = monte_carlo.run(replications=self.work.simulations, n_jobs=self.work.n_jobs)
        return monte_carlo.summarise(results)["correlation"].unstack()


@CLAIMS.add(
    "In simulations, every ICA method recovers the sources better than PCA.",
    "JADE, FOTBI and SOBI all have the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
)
def ica_beats_pca(found: Published) -> Finding:
    return Finding(found.correlations[_ICA].min(axis=1) > found.correlations["PCA"])


@CLAIMS.add(
    "In simulations, FOTBI recovers the sources better than JADE.",
    "It has the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
)
def fotbi_beats_jade(found: Published) -> Finding:
    return Finding(found.correlations["FOTBI"] > found.correlations["JADE"])


@CLAIMS.add(
    "In simulations, FOTBI recovers the sources better than SOBI.",
    "It has the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
)
def fotbi_beats_sobi(found: Published) -> Finding:
    return Finding(found.correlations["FOTBI"] > found.correlations["SOBI"])


@CLAIMS.add(
    "In simulations, JADE and FOTBI recover the sources better from longer samples.",
    "Each has a higher mean correlation at 500 than at 150, in each design.",
    "monte-carlo-overview",
)
def longer_is_better(found: Published) -> Finding:
    short, long = (found.correlations.xs(n, level="length") for n in (150, 500))
    return Finding((long > short)[["JADE", "FOTBI"]])
