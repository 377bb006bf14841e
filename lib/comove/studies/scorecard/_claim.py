"""A claim, the rules that turn its cases into a verdict, and its row of the scorecard."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any, Literal, NamedTuple

import numpy as np

from comove.datasets import Dataset

VERDICTS = ("replicates", "partly", "depends on", "does not", "not tested")
_MEASURE_DIGITS = 4


class Work(NamedTuple):
    """A profile's sizes. They are the chapters' own, so that both read the same cached results."""

    simulations: int
    tsica_simulations: int
    window_step: int
    coarse_windows: int
    placebos: int
    job_step: int
    n_jobs: int | None = None


PROFILES = {"quick": Work(40, 20, 26, 2, 9, 4), "paper": Work(1000, 1000, 1, 4, 49, 1)}


class Finding(NamedTuple):
    """Whether the claim holds in each case, and the values behind that in a few words.

    The `measures` are the numbers to draw on the claim's `Scale`.
    """

    cases: Any
    values: str = ""
    measures: Any = ()

    @property
    def tally(self) -> tuple[int, int]:
        """How many cases hold, and how many there are."""
        cases = np.asarray(self.cases, dtype=bool)
        return int(cases.sum()), cases.size

    @property
    def verdict(self) -> str:
        """All the cases replicate a claim, and half of them do so partly."""
        held, count = self.tally
        if not count:
            return "not tested"
        return "replicates" if held == count else "partly" if 2 * held >= count else "does not"

    def __str__(self) -> str:
        return self.values or "{} of {}".format(*self.tally)


class Choice(NamedTuple):
    """A question that a paper leaves open, and its reasonable answers, the book's own first.

    The judge gets the answer as `keyword`. The `name` completes "The verdict depends on". If each
    later answer departs from the first in a different way, there is a name for each.
    """

    keyword: str
    name: str | tuple[str, ...]
    answers: tuple[str, ...]

    def difference(self, earlier: str, later: str) -> str | None:
        """Name what two answers differ in, or return None if they differ in two things."""
        if isinstance(self.name, str):
            return self.name
        return self.name[self.answers.index(later) - 1] if earlier == self.answers[0] else None


class Scale(NamedTuple):
    """What a claim's measures are, and the value that the rule holds them against."""

    name: str
    bar: float


class Gap(NamedTuple):
    """Why our numbers or verdict differ from the paper's, and the label of the section on it.

    The `text` of an open gap says what was ruled out.
    """

    status: Literal["shown", "likely", "open"]
    text: str
    section: str


@dataclass(frozen=True)
class Claim:
    """A testable statement, and the function that judges it.

    It is judged on our results and, unless `published` gives that column's text, on the paper's
    numbers. If it has `results`, that function takes from them the plain table that `judge` needs,
    and a chapter can give `judge` its own. Otherwise the claim is about the paper's data alone.
    """

    key: str
    text: str
    rule: str
    evidence: str
    judge: Callable[..., Finding]
    published: str | None
    choices: Sequence[Choice] = ()
    scale: Scale | None = None
    gap: Gap | None = None
    results: Callable[..., Any] | None = None

    @property
    def readings(self) -> list[tuple[str, ...]]:
        """Every combination of answers, the book's own first."""
        return list(product(*(choice.answers for choice in self.choices)))

    def find(self, results: object, reading: tuple[str, ...] | None = None) -> Finding:
        """Judge results under one reading, by default the book's own."""
        keywords = [choice.keyword for choice in self.choices]
        answers = dict(zip(keywords, reading or self.readings[0], strict=True))
        if self.results:
            return self.judge(self.results(results, **answers))
        return self.judge(results, **answers)

    def decisive(self, verdicts: dict[tuple[str, ...], str]) -> list[str]:
        """Name each choice that changes the verdict while all the others stay as they are."""
        names = []
        for position, choice in enumerate(self.choices):
            for first, second in combinations(verdicts, 2):
                changed = np.flatnonzero(np.array(first) != np.array(second))
                if changed.tolist() == [position] and verdicts[first] != verdicts[second]:
                    names.append(choice.difference(first[position], second[position]))
        return list(dict.fromkeys(filter(None, names)))


@dataclass
class Claims:
    """Some of one paper's claims, in order."""

    paper: str
    items: list[Claim] = field(default_factory=list)

    def add(
        self,
        text: str,
        rule: str,
        evidence: str,
        published: str | None = None,
        *,
        choices: Sequence[Choice] = (),
        scale: Scale | None = None,
        gap: Gap | None = None,
        results: Callable[..., Any] | None = None,
    ) -> Callable[[Callable[..., Finding]], None]:
        """Register the function below as a claim's judge; `evidence` is a label in the book."""

        def register(judge: Callable[..., Finding]) -> None:
            key = judge.__name__.replace("_", "-")
            claim = Claim(key, text, rule, evidence, judge, published, choices, scale, gap, results)
            self.items.append(claim)

        return register


class StandInError(Exception):
    """The data that a claim is about could not be had."""


def real(*datasets: Dataset) -> tuple[Dataset, ...]:
    """Return the data sets, or raise `StandInError` if any is a stand-in."""
    if any(data.is_stand_in for data in datasets):
        raise StandInError
    return datasets


def listed(values: Iterable[float], form: str = ".2f") -> str:
    """Format some numbers, with commas between them."""
    return ", ".join(format(value, form) for value in values)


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
