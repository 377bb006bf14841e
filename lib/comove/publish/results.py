"""Keep a full build's scorecard with the book's data."""

from comove._base.errors import notice
from comove._base.paths import PACKAGE
from comove.publish.sources import Book


def store_scorecard(book: Book, workers: int | None) -> None:
    """Write ``data/results/`` from cached results, in a checkout but never in an installation."""
    data = book.root / "data"
    if not (data / "catalogue.toml").is_file() or data.resolve().is_relative_to(PACKAGE):
        return
    from comove.studies import scorecard  # It imports every study, which other builds need not.
    from comove.studies.scorecard import _stored

    _stored.write(scorecard.run("paper", workers), data / _stored.PLACE)
    notice(f"Stored the scorecard in {data / _stored.PLACE}")
