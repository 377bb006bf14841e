"""Settle the decimal mark, and refuse what is no number."""

from collections.abc import Callable

import numpy as np

from comove._base.errors import InputError
from comove.io._grid import Array, Vocabulary
from comove.io._notes import Say, quote, some
from comove.io._numbers import MISSING, NUMBER, TEXT
from comove.io._options import option

_STAND_INS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)


def numbers_of(
    words: Vocabulary,
    codes: Array,
    series: Array,
    where: Callable[[int], str],
    decimal: str | None,
    separator: str,
    say: Say,
) -> Array:
    """Return the value of each cell in `codes`; `where` names one by its position."""
    kinds = words.kind[codes]
    if (bad := np.flatnonzero(kinds == TEXT)).size:
        more = f" (nor are {bad.size - 1:,} more)" if bad.size > 1 else ""
        raise InputError(
            f"{where(bad[0])} holds {quote(words.text[codes[bad[0]]])}, which is not a number"
            f"{more}: correct it or, if it marks a missing value, give it to {option('missing')}."
        )
    point, comma = words.point[codes], words.comma[codes]
    if decimal:
        use_comma = np.full(len(codes), decimal == ",")
    else:
        use_comma = _uses_comma(words, codes, series, where, separator, say)
    values = np.where(use_comma, comma, point)
    if (bad := np.flatnonzero((kinds == NUMBER) & np.isnan(values))).size:
        mark = "comma" if use_comma[bad[0]] else "point"
        raise InputError(
            f"{where(bad[0])} holds {quote(words.text[codes[bad[0]]])}, but its numbers are read "
            f"with a decimal {mark}: correct it, or set {option('decimal')}."
        )
    if marks := sorted(
        {text.split()[0] for text in words.text[np.unique(codes[kinds == MISSING])]}
    ):
        say(f"Read {some(marks, quote)} as missing.")
    if units := sorted(set(words.unit[np.unique(codes)]) - {""}):
        say(f"Dropped the sign {some(units, quote)} from the values, and changed none of them.")
    _doubt_stand_ins(values, series, where, say)
    return values


def _uses_comma(
    words: Vocabulary,
    codes: Array,
    series: Array,
    where: Callable[[int], str],
    separator: str,
    say: Say,
) -> Array:
    """Let each series' own numbers decide, or else the file's, or else its separator."""
    point, comma = words.point[codes], words.comma[codes]
    is_point, is_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    points, commas = (np.bincount(series, votes)[series] for votes in (is_point, is_comma))
    use_comma = np.where(points + commas > 0, commas > points, is_comma.any())
    doubtful = (points + commas == 0) & (np.abs(point - comma) > 0)
    if not doubtful.any() or is_point.any() != is_comma.any():
        return use_comma
    first = int(doubtful.argmax())
    text, grouped = words.text[codes[first]], doubtful & (np.abs(point) > np.abs(comma))
    if is_point.any() or separator == ";" or (grouped.any() and separator != ","):
        raise InputError(
            f"{where(first)} holds {quote(text)}, which is {point[first]:g} with a decimal point "
            f"and {comma[first]:g} with a decimal comma: set {option('decimal')} to '.' or ','."
        )
    if grouped.any() or separator != ",":
        first = int(grouped.argmax()) if grouped.any() else first
        say(
            f"Read {quote(words.text[codes[first]])} as {point[first]:g}. If the decimal mark is "
            f"a comma, set {option('decimal')}."
        )
    return use_comma


def _doubt_stand_ins(values: Array, series: Array, where: Callable[[int], str], say: Say) -> None:
    suspect = np.isin(values, _STAND_INS)
    largest = np.zeros(series.max() + 1)
    np.fmax.at(largest, series[~suspect], np.abs(values[~suspect]))
    if (far := np.flatnonzero(suspect & (np.abs(values) > 2 * largest[series]))).size:
        say(
            f"{where(far[0])} holds {values[far[0]]:g}, far from its other values. It was kept: if "
            f"it marks a missing value, give it to {option('missing')}."
        )
