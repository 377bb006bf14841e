"""A claim, the work that tests it, and the one rule that turns its cases into a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from comove.datasets import Dataset

VERDICTS = ("replicates", "partly", "does not", "not tested")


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
    """Whether the claim holds in each case, and the values behind that in a few words."""

    cases: Any
    values: str = ""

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


@dataclass(frozen=True)
class Claim:
    """`judge` takes our results or, unless `published` says why not, the paper's."""

    key: str
    text: str
    rule: str
    evidence: str
    judge: Callable[[Any], Finding]
    published: str | None


@dataclass
class Claims:
    """One paper's claims, in order."""

    paper: str
    items: list[Claim] = field(default_factory=list)

    def add(
        self, text: str, rule: str, evidence: str, published: str | None = None
    ) -> Callable[[Callable[[Any], Finding]], None]:
        """Register the function below as a claim's judge; `evidence` is a label in the book."""

        def register(judge: Callable[[Any], Finding]) -> None:
            key = judge.__name__.replace("_", "-")
            self.items.append(Claim(key, text, rule, evidence, judge, published))

        return register


class StandInError(Exception):
    """The data that a claim is about could not be had."""


def real(*datasets: Dataset) -> tuple[Dataset, ...]:
    """Return data sets if none is a stand-in."""
    if any(data.is_stand_in for data in datasets):
        raise StandInError
    return datasets


def listed(values: Iterable[float], form: str = ".2f") -> str:
    """Write a few numbers."""
    return ", ".join(format(value, form) for value in values)
