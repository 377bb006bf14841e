"""Judge a claim under each of its readings, and write its row of the scorecard."""

from typing import Any

import numpy as np

from comove.studies.scorecard._claim import Claim, Finding, StandInError

_MEASURE_DIGITS = 4


def row_of(claim: Claim, theirs: object, ours: object) -> dict[str, Any]:
    """Return the columns of `comove.studies.scorecard.run`, all but the paper."""
    try:
        findings = {reading: claim.find(ours, reading) for reading in claim.readings}
        gap = claim.gap
    except StandInError:
        findings = {(): Finding([], "No real data")}
        gap = None
    own = next(iter(findings.values()))
    verdicts = {reading: finding.verdict for reading, finding in findings.items()}
    decisive = claim.decisive(verdicts)
    is_contested = len(findings) > 1
    return {
        "claim": claim.text,
        "rule": claim.rule,
        "published": claim.published or str(claim.find(theirs)),
        **_outcome(own),
        "verdict": "depends on" if decisive else own.verdict,
        "evidence": claim.evidence,
        "depends_on": _in_words(decisive),
        "gap": gap.status if gap else "",
        "cause": gap.text if gap else "",
        "section": gap.section if gap else "",
        "readings": [_reading(claim, *each) for each in findings.items() if is_contested],
    }


def _in_words(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _outcome(finding: Finding) -> dict[str, Any]:
    held, cases = finding.tally
    return {"ours": str(finding), "held": held, "cases": cases, "verdict": finding.verdict}


def _reading(claim: Claim, answers: tuple[str, ...], finding: Finding) -> dict[str, Any]:
    if claim.scale is None:
        held, cases = finding.tally
        scale, bar, measures = "Share of the cases that hold", 0.5, np.array([held / cases])
    else:
        scale, bar = claim.scale
        measures = np.ravel(finding.measures)
    return {
        "reading": ", ".join(answers),
        **_outcome(finding),
        "scale": scale,
        "bar": bar,
        "measures": [float(f"{value:.{_MEASURE_DIGITS}g}") for value in measures],
    }
