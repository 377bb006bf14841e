"""Find the column, or the columns, that give each row its date."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from comove._base.date_parser import words
from comove._base.date_parser.spellings import by_first_year, standardise
from comove._base.date_parser.stamps import (
    LEAST_DATED,
    MONTHS_IN,
    NO_YEAR,
    Candidates,
    Stamp,
    carry_years,
    in_year,
    parse_label,
)
from comove._base.errors import InputError
from comove._base.messages import Say, option, quote, some
from comove.io._options import Options
from comove.io.cells.grid import Array, Grid, NoTableError
from comove.io.cells.numbers import NUMBER, TEXT
from comove.io.layout import keywords

# Dates that run across the page must be within this many filled lines of the top.
_SEARCH_ROWS = 300
_SAMPLE = 24
_PLAIN_NUMBER = re.compile(r"[0-9]{4}(\.[0-9]+)?|[0-9]{1,2}\.[0-9]{4}")


@dataclass(frozen=True, eq=False)
class Axis:
    """A grid in which time runs down, and what each row's label can mean."""

    grid: Grid
    columns: tuple[int, ...]
    stamps: list[Candidates]
    heading: str
    weight: float = 1.0
    remark: str = ""
    #: Whether the years were written as 2019-20. The stamps then have the first.
    is_split: bool = False

    def label(self, row: int) -> str:
        """Return a row's date as the file wrote it."""
        return " ".join(filter(None, self.grid.texts(row, list(self.columns))))


def find_axis(grid: Grid, options: Options, say: Say) -> Axis:
    """Return the dates that tell the most periods apart."""
    found = [
        *_candidates(grid, len(grid.column_numbers)),
        *_candidates(grid.transposed(), _SEARCH_ROWS),
    ]
    wanted = options.date_column
    allowed = [axis for axis in found if wanted is None or _has_heading(axis, wanted)]
    if wanted is not None and not allowed:
        raise NoTableError(
            f"No column of dates is headed {wanted!r}: check {option('date_column')}."
        )
    best = max(allowed, key=_score, default=None)
    if best is None or not _score(best):
        raise NoTableError(
            "Found no dates with numbers beside them: give the series one column or row of dates, "
            "such as 2019-01, 2019Q1 or 2019-01-31."
        )
    apart = [axis for axis in found if not set(axis.columns) & set(best.columns)]
    return _own_block(best, [axis for axis in apart if axis.grid is best.grid], options, say)


def _score(axis: Axis) -> float:
    """Count the distinct dates that have numbers beside them, times the axis' weight."""
    own = (axis.grid.kinds(slice(None), list(axis.columns)) == NUMBER).sum(axis=1)
    rows = np.flatnonzero(axis.grid.numbers_by_row > own)
    return axis.weight * len({tuple(axis.stamps[row].values()) for row in rows} - {()})


def _has_heading(axis: Axis, name: str) -> bool:
    first = next((row for row, stamp in enumerate(axis.stamps) if stamp), 0)
    return any(name in axis.grid.texts(slice(first), column) for column in axis.columns)


