"""Keep a full build's scorecard with the book's data."""

from collections.abc import Callable, Sequence

from comove._base.notices import show
from comove._base.paths import PACKAGE
from comove.publish.record import Executed
from comove.publish.sources import Book


def prepare_scorecard(
    book: Book, done: Sequence[Executed], workers: int | None
) -> Callable[[], None]:
    """Gather the scorecard from cached results, and return what writes it to ``data/results/``.

    That does nothing, except after a full run on real data in a checkout.
    """
    data = book.root / "data"
    runs = [(c.name, c.profile) for c, _, used in done if not any(used.values())]
    is_checkout = (data / "catalogue.toml").is_file() and not data.resolve().is_relative_to(PACKAGE)
    if ("scorecard", "paper") not in runs or not is_checkout:
        return lambda: None
    from comove.studies import scorecard  # It imports every study, which other builds need not.

    claims = scorecard.run("paper", workers)

    def store() -> None:
        show(f"Stored the scorecard in {scorecard.store(claims, data)}")

    return store
