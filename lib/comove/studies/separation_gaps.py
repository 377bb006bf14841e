"""Other interpretations of the ICA paper's simulations, and how near each comes to its tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from comove._base.arguments import whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.series import Data
from comove._compute.sizes import check_replications
from comove.datasets import published
from comove.ica import FOTBI, JADE, PAIRINGS, PCA, SOBI, MatlabSOBI, Separator, fourth_order
from comove.results import Unit, look_up
from comove.studies._steps.named import FOTBI_DEFINITIONS
from comove.studies._steps.replications import MEANS, Batch, fit_seconds, spans
from comove.studies.monte_carlo import paper_experiments

__all__ = ["beside_paper", "fotbi_criteria", "readings", "sobi_suspects"]

_FITS_IN_A_UNIT = 400
_SOURCE = ["experiment", "length", "source"]


def readings(
    lengths: Iterable[int] = (150, 300, 500),
    replications: int = 1000,
    burn_in: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Score the paper's methods under each answer to the questions that it leaves open.

    The samples are those of `monte_carlo.run`. The result has the mean ``correlation`` for each
    ``start`` ("from zero", or "head start" after `burn_in` unobserved periods), ``pairing``
    ("optimal" or "greedy"), ``experiment``, ``length``, ``method`` and ``source``. PCA is there
    with either matrix, and FOTBI under either definition.
    """
    sizes = (whole_numbers("lengths", lengths, 2), replications, random_state, n_jobs)
    fotbi = {name: FOTBI(definition=each) for name, each in FOTBI_DEFINITIONS.items()}
    methods = {"PCA": PCA(), "JADE": JADE(), **fotbi, "SOBI": SOBI()}
    frames = []
    for start, skipped in {"from zero": 0, "head start": burn_in}.items():
        plain = _means(methods, *sizes, burn_in=skipped)
        scaled = _means({"PCA, correlations": PCA()}, *sizes, burn_in=skipped, scale_series=True)
        frames.append(pd.concat([plain, scaled]).assign(start=start))
    return pd.concat(frames, ignore_index=True)


def sobi_suspects(
    length: int = 500,
    replications: int = 500,
    burn_in: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Score versions of SOBI that might explain the paper's low figures.

    They differ in their lags or stopping rule, follow the MATLAB program ``sobi.m``, or hold a
    deliberate bug. The last is the library's own, on sources with a burn-in. The result is as
    from `readings`, with no ``start``. Its ``method`` names the version.
    """
    sizes = ([whole_number("length", length, 102)], replications, random_state, n_jobs)
    versions: dict[str, Separator] = {"Ours: lags 1 to 12": SOBI(), "Lag 1 alone": SOBI(lags=1)}
    versions |= {f"Lags 1 to {last}": SOBI(lags=last) for last in (4, 100)}
    versions |= {
        "sobi.m, 4 lags": MatlabSOBI(),
        "sobi.m, EEGLAB's lags": MatlabSOBI(lags=None),
        "One sweep": SOBI(max_iter=1),
    }
    versions |= {f"Tolerance {angle}": SOBI(tol=angle) for angle in (0.1, 0.3, 0.5, 0.6)}
    versions |= {
        "Slip: rotation transposed": MatlabSOBI(lags=12, slip="transposed"),
        "Slip: turns in reverse order": MatlabSOBI(lags=12, slip="reversed"),
    }
    late = _means({"Ours, with a head start": SOBI()}, *sizes, burn_in=burn_in)
    return pd.concat([_means(versions, *sizes), late], ignore_index=True)


def beside_paper(scores: pd.DataFrame, method: str) -> pd.DataFrame:
    """Set mean correlations beside one method's column of the paper's Tables 11 and 12.

    `scores` has the columns ``experiment``, ``length``, ``source`` and ``correlation``. It gains
    the ``published`` value and the absolute ``gap``. Both are missing where the paper has no such
    cell, or our copy has lost it.
    """
    tables = pd.concat(published(f"garcia-ferrer-table-{number}") for number in (11, 12))
    theirs = tables[tables["method"] == method]
    if theirs.empty:
        raise InputError(f"method is {method!r}: choose PCA, JADE, FOTBI or SOBI.")
    names = {number: list(each.components) for number, each in paper_experiments().items()}
    positions = zip(theirs["experiment"], theirs["source"], strict=True)
    theirs = theirs.assign(source=[names[number][place - 1] for number, place in positions])
    both = scores.join(theirs.set_index(_SOURCE)["correlation"].rename("published"), on=_SOURCE)
    return both.assign(gap=(both["correlation"] - both["published"]).abs())


def fotbi_criteria(sources: Data, degrees: Iterable[float], lags: int = 12) -> pd.DataFrame:
    """Return what FOTBI minimises, as two known sources are rotated away from the truth.

    That is the sum of squares off the diagonals, over lags 0 to `lags`. There is a row for each
    angle, where the sources lie at 0 and 90 `degrees`, and a column for each definition.
    """
    pca = PCA().fit(sources)
    if pca.n_features_in_ != 2:
        raise InputError(f"There are {pca.n_features_in_} sources: pass two, which span a plane.")
    # Of all white versions of the sources, this is the nearest to them.
    left, _, right = np.linalg.svd(pca.mixing_)
    white = np.asarray(pca.transform(sources)) @ (left @ right).T
    chosen = range(whole_number("lags", lags, 0, len(white) - 2) + 1)
    angles = pd.Index(degrees, name="degrees")
    doubled = 2 * np.radians(angles.to_numpy())
    criteria = {}
    for name, definition in FOTBI_DEFINITIONS.items():
        matrices = fourth_order(white, chosen, true_cumulant=definition == "cumulant")
        half_gaps = (matrices[:, 0, 0] - matrices[:, 1, 1]) / 2
        off = np.outer(np.cos(doubled), matrices[:, 0, 1]) - np.outer(np.sin(doubled), half_gaps)
        criteria[name] = 2 * (off**2).sum(axis=1)
    return pd.DataFrame(criteria, angles)


def _means(
    separators: Mapping[str, Separator],
    lengths: Iterable[int],
    replications: int,
    random_state: int,
    n_jobs: int | None,
    burn_in: int = 0,
    scale_series: bool = False,
) -> pd.DataFrame:
    """Run the paper's experiments, and keep only each source's mean under each pairing."""
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    experiments = {n: replace(each, burn_in=burn_in) for n, each in paper_experiments().items()}
    check_replications(count, len(experiments) * len(separators) * sum(map(fit_seconds, lengths)))
    cells = list(product(experiments, lengths, spans(count, _FITS_IN_A_UNIT // len(separators))))
    methods = tuple(separators.values())
    units = [
        Unit(
            f"Experiment {number}, length {length}, burn-in {burn_in}, replications from "
            f"{span[0]:03}: {'; '.join(separators)}",
            Batch(experiments[number], length, methods, span, seed, scale_series),
            (number, methods, scale_series),
        )
        for number, length, span in cells
    ]
    rows = []
    for (number, length, span), record in zip(cells, look_up(MEANS, units, n_jobs), strict=True):
        labels = product(PAIRINGS, [number], [length], separators, experiments[number].components)
        shares = np.ravel([record[pairing] for pairing in PAIRINGS]) * len(span) / count
        rows += [(*label, share) for label, share in zip(labels, shares, strict=True)]
    keys = ["pairing", "experiment", "length", "method", "source"]
    parts = pd.DataFrame(rows, columns=[*keys, "correlation"])
    return parts.groupby(keys, sort=False, as_index=False).sum()