def _candidates(grid: Grid, most: int) -> Iterator[Axis]:
    for column in range(min(most, len(grid.column_numbers))):
        texts = grid.texts(slice(None), column)
        sample = texts[texts != ""]
        sample = map(grid.agency.period, sample[:: max(len(sample) // _SAMPLE, 1)])
        top_words = texts[:_SAMPLE][grid.kinds(slice(_SAMPLE), column) > NUMBER]
        named = any(map(words.is_time, top_words))
        if not named and not any(map(_may_be_date, sample)):
            continue
        texts, remark, is_split = standardise(grid.periods(column), named)
        stamps = [parse_label(text) for text in texts]
        rows = np.flatnonzero([bool(stamp) for stamp in stamps])
        if not rows.size or len(rows) < LEAST_DATED * (texts[rows[0] : rows[-1] + 1] != "").sum():
            continue
        dated = [next(iter(stamps[row].values())) for row in rows]
        if all(stamp.year == NO_YEAR for stamp in dated):
            continue
        heading = grid.above(int(rows[0]), column)
        weight = 1.001 if named else 1.0
        if (
            all(_PLAIN_NUMBER.fullmatch(text) for text in texts[rows])
            and not named
            and not is_split
        ):
            # Values can look like years, but seldom count up as years do.
            weight = 0.25 * _counts_up(dated)
        if dated[0].kind == "D" and keywords.is_update(heading):
            weight = 0.001
        # One year cannot count up, but it is no value if it stands with no other number.
        others = np.delete(grid.kinds(slice(None), column), rows)
        is_one_year = len(set(dated)) == 1 and NUMBER not in others
        if all(stamp.kind == "Y" for stamp in dated) and (weight or is_one_year):
            for columns, joined in _with_parts(grid, column, stamps, int(rows[0])):
                yield Axis(grid, columns, joined, heading, max(weight, 1.0), "", is_split)
        if weight:
            yield Axis(grid, (column,), carry_years(stamps), heading, weight, remark, is_split)


def _may_be_date(text: str) -> bool:
    return bool(re.match(r"[12][0-9]{3}[-./]", text) or parse_label(text) or by_first_year(text))


def _counts_up(stamps: list[Stamp]) -> bool:
    steps = np.diff([stamp.year + stamp.part / 13 for stamp in stamps])
    if not steps.any():
        return False
    is_even = len(steps) > 2 and np.ptp(steps) < 1e-6
    return is_even or any(np.mean((s >= 0) & (s < 1.01)) >= 0.6 for s in (steps, -steps))


def _with_parts(
    grid: Grid, own: int, years: list[Candidates], first: int
) -> Iterator[tuple[tuple[int, ...], list[Candidates]]]:
    """Join a column of years with one of months, quarters or weeks, and perhaps one of days."""
    near = [c for c in range(max(own - 8, 0), min(own + 9, len(grid.column_numbers))) if c != own]
    heads = {column: words.heading(grid.above(first, column)) for column in near}
    days = [column for column in near if words.UNIT_HEADINGS.get(heads[column]) == "D"][:1]
    for column in near:
        texts = grid.periods(column)
        unit = _unit(heads[column], texts[first:], abs(column - own) == 1)
        parts = {text: _part(text, unit) for text in set(texts[first:])}
        finer = {text for text, part in parts.items() if part and part.kind != "Y"}
        if sum(text in finer for text in texts[first:]) < 2:
            continue
        stamps, year = list[Candidates](), NO_YEAR
        for row, text in enumerate(texts):
            if written := years[row].get(""):
                year = written.year
            elif grid.texts(row, own):
                year = NO_YEAR
            part = parts.get(text) if text or written else None
            if part and days and part.kind in "MN":
                day = str(grid.texts(row, days[0]))
                part = Stamp("D", year, part.part, int(day) if _is_small(day) else 0)
            stamps.append(in_year(part, year))
        yield (own, column, *days), stamps


def _is_small(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2}", text))


def _unit(head: str, texts: Array, adjacent: bool) -> str:
    """Say what bare numbers count in a column beside the years, or "" if they are values."""
    unit = words.UNIT_HEADINGS.get(head.removeprefix("fiscal "), "")
    if unit not in ("", "D"):
        return unit
    numbers = {int(text) for text in texts if _is_small(text)}
    is_cycle = adjacent and not head and numbers in (set(range(1, 5)), set(range(1, 13)))
    return "N" if is_cycle else ""


def _part(text: str, unit: str) -> Stamp | None:
    if not text or words.heading(text) in words.WHOLE_YEAR:
        return Stamp("Y", NO_YEAR)
    if unit and _is_small(text):
        return Stamp(unit, NO_YEAR, int(text))
    stamp = parse_label(text).get("")
    return stamp if stamp and stamp.year == NO_YEAR else None


def _own_block(axis: Axis, others: list[Axis], options: Options, say: Say) -> Axis:
    """Refuse tables side by side with different dates or, if one is chosen, blank the others."""
    conflicts = {
        other: row for other in others if (row := _first_conflict(axis, other)) is not None
    }
    if not conflicts:
        return axis
    grid, own = axis.grid, axis.columns[0]
    kinds = grid.kinds(slice(None), slice(None))
    is_series = (kinds == NUMBER).sum(axis=0) > (kinds == TEXT).sum(axis=0)
    is_series[[column for each in (axis, *conflicts) for column in each.columns]] = False
    starts = np.unique([each.columns[0] for each in (axis, *conflicts)])
    # Block i lies after the i-th dates, and block 0 before the first.
    blocks = np.searchsorted(starts, np.arange(len(is_series)), "right")
    sizes = np.bincount(blocks[is_series], minlength=len(starts) + 1)
    dates_lead = np.count_nonzero(sizes[1:]) > 1
    if not dates_lead and not (sizes[0] and sizes[0] == sizes[1]):
        if options.date_column is None and all(each.heading for each in (axis, *conflicts)):
            say(
                f"Dated the series by {quote(axis.heading)}, and not by "
                f"{some([other.heading for other in conflicts], quote)}: choose with "
                f"{option('date_column')}."
            )
        return axis
    if options.date_column is None or any(other.heading == axis.heading for other in conflicts):
        other, row = next(iter(conflicts.items()))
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


def _first_conflict(axis: Axis, other: Axis) -> int | None:
    """Return the first row in which other dates, as varied as ours, name another period."""
    heading = other.heading
    if keywords.is_update(heading) or _distinct_share(other) < _distinct_share(axis) / 2:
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


def _distinct_share(axis: Axis) -> float:
    dated = [tuple(stamp.values()) for stamp in axis.stamps if stamp]
    return (len(set(dated)) - 1) / max(len(dated) - 1, 1)


def _agree(ours: Candidates, theirs: Candidates) -> bool:
    return any(_overlap(a, b) for a in ours.values() for b in theirs.values())


def _overlap(a: Stamp, b: Stamp) -> bool:
    if a.kind == b.kind:
        return a[2:] == b[2:] and (a.year - b.year) % 100 == 0
    if "W" in (a.kind, b.kind):
        return abs(a.year - b.year) <= 1
    size = max(MONTHS_IN[a.kind], MONTHS_IN[b.kind])
    ours, theirs = ((stamp.part - 1) * MONTHS_IN[stamp.kind] // size for stamp in (a, b))
    return ours == theirs and (a.year - b.year) % 100 == 0
