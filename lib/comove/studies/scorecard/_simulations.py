"""What García-Ferrer, González-Prieto and Peña (2011) claim of their simulations."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from comove.datasets import published
from comove.studies import separation_gaps
from comove.studies.scorecard._claim import Choice, Claims, Finding, Gap, Scale, Work

CLAIMS = Claims("García-Ferrer et al.")

FOTBI_NAMES = {"true cumulant": "FOTBI", "reconstruction": "FOTBI, reconstruction"}
_PCA = {"covariances": "PCA", "correlations": "PCA, correlations"}
_PAIRINGS = {"optimal pairs": "optimal", "greedy pairs": "greedy"}

DEFINITION = Choice("definition", "the definition of FOTBI", tuple(FOTBI_NAMES))
_MATRIX = Choice("matrix", "the matrix that PCA uses", tuple(_PCA))
_DESIGN = (
    Choice("pairing", "how estimates are paired with sources", tuple(_PAIRINGS)),
    Choice("start", "where the sources start", ("from zero", "head start")),
)


class Published:
    """The paper's numbers."""

    def correlations(self, pairing: str, start: str) -> pd.DataFrame:
        """Return a column for each method. The paper has one reading, and we do not know which."""
        tables = pd.concat(published(f"garcia-ferrer-table-{number}") for number in (2, 4))
        means = tables.set_index(["experiment", "length", "method"])["correlation"].unstack()
        return means.assign(**{FOTBI_NAMES["reconstruction"]: means["FOTBI"]})


@dataclass
class Ours(Published):
    """The same, as the chapter computes them."""

    work: Work

    @cached_property
    def _means(self) -> pd.DataFrame:
        work = self.work
        scores = separation_gaps.readings(replications=work.simulations, n_jobs=work.n_jobs)
        keys = ["pairing", "start", "experiment", "length", "method"]
        return scores.groupby(keys)["correlation"].mean().unstack()

    def correlations(self, pairing: str, start: str) -> pd.DataFrame:
        return self._means.xs(_PAIRINGS[pairing]).xs(start)


def _ahead(leads: pd.Series | pd.DataFrame) -> Finding:
    return Finding(leads > 0, measures=leads)


@CLAIMS.add(
    "In simulations, every ICA method recovers the sources better than PCA.",
    "JADE, SOBI and both versions of FOTBI have the higher mean correlation, in each design and "
    "size.",
    "monte-carlo-overall",
    choices=[_MATRIX, *_DESIGN],
    scale=Scale("Worst ICA method's correlation less PCA's", 0.0),
    gap=Gap(
        "likely",
        "PCA's scores for single sources differ from the paper's until it uses the correlation "
        "matrix, and each source in turn takes its best estimate.",
        "monte-carlo-pca-gap",
    ),
)
def ica_beats_pca(found: Published, matrix: str, **design: str) -> Finding:
    means = found.correlations(**design)
    worst = means[["JADE", "SOBI", *FOTBI_NAMES.values()]].min(axis=1)
    return _ahead(worst - means[_PCA[matrix]])


@CLAIMS.add(
    "In simulations, FOTBI recovers the sources better than JADE.",
    "It has the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
    choices=[DEFINITION, *_DESIGN],
    scale=Scale("FOTBI's correlation less JADE's", 0.0),
    gap=Gap(
        "likely",
        "Our JADE and FOTBI mostly score below the paper's. Both come much nearer if the sources "
        "run for a while before the sample begins; the rest is open.",
        "monte-carlo-jade-gap",
    ),
)
def fotbi_beats_jade(found: Published, definition: str, **design: str) -> Finding:
    means = found.correlations(**design)
    return _ahead(means[FOTBI_NAMES[definition]] - means["JADE"])


@CLAIMS.add(
    "In simulations, FOTBI recovers the sources better than SOBI.",
    "It has the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
    choices=[DEFINITION, *_DESIGN],
    scale=Scale("FOTBI's correlation less SOBI's", 0.0),
    gap=Gap(
        "open",
        "Our SOBI scores far above the paper's. The lags, the pairing, the sources' start and the "
        "choices of the usual MATLAB program are ruled out. Only a SOBI that leaves its rotation "
        "unfinished or wrong comes near.",
        "separators-sobi-gap",
    ),
)
def fotbi_beats_sobi(found: Published, definition: str, **design: str) -> Finding:
    means = found.correlations(**design)
    return _ahead(means[FOTBI_NAMES[definition]] - means["SOBI"])


@CLAIMS.add(
    "In simulations, JADE and FOTBI recover the sources better from longer samples.",
    "Each has a higher mean correlation at 500 than at 150, in each design.",
    "monte-carlo-overview",
    choices=[DEFINITION, *_DESIGN],
    scale=Scale("Correlation at 500 less that at 150", 0.0),
)
def longer_is_better(found: Published, definition: str, **design: str) -> Finding:
    means = found.correlations(**design)[["JADE", FOTBI_NAMES[definition]]]
    return _ahead(means.xs(500, level="length") - means.xs(150, level="length"))
