"""Leave out of a comparison the fits that did not converge: they end where rounding leads."""

from collections.abc import Callable

import numpy as np

from comove.results._files import Record

# On another processor, a fit in a few may converge here and not there. Many more is a real change.
_MOST_FLIPS = 0.25


def where_converged(*names: str) -> Callable[[Record, Record], tuple[Record, Record]]:
    """Return a `Study.comparable`. The record's ``converged`` marks the first axes of `names`."""

    def comparable(stored: Record, fresh: Record) -> tuple[Record, Record]:
        then = np.asarray(stored["converged"], dtype=bool)
        now = np.asarray(fresh["converged"], dtype=bool)
        if np.mean(then != now) > _MOST_FLIPS:
            return stored, fresh

        def settled(record: Record) -> Record:
            parts = {name: np.asarray(record[name])[then & now] for name in names}
            return record | parts | {"converged": []}

        return settled(stored), settled(fresh)

    return comparable
