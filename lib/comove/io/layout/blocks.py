"""Check that the chosen dates belong to every series, and not only to one block of them."""

from dataclasses import replace

import numpy as np

from comove._base.date_parser import words
from comove._base.date_parser.stamps import MONTHS_IN, Readings, Stamp
from comove._base.errors import InputError
from comove._base.messages import Say, option, quote, some
from comove.io._options import Options
from comove.io.cells.numbers import NUMBER, TEXT
from comove.io.layout import keywords
from comove.io.layout.axis import Axis


def own_block(axis: Axis, others: list[Axis], options: Options, say: Say) -> Axis:
    """Refuse tables side by side with different dates or, if one is chosen, blank the others."""
    clashes = {other: row for other in others if (row := _first_clash(axis, other)) is not None}
    if not clashes:
        return axis
    grid, own = axis.grid, axis.columns[0]
    kinds = grid.kinds(slice(None), slice(None))
    is_series = (kinds == NUMBER).sum(axis=0) > (kinds == TEXT).sum(axis=0)
    is_series[[column for each in (axis, *clashes) for column in each.columns]] = False
    starts = np.unique([each.columns[0] for each in (axis, *clashes)])
    # Block i lies after the i-th dates, and block 0 before the first.
    blocks = np.searchsorted(starts, np.arange(len(is_series)), "right")
    sizes = np.bincount(blocks[is_series], minlength=len(starts) + 1)
    dates_lead = np.count_nonzero(sizes[1:]) > 1
    if not dates_lead and not (sizes[0] and sizes[0] == sizes[1]):
        if options.date_column is None and all(each.heading for each in (axis, *clashes)):
            say(
                f"Dated the series by {quote(axis.heading)}, and not by "
                f"{some([other.heading for other in clashes], quote)}: choose with "
                f"{option('date_column')}."
            )
        return axis
    if options.date_column is None or any(other.heading == axis.heading for other in clashes):
        other, row = next(iter(clashes.items()))
        choice = f"read one with {option('date_column')}, or " * (other.heading != axis.heading)
        raise InputError(
            f"In {grid.row(row)}, {quote(axis.label(row))} stands beside "
            f"{quote(other.label(row))}, as if two tables had dates of their own: {choice}save "
            "each table in a file of its own."
        )
    foreign = is_series & (blocks != blocks[own] - (not dates_lead))
    if options.series or not foreign.any() or (foreign == is_series).all():
        return axis
    say(
        f"Left out {some([grid.column(int(c)) for c in np.flatnonzero(foreign)])}, beside "
        f"other dates. To read any on these dates, name them with {option('series')}."
    )
    return replace(axis, grid=replace(grid, codes=np.where(foreign, 0, grid.codes)))


def _first_clash(axis: Axis, other: Axis) -> int | None:
    """Return the first row in which other dates, as varied as ours, name another period."""
    heading = words.heading(other.heading)
    if keywords.is_update(heading) or _variety(other) < _variety(axis) / 2:
        return None
    rows = np.flatnonzero([bool(stamp) for stamp in other.stamps])
    if (other.grid.kinds(rows, other.columns[-1]) == NUMBER).all() and not words.has_time(heading):
        # Values can look like dates, but do not count up one by one.
        stamps = [next(iter(other.stamps[row].values())) for row in rows]
        counts_up = np.abs(np.diff([stamp[1:] for stamp in stamps], axis=0)).sum(axis=1) == 1
        if len(rows) < 4 or counts_up.mean() < 0.7:
            return None
    pairs = enumerate(zip(axis.stamps, other.stamps, strict=True))
    return next((row for row, (a, b) in pairs if a and b and not _agree(a, b)), None)


def _variety(axis: Axis) -> float:
    dated = [tuple(stamp.values()) for stamp in axis.stamps if stamp]
    return (len(set(dated)) - 1) / max(len(dated) - 1, 1)


def _agree(ours: Readings, theirs: Readings) -> bool:
    return any(_overlap(a, b) for a in ours.values() for b in theirs.values())


def _overlap(a: Stamp, b: Stamp) -> bool:
    if a.kind == b.kind:
        return a[2:] == b[2:] and (a.year - b.year) % 100 == 0
    if "W" in (a.kind, b.kind):
        return abs(a.year - b.year) <= 1
    size = max(MONTHS_IN[a.kind], MONTHS_IN[b.kind])
    ours, theirs = ((stamp.part - 1) * MONTHS_IN[stamp.kind] // size for stamp in (a, b))
    return ours == theirs and (a.year - b.year) % 100 == 0
