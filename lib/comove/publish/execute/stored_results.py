"""A build's policy on stored results, its check of the scorecard, and the storing of new ones."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from comove._base import settings
from comove._base.notices import show
from comove._base.paths import PACKAGE
from comove.publish.errors import BuildError
from comove.publish.execute.build_cache import BuildCache
from comove.publish.execute.executed import Executed
from comove.publish.sources import Book
from comove.results import Policy, following, write_all


def policy_for(recompute: bool) -> Policy:
    """Return a command's policy on stored results. Under CI, a stale one fails the build."""
    is_automated = os.environ.get("CI", "").lower() not in ("", "0", "false")
    usual = Policy(strict=is_automated)
    return replace(usual, recompute=recompute or usual.recompute)


def scorecard_of(
    done: Sequence[Executed], policy: Policy, workers: int, cache: BuildCache | None
) -> pd.DataFrame | None:
    """Return the scorecard's claims, if its chapter was the book's own run."""
    if not any(each.chapter.name == "scorecard" and _is_own_run(each) for each in done):
        return None
    from comove.studies import scorecard  # It imports every study, which other builds need not.

    jobs = None if settings.scheduler() else workers
    with following(policy):
        if cache is None or policy.stale:
            return scorecard.run("paper", jobs)
        return cache.cached("scorecard", lambda: scorecard.run("paper", jobs))


def check_scorecard(claims: pd.DataFrame, policy: Policy) -> None:
    """Warn, or under CI fail, if the stored scorecard differs from this build's."""
    from comove.studies import scorecard

    kept = scorecard.stored()
    if kept is None:
        return
    # The readings hold measures to more digits than two processors agree on.
    claims = claims.drop(columns="readings", errors="ignore")
    theirs = kept.claims.reindex(index=claims.index, columns=claims.columns)
    differing = list(claims.index[(theirs != claims).any(axis=1)])
    if not differing:
        return
    text = (
        f"The stored scorecard differs from this build's in {', '.join(differing)}: run comove "
        "build --recompute, and commit data/results/."
    )
    if policy.strict:
        raise BuildError(text)
    show(text)


def store(
    book: Book, done: Sequence[Executed], policy: Policy, claims: pd.DataFrame | None, student: bool
) -> None:
    """Write ``data/results/``, but only in a checkout, and only from the book's own run."""
    data = book.root / "data"
    is_checkout = (data / "catalogue.toml").is_file() and not data.resolve().is_relative_to(PACKAGE)
    if not is_checkout:
        return
    if student or not all(map(_is_own_run, done)):
        show("No result was stored: that takes the full edition, at full size, on the real data.")
        return
    from comove.studies import scorecard

    written = []
    if policy.folder and Path(policy.folder).is_dir():
        written += write_all(Path(policy.folder), data / "results", scorecard.provenance())
    if claims is not None:
        written.append(scorecard.store(claims, data))
    show(f"Stored {len(written)} files in {data / 'results'}")


def _is_own_run(done: Executed) -> bool:
    """Say if a chapter's run was the book's own, with no stand-in data."""
    return done.run["is_own"] and not any(done.used.values())
