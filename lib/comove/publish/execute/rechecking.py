"""Check the stored studies of the chapters that a build does not run again."""

import json
import logging
import pickle
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from comove._base.journal import JOURNAL
from comove.publish.errors import BuildError
from comove.publish.execute.executed import Executed
from comove.results import Policy, StaleResultsError, following, look_up

# `look_up` draws among so many. Without X-13 it passes over those that need it.
_OFFERED = 16


def unchecked_studies(done: Sequence[Executed]) -> dict[str, list[bytes]]:
    """Return the studies that only reused chapters use, each with those chapters' units of it."""
    ran = [each for each in done if not each.is_reused]
    checked = {entry["study"] for each in ran for entry in each.events("check")}
    studies: dict[str, list[bytes]] = {}
    for each in done:
        if each.is_reused and each.footprint:
            for name in sorted(each.footprint.studies.keys() - checked):
                studies.setdefault(name, []).append(each.footprint.studies[name])
    return studies


def recheck(done: Sequence[Executed], policy: Policy) -> set[str]:
    """Compute a random unit of each such study again, and return the studies that proved stale."""
    draw = random.Random(policy.seed)
    with following(policy), _listening() as journal:
        for choices in unchecked_studies(done).values():
            study, units = pickle.loads(draw.choice(choices))
            try:
                look_up(replace(study, draws=1), draw.sample(units, min(_OFFERED, len(units))), 1)
            except StaleResultsError as error:
                raise BuildError(str(error)) from None
    return {entry["study"] for entry in journal if entry["event"] == "stale"}


@contextmanager
def _listening() -> Iterator[list[dict[str, Any]]]:
    journal: list[dict[str, Any]] = []
    logger = logging.getLogger(JOURNAL)
    level = logger.level

    def note(record: logging.LogRecord) -> bool:
        journal.append(json.loads(record.msg))
        return False

    logger.setLevel(logging.INFO)
    logger.addFilter(note)
    try:
        yield journal
    finally:
        logger.removeFilter(note)
        logger.setLevel(level)
