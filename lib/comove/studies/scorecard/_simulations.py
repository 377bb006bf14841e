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
        return tables.set_index(["experiment", "length", "method"])["correlation"].unstack()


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


def _under_reading(
    found: Published, matrix: str = "covariances", definition: str = "true cumulant", **design: str
) -> pd.DataFrame:
    """Return the mean correlations, with this reading's versions under "PCA" and "FOTBI"."""
    means = found.correlations(**design)
    return means.assign(PCA=means[_PCA[matrix]], FOTBI=means[FOTBI_NAMES[definition]])


def _ahead(leads: pd.Series | pd.DataFrame) -> Finding:
    return Finding(leads > 0, measures=leads)


@CLAIMS.add(
    "In simulations, every ICA method recovers the sources better than PCA.",
    "Each one that was run has the higher mean correlation, in each design and size.",
    "monte-carlo-overall",
    choices=[_MATRIX, *_DESIGN],
    scale=Scale("Worst ICA method's correlation less PCA's", 0.0),
    gap=Gap(
        "likely",
        "PCA's scores for single sources differ from the paper's until it uses the correlation "
        "matrix, and each source in turn takes its best estimate.",
        "monte-carlo-pca-gap",
    ),
    results=_under_reading,
)
def ica_beats_pca(means: pd.DataFrame) -> Finding:
    ica = means.drop(columns=means.filter(like="PCA").columns)
    if ica.empty:
        return Finding([], "The run has no ICA method")
    return _ahead(ica.min(axis=1) - means["PCA"])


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
    results=_under_reading,
)
def fotbi_beats_jade(means: pd.DataFrame) -> Finding:
    return _ahead(means["FOTBI"] - means["JADE"])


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
    results=_under_reading,
)
def fotbi_beats_sobi(means: pd.DataFrame) -> Finding:
    return _ahead(means["FOTBI"] - means["SOBI"])


@CLAIMS.add(
    "In simulations, JADE and FOTBI recover the sources better from longer samples.",
    "Each has a higher mean correlation at the largest size than at the smallest, in each design.",
    "monte-carlo-overview",
    choices=[DEFINITION, *_DESIGN],
    scale=Scale("Correlation at 500 less that at 150", 0.0),
    results=_under_reading,
)
def longer_is_better(means: pd.DataFrame) -> Finding:
    lengths = means.index.unique("length")
    if len(lengths) == 1:
        return Finding([], "The run has only one sample size")
    gains = means.xs(lengths.max(), level="length") - means.xs(lengths.min(), level="length")
    return _ahead(gains[["JADE", "FOTBI"]])
