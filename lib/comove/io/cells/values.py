"""Settle the decimal mark, and refuse what is no number."""

from collections.abc import Callable

import numpy as np

from comove._base.errors import InputError
from comove._base.messages import Say, option, quote, some
from comove.io.cells.grid import Array, Vocabulary
from comove.io.cells.numbers import BOUND, MISSING, NUMBER, PLAIN, SCALED, TEXT, ZERO

_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)
_FORMS = {
    SCALED: "Read {text} as {value:,.15g}, and the other suffixes likewise.",
    BOUND: "Read {text} as {value:g}: a value below a limit is taken to be half of it.",
    ZERO: f"Read {{text}} as 0. If it marks a missing value, give it to {option('missing')}.",
}
# A suffix that lifts values this far above all others may be a flag or a slip.
_MAX_SUFFIX_RATIO = 500


def numbers_of(
    cells: Vocabulary,
    codes: Array,
    series: Array,
    where: Callable[[int], str],
    decimal: str | None,
    separator: str,
    say: Say,
) -> Array:
    """Return the value of each cell in `codes`; `where` names one by its position."""
    kinds = cells.kind[codes]
    if (bad := np.flatnonzero(kinds == TEXT)).size:
        more = f" (nor are {bad.size - 1:,} more)" if bad.size > 1 else ""
        raise InputError(
            f"{where(bad[0])} holds {quote(cells.text[codes[bad[0]]])}, which is not a number"
            f"{more}: correct it or, if it marks a missing value, give it to {option('missing')}."
        )
    point, comma = cells.point[codes], cells.comma[codes]
    if decimal:
        use_comma = np.full(len(codes), decimal == ",")
    else:
        use_comma = _uses_comma(cells, codes, series, where, separator, say)
    values = np.where(use_comma, comma, point)
    if (bad := np.flatnonzero((kinds == NUMBER) & np.isnan(values))).size:
        mark = "comma" if use_comma[bad[0]] else "point"
        raise InputError(
            f"{where(bad[0])} holds {quote(cells.text[codes[bad[0]]])}, but its numbers are read "
            f"with a decimal {mark}: correct it, or set {option('decimal')}."
        )
    _report_shorthand(cells, codes, values, series, where, say)
    if marks := sorted({t.split()[0] for t in cells.text[np.unique(codes[kinds == MISSING])]}):
        dash = f" If a dash means zero, give it to {option('zero')}." * bool({*marks} & {*"-–—"})
        say(f"Read {some(marks, quote)} as missing.{dash}")
    if units := sorted(set(cells.unit[np.unique(codes)]) - {""}):
        say(f"Dropped the sign {some(units, quote)} from the values, and changed none of them.")
    _report_sentinels(values, series, where, say)
    return values


def _report_shorthand(
    cells: Vocabulary,
    codes: Array,
    values: Array,
    series: Array,
    where: Callable[[int], str],
    say: Say,
) -> None:
    """Say how the likes of 1.2K and <1 were read, or refuse a suffix that may be a flag."""
    forms = cells.form[codes]
    if (scaled := forms == SCALED).any():
        largest, least = np.zeros(series.max() + 1), np.full(series.max() + 1, np.inf)
        np.fmax.at(largest, series[forms == PLAIN], np.abs(values[forms == PLAIN]))
        np.fmin.at(least, series[scaled], np.abs(values[scaled]))
        is_outlying = (largest > 0) & (least > _MAX_SUFFIX_RATIO * largest)
        if (far := np.flatnonzero(scaled & is_outlying[series])).size:
            raise InputError(
                f"{where(far[0])} holds {quote(cells.text[codes[far[0]]])}, which as "
                f"{values[far[0]]:,.15g} is far from its other values: write it out in full."
            )
    for form, notice in _FORMS.items():
        if (own := np.flatnonzero(forms == form)).size:
            say(notice.format(text=quote(cells.text[codes[own[0]]]), value=values[own[0]]))


def _uses_comma(
    cells: Vocabulary,
    codes: Array,
    series: Array,
    where: Callable[[int], str],
    separator: str,
    say: Say,
) -> Array:
    """Let each series' own numbers decide, or else the file's, or else its separator."""
    point, comma = cells.point[codes], cells.comma[codes]
    is_point, is_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    points, commas = (np.bincount(series, votes)[series] for votes in (is_point, is_comma))
    use_comma = np.where(points + commas > 0, commas > points, is_comma.any())
    ambiguous = (points + commas == 0) & (np.abs(point - comma) > 0)
    if not ambiguous.any() or is_point.any() != is_comma.any():
        return use_comma
    first = int(ambiguous.argmax())
    text, grouped = cells.text[codes[first]], ambiguous & (np.abs(point) > np.abs(comma))
    if is_point.any() or separator == ";" or (grouped.any() and separator != ","):
        raise InputError(
            f"{where(first)} holds {quote(text)}, which is {point[first]:g} with a decimal point "
            f"and {comma[first]:g} with a decimal comma: set {option('decimal')} to '.' or ','."
        )
    if grouped.any() or separator != ",":
        first = int(grouped.argmax()) if grouped.any() else first
        say(
            f"Read {quote(cells.text[codes[first]])} as {point[first]:g}. If the decimal mark is "
            f"a comma, set {option('decimal')}."
        )
    return use_comma


def _report_sentinels(values: Array, series: Array, where: Callable[[int], str], say: Say) -> None:
    """Point out a code such as -999 that is far from the rest, and may mark a missing value."""
    is_sentinel = np.isin(values, _SENTINELS)
    largest = np.zeros(series.max() + 1)
    np.fmax.at(largest, series[~is_sentinel], np.abs(values[~is_sentinel]))
    if (far := np.flatnonzero(is_sentinel & (np.abs(values) > 2 * largest[series]))).size:
        say(
            f"{where(far[0])} holds {values[far[0]]:g}, far from its other values. It was kept: if "
            f"it marks a missing value, give it to {option('missing')}."
        )
