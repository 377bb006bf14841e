"""Every testable claim of the three papers, with a verdict that a stated rule computes."""

from pathlib import Path
from typing import Any

import pandas as pd

from comove import datasets
from comove._base.arguments import one_of
from comove.studies import industries, ipi_components
from comove.studies.scorecard import (
    _leads,
    _mssa,
    _production,
    _simulations,
    _stored,
    _targets,
    _tsica,
)
from comove.studies.scorecard._claim import PROFILES, VERDICTS, Claims, Finding, Work, row_of
from comove.studies.scorecard._stored import FullRun
from comove.studies.scorecard._stored import provenance as provenance

__all__ = ["FullRun", "readings", "run", "samples", "stored", "tally"]


def run(profile: str = "quick", n_jobs: int | None = None) -> pd.DataFrame:
    """Test every claim, with the chapters' default parameters and their cached results.

    A claim is a list of cases. It "replicates" if all hold, does so "partly" if at least half do,
    and otherwise "does not". With no case, or on stand-in data, it is "not tested". A contested
    claim is judged under each reasonable reading of its paper. If their verdicts differ, its own is
    "depends on".

    Parameters
    ----------
    profile : {"quick", "paper"}
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        Indexed by ``key``: the ``paper``, the ``claim``, its ``rule``, the ``published`` value and
        ``ours`` as text, how many of the ``cases`` ``held`` under the book's own reading, the
        ``verdict``, and the book's label of the ``evidence``. Then what the verdict ``depends_on``;
        whether the cause of a ``gap`` is "shown", "likely" or "open", that ``cause``, and the label
        of its ``section``; and the ``readings``, for `readings`. Our own targets follow, under the
        paper "This book".
    """
    work = PROFILES[one_of("profile", profile, PROFILES)]._replace(n_jobs=n_jobs)
    rows = {
        claim.key: {"paper": claims.paper, **row_of(claim, theirs, ours)}
        for claims, theirs, ours in _groups(work)
        for claim in claims.items
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("key")


def judge(key: str, results: Any) -> dict[str, str]:
    """Apply one claim's rule to any results, and return four of the columns of `run`.

    The claim is "not tested" if they lack a method or a horizon that its rule names.
    """
    found = (claim for claims, _, _ in _groups(PROFILES["paper"]) for claim in claims.items)
    claims = {claim.key: claim for claim in found if claim.results}
    claim = claims[one_of("claim", key, claims)]
    try:
        finding = claim.judge(results)
    except KeyError:
        finding = Finding([], "The run lacks a method or a horizon that the rule names")
    held, cases = finding.tally
    parts = [finding.values, f"true in {held} of {cases} cases" if cases > 1 else ""]
    ours = "; ".join(filter(None, parts)) or ("true" if held else "false")
    return {"claim": claim.text, "rule": claim.rule, "ours": ours, "verdict": finding.verdict}


def _groups(work: Work) -> list[tuple[Claims, object, object]]:
    """Return each group of claims, with the paper's numbers and our results."""
    return [
        (_simulations.CLAIMS, _simulations.Published(), _simulations.Ours(work)),
        (_production.CLAIMS, _production.Published(), _production.Ours(work)),
        (_tsica.CLAIMS, _tsica.Published(), _tsica.Ours(work)),
        (_mssa.CLAIMS, _mssa.Published(), _mssa.Ours(work)),
        (_leads.CLAIMS, None, _leads.Ours(work)),
        (_targets.CLAIMS, None, _targets.Ours(work)),
    ]


def readings(claims: pd.DataFrame) -> pd.DataFrame:
    """List each contested claim under each of its readings, the book's own first.

    `claims` is from `run`, or as stored; a stored run of format 1 has no readings. Each row has the
    claim's ``key`` and text, as ``claim``; the ``reading``; ``ours``, ``held``, ``cases`` and
    ``verdict``, as in `run`; and a list of ``measures``, with the name of their ``scale`` and the
    ``bar`` that the rule holds them against.
    """
    rows = [
        {"key": key, "claim": row["claim"], **reading}
        for key, row in claims.iterrows()
        for reading in row.get("readings", [])
    ]
    outcome = ["ours", "held", "cases", "verdict"]
    columns = ["key", "claim", "reading", *outcome, "scale", "bar", "measures"]
    return pd.DataFrame(rows, columns=columns)


def samples() -> list[datasets.Dataset]:
    """Return the data that the claims are about, or what stands in for them."""
    others = map(datasets.load_or_stand_in, ("stocks", "taiwan-temperature"))
    return [ipi_components.sample(), *others, *industries.samples()]


def stored() -> FullRun | None:
    """Return the last full run, which ``comove build --recompute`` keeps with the data.

    Returns
    -------
    FullRun or None
        None if there has been none.
    """
    path = datasets.data_folder() / _stored.RELATIVE_PATH
    return _stored.read(path) if path.is_file() else None


def store(claims: pd.DataFrame, data: Path) -> Path:
    """Keep a full run in a book's folder of data, and return its file. Only a build does this."""
    _stored.write(claims, data / _stored.RELATIVE_PATH)
    return data / _stored.RELATIVE_PATH


def tally(claims: pd.DataFrame) -> pd.DataFrame:
    """Count each paper's verdicts.

    Parameters
    ----------
    claims : DataFrame
        From `run`.

    Returns
    -------
    DataFrame
        One row per paper and one column per verdict.
    """
    counts = pd.crosstab(claims["paper"], claims["verdict"])
    return counts.reindex(index=claims["paper"].unique(), columns=VERDICTS, fill_value=0)
