"""Find the column, or the columns, that give each row its date."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from comove._base.errors import InputError
from comove.io import _words
from comove.io._grid import Array, Grid
from comove.io._notes import NoTableError, quote
from comove.io._numbers import NUMBER
from comove.io._options import Options, option
from comove.io._stamps import NO_YEAR, Readings, Stamp, exists, readings

# Dates that run across the page must be within this many filled lines of the top.
_DEEPEST = 300
_SAMPLE = 24
_BARE = re.compile(r"[0-9]{4}(\.[0-9]+)?|[0-9]{1,2}\.[0-9]{4}")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True, eq=False)
class Axis:
    """A grid in which time runs down, and what each row's label can mean."""

    grid: Grid
    columns: tuple[int, ...]
    stamps: list[Readings]
    weight: float = 1.0
    remark: str = ""

    def label(self, row: int) -> str:
        """Return a row's date as the file wrote it."""
        return " ".join(filter(None, self.grid.texts(row, list(self.columns))))


def find_axis(grid: Grid, options: Options) -> Axis:
    """Choose the dates that tell the most periods apart, down the page or across it."""
    found = [*_candidates(grid, len(grid.column_numbers)), *_candidates(grid.turned(), _DEEPEST)]
    if options.date_column is not None:
        found = [axis for axis in found if _is_called(axis, options.date_column)]
        if not found:
            raise NoTableError(
                f"No column of dates is headed {options.date_column!r}: check "
                f"{option('date_column')}."
            )
    best = max(found, key=_score, default=None)
    if best is None or not _score(best):
        raise NoTableError(
            "Found no dates with numbers beside them: give the series one column or row of dates, "
            "such as 2019-01, 2019Q1 or 2019-01-31."
        )
    return best


def _score(axis: Axis) -> float:
    own = (axis.grid.kinds(slice(None), list(axis.columns)) == NUMBER).sum(axis=1)
    rows = np.flatnonzero(axis.grid.numbers_by_row > own)
    return axis.weight * len({tuple(axis.stamps[row].values()) for row in rows} - {()})


def _is_called(axis: Axis, name: str) -> bool:
    first = next(row for row, stamp in enumerate(axis.stamps) if stamp)
    return any(name in axis.grid.texts(slice(first), column) for column in axis.columns)


