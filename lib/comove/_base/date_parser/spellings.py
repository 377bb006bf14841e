"""Rewrite dates that only a whole column identifies, such as 43466, 2019.25 or 2019-20."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from comove._base.date_parser.stamps import NO_YEAR, parse_label
from comove._base.messages import quote

_SERIAL_ZERO = datetime.date(1899, 12, 30)
_TWO_YEARS = re.compile(r"(?<![0-9./-])([0-9]{4}|[0-9]{2}) ?[-/–] ?([0-9]{4}|[0-9]{2})(?![0-9./-])")
# A year of two digits below this is in our century.
_PIVOT = 60


class Spelling(NamedTuple):
    """A column's texts, a notice of what was rewritten, and whether years were like 2019-20."""

    texts: np.ndarray
    remark: str = ""
    is_split: bool = False


def standardise(texts: np.ndarray, named: bool) -> Spelling:
    """Return a column with its dates in a usual form; `named` says if its heading is a date's."""
    if split := _split_years(texts):
        return split
    rows = np.flatnonzero([text[:1].isdigit() and " " not in text for text in texts])
    own, spelt = list(texts[rows]), texts.copy()
    for rule in (*([_five_digits] if named else []), _year_dot_month, _fractions):
        if len(own) >= 3 and (found := rule(own)):
            spelt[rows], remark = found
            return Spelling(spelt, remark)
    return Spelling(texts)


def by_first_year(text: str) -> str | None:
    """Rewrite a label that holds a year such as 2019-20 with only the first of the two."""
    found = _TWO_YEARS.search(text) if len(text) < 30 else None
    if not found:
        return None
    year = int(found[1])
    year += 0 if year >= 100 else 2000 if year < _PIVOT else 1900
    label = f"{text[: found.start()]}{year}{text[found.end() :]}"
    is_date = any(stamp.kind != "D" for stamp in parse_label(label).values())
    is_ages = len(found[1]) == 2 and re.fullmatch(r"[0-9 –-]+", text)
    return label if is_date and not is_ages and str(year + 1).endswith(found[2]) else None


def _split_years(texts: np.ndarray) -> Spelling | None:
    firsts = {}
    for text in dict.fromkeys(texts):
        if first := by_first_year(text):
            firsts[text] = first
        elif any(stamp.year != NO_YEAR for stamp in parse_label(text).values()):
            return None
    # Alone, 2011-12 is more likely a month.
    if not firsts or (sum(text in firsts for text in texts) < 3 and all(map(parse_label, firsts))):
        return None
    example = quote(next(iter(firsts)))
    remark = f"Years such as {example} were dated by the year in which they start."
    return Spelling(np.array([firsts.get(text, text) for text in texts], object), remark, True)


def _all_match(pattern: str, texts: list[str]) -> bool:
    return all(re.fullmatch(pattern, text) for text in texts)


def _five_digits(own: list[str]) -> tuple[list[str], str] | None:
    if _all_match(r"(19|20)[0-9]{2}[1-4]", own):
        quarters = [f"{text[:4]}Q{text[4]}" for text in own]
        return quarters, f"{quote(own[0])} was read as {quarters[0]}."
    if not _all_match(r"[1-6][0-9]{4}(\.[0-9]+)?", own):
        return None
    days = [str(_SERIAL_ZERO + datetime.timedelta(int(float(text)))) for text in own]
    return days, f"Dates were read as a spreadsheet's day numbers: {own[0]} is {days[0]}."


def _year_dot_month(own: list[str]) -> tuple[list[str], str] | None:
    """Restore the zero that 2019.10 loses when it is saved as a number."""
    if not _all_match(r"[12][0-9]{3}[.,](0?[1-9]|1[12])", own):
        return None
    months = [text[5:] for text in own]
    is_padded = any(month.startswith("0") for month in months)
    spelt, example = [], ""
    for row, text in enumerate(own):
        beside = {other[5:] for other in own[max(row - 1, 0) : row + 2] if other[:4] == text[:4]}
        is_october = months[row] == "1" and (is_padded or bool(beside & {"9", "11"}))
        spelt.append(f"{text[:4]}.{'10' if is_october else months[row]}")
        example = example or (text if is_october else "")
    return (spelt, f"Dates such as {example} were read as October.") if example else None


def _fractions(own: list[str]) -> tuple[list[str], str] | None:
    if not _all_match(r"[12][0-9]{3}(\.[0-9]+)?", own):
        return None
    years = np.array(own, dtype=float)
    steps = np.abs(np.diff(np.unique(years)))
    if not steps.size or all(np.mean(np.abs(steps - s) < 0.011) <= 0.8 for s in (1 / 12, 1 / 4)):
        return None
    months = np.floor(12 * years + 0.1).astype(int)
    spelt = [f"{month // 12}M{month % 12 + 1}" for month in months]
    return spelt, f"Dates such as {own[1]} were read as fractions of a year."
