"""Run a chapter once for each value of a parameter, and set the results side by side."""

import re
from collections.abc import Sequence
from pathlib import Path

from comove._base.errors import InputError
from comove._compute.parallel import worker_count
from comove.publish.destination import replace, staging
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.comparison import comparison_page, results_of, write_csv
from comove.publish.execute.scheduler import run_chapters
from comove.publish.site import check_settings, policy_for, render_alone
from comove.publish.sources import Book

# One value: a list in brackets, or else all up to the next comma.
_VALUE = re.compile(r"\s*(\[[^\]]*\]|[^,]*?)\s*(?:,|$)")


def sweep_chapter(
    book: Book,
    name: str,
    given: Sequence[tuple[str, str]],
    swept: tuple[str, str],
    out: Path,
    profile: str | None,
    jobs: int | None,
    recompute: bool = False,
) -> tuple[Path, Path]:
    """Write ``out/sweep/NAME``, and return its page and its CSV; `swept` is as typed."""
    parameter, text = swept
    values = [value for value in _VALUE.findall(text) if value]
    if len(values) < 2 or len(set(values)) < len(values):
        raise InputError(f"--sweep has {text!r}: give two or more different values, as in 1,2,3.")
    # Left to itself, the book's own value would get more work than the others.
    if profile is None and "profile" not in (parameter, *dict(given)):
        profile = "quick"
    chapters = [
        Chapter.read(*book.chapter(name), profile, [*given, (parameter, value)]) for value in values
    ]
    target = out / "sweep" / chapters[0].name
    workers = worker_count(jobs)
    check_settings(book)
    book.check_outside(target)
    with staging(target) as scratch:
        done, _ = run_chapters(chapters, workers, policy_for(recompute))
        runs = dict(zip(values, done, strict=True))
        finished = scratch / "finished"
        finished.mkdir()
        links = {}
        for number, (value, each) in enumerate(runs.items(), 1):
            render_alone(book, each, scratch / str(number)).rename(finished / f"run-{number}")
            links[value] = f"run-{number}/notebooks/{each.chapter.name}.html"
        results = results_of(runs)
        write_csv(results, parameter, finished / "results.csv")
        page = comparison_page(results, parameter, runs, links)
        (finished / "index.html").write_text(page, encoding="utf-8", errors="replace")
        site = replace(target, finished, scratch)
    return site / "index.html", site / "results.csv"