def _candidates(grid: Grid, most: int) -> Iterator[Axis]:
    for column in range(min(most, len(grid.column_numbers))):
        texts, remark = grid.texts(slice(None), column), ""
        sample = texts[texts != ""]
        sample = sample[:: max(len(sample) // _SAMPLE, 1)]
        named = any(
            map(_words.is_time, texts[:_SAMPLE][grid.kinds(slice(_SAMPLE), column) > NUMBER])
        )
        if not named and not any(_may_be_date(text) for text in sample):
            continue
        texts, remark = _spell_out(texts, named)
        stamps = [readings(text) for text in texts]
        rows = np.flatnonzero([bool(stamp) for stamp in stamps])
        if not rows.size or len(rows) < 0.6 * (texts[rows[0] : rows[-1] + 1] != "").sum():
            continue
        dated = [next(iter(stamps[row].values())) for row in rows]
        above = next(filter(None, texts[: rows[0]][::-1]), "")
        weight = 1.001 if named else 1.0
        if all(_BARE.fullmatch(text) for text in texts[rows]) and not named:
            # Values can look like years, but seldom count up as years do.
            weight = 0.25 * _counts_up(dated)
        if dated[0].kind == "D" and _words.UPDATE.fullmatch(_words.heading(above)):
            weight = 0.001
        if not weight or all(stamp.year == NO_YEAR for stamp in dated):
            continue
        if all(stamp.kind == "Y" for stamp in dated):
            yield from _with_parts(Axis(grid, (column,), stamps, max(weight, 1.0)), int(rows[0]))
        yield Axis(grid, (column,), _carry_years(grid, stamps, texts), weight, remark)


def _may_be_date(text: str) -> bool:
    return bool(re.match(r"[12][0-9]{3}[-./]", text) or readings(text))


def _counts_up(stamps: list[Stamp]) -> bool:
    steps = np.diff([stamp.year + stamp.part / 13 for stamp in stamps])
    if not steps.any():
        return False
    is_even = len(steps) > 2 and np.ptp(steps) < 1e-6
    return is_even or any(np.mean((s >= 0) & (s < 1.01)) >= 0.6 for s in (steps, -steps))


def _spell_out(texts: Array, named: bool) -> tuple[Array, str]:
    """Rewrite dates that only a whole column reveals, and say so."""
    rows = np.flatnonzero([text[:1].isdigit() for text in texts])
    own, spelt = list(texts[rows]), texts.copy()
    if len(own) < 3:
        return texts, ""
    if all(_is_split_year(text) for text in own):
        spelt[rows] = [text[:4] for text in own]
        return spelt, f"Years such as {quote(own[0])} were dated by the year in which they start."
    if named and all(re.fullmatch(r"[1-6][0-9]{4}(\.[0-9]+)?", text) for text in own):
        days = [_SERIAL_ZERO + datetime.timedelta(int(float(text))) for text in own]
        # 20191 to 20194 are the quarters of 2019.
        if all(re.fullmatch(r"(19|20)[0-9]{2}[1-4]", text) for text in own):
            spelt[rows] = [f"{text[:4]}Q{text[4]}" for text in own]
            return spelt, f"{quote(own[0])} was read as {spelt[rows[0]]}."
        spelt[rows] = list(map(str, days))
        return spelt, f"Dates were read as a spreadsheet's day numbers: {own[0]} is {days[0]}."
    if all(re.fullmatch(r"[12][0-9]{3}(\.[0-9]+)?", text) for text in own):
        years = np.array(own, dtype=float)
        steps = np.abs(np.diff(np.unique(years)))
        if steps.size and any(np.mean(np.abs(steps - s) < 0.011) > 0.8 for s in (1 / 12, 1 / 4)):
            months = np.floor(12 * years + 0.1).astype(int)
            spelt[rows] = [f"{month // 12}M{month % 12 + 1}" for month in months]
            return spelt, f"Dates such as {own[1]} were read as fractions of a year."
    return texts, ""


def _is_split_year(text: str) -> bool:
    found = re.fullmatch(r"([0-9]{4}) ?[-/–] ?([0-9]{2}|[0-9]{4})", text)
    return bool(found and str(int(found[1]) + 1).endswith(found[2]))


def _carry_years(grid: Grid, stamps: list[Readings], texts: Array) -> list[Readings]:
    """Give a label such as "Feb" the last year that was written above it."""
    carried, year, run = list(stamps), NO_YEAR, list[Stamp]()
    for row, stamp in enumerate(stamp.get("") for stamp in stamps):
        if stamp and stamp.year != NO_YEAR:
            year, run = stamp.year, [stamp]
        elif stamp:
            run.append(stamp._replace(year=year))
            carried[row] = {"": run[-1]} if year != NO_YEAR and _keeps_going(run) else {}
    return carried


def _keeps_going(run: list[Stamp]) -> bool:
    """Say if periods that share one written year run one way: else a year has been left out."""
    steps = np.diff([stamp.part for stamp in run[-4:] if stamp.kind == run[-1].kind])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _with_parts(years: Axis, first: int) -> Iterator[Axis]:
    """Join a column of years with one of months, quarters or weeks, and perhaps one of days."""
    grid, (own,) = years.grid, years.columns
    near = [c for c in range(max(own - 8, 0), min(own + 9, len(grid.column_numbers))) if c != own]
    heads = {
        c: _words.heading(next(filter(None, grid.texts(slice(first), c)[::-1]), "")) for c in near
    }
    days = [column for column in near if heads[column] in _words.DAY][:1]
    for column in near:
        texts = grid.texts(slice(None), column)
        unit = _unit(heads[column], texts[first:], abs(column - own) == 1)
        parts = {text: _part(text, unit) for text in set(texts[first:])}
        finer = {text for text, part in parts.items() if part and part.kind != "Y"}
        if sum(text in finer for text in texts[first:]) < 2:
            continue
        stamps: list[Readings] = []
        year, run = NO_YEAR, list[Stamp]()
        for row, text in enumerate(texts):
            if written := years.stamps[row].get(""):
                year, run = written.year, []
            elif grid.texts(row, own):
                year = NO_YEAR
            part = parts.get(text) if text or written else None
            stamp = part and part._replace(year=year)
            if stamp and days and stamp.kind in "MN":
                day = grid.texts(row, days[0])
                stamp = Stamp("D", year, stamp.part, int(str(day)) if _is_small(str(day)) else 0)
            run += [stamp] if stamp else []
            sound = stamp and year != NO_YEAR and exists(stamp) and _keeps_going(run)
            stamps.append({"": stamp} if stamp and sound else {})
        yield Axis(grid, (own, column, *days), stamps, years.weight)


def _is_small(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2}", text))


def _unit(head: str, texts: Array, adjacent: bool) -> str:
    """Say what bare numbers count in a column beside the years, or "" if they are values."""
    for unit, words in {"M": _words.MONTH, "Q": _words.QUARTER, "W": _words.WEEK}.items():
        if head in words:
            return unit
    numbers = {int(text) for text in texts if _is_small(text)}
    is_cycle = adjacent and not head and numbers in (set(range(1, 5)), set(range(1, 13)))
    return "N" if is_cycle or head in _words.PERIOD else ""


def _part(text: str, unit: str) -> Stamp | None:
    if not text or _words.heading(text) in _words.WHOLE_YEAR:
        return Stamp("Y", NO_YEAR)
    if unit and _is_small(text):
        return Stamp(unit, NO_YEAR, int(text))
    stamp = readings(text).get("")
    return stamp if stamp and stamp.year == NO_YEAR else None


def refuse_label(axis: Axis, row: int) -> InputError:
    """Return the error for a row that has values but no date that can be read."""
    label, place = axis.label(row), axis.grid.row(row)
    found = f"{quote(label)} is not a whole date that can be read" if label else "there is no date"
    return InputError(
        f"In {place} there are numbers, but {found}: write the date as the others are, with its "
        f"year, or delete the {axis.grid.nouns[0]}."
    )
