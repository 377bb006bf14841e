"""Read one label as a year, a quarter, a month, a week or a day."""

import calendar
import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from comove._base.date_parser.words import HALF, MONTH, QUARTER, WEEK, fold, months, weekdays

YEARS = range(1500, 2300)
#: The year of a label such as "March", which takes it from elsewhere.
NO_YEAR = -1
#: Labels are a column of dates, perhaps with mistakes, if this share of them can be read.
LEAST_DATED = 0.6


class Stamp(NamedTuple):
    """A date's parts. A year under 100 lacks its century.

    The kind is Y, H (half-year), Q, M, W or D, or N for a number that is a month or a quarter.
    """

    kind: str
    year: int
    part: int = 1
    day: int = 1


#: A label's meaning under each order of day, month and year, or under "" if it has just one.
Candidates: TypeAlias = Mapping[str, Stamp]


@dataclass(frozen=True, eq=False)
class DateColumn:
    """The labels that date the rows of a file or a frame, and what each of them can mean."""

    labels: Sequence[str]
    stamps: list[Candidates]
    heading: str
    #: Whether the years were written as 2019-20. The stamps then have the first.
    is_split: bool
    #: Whether the years stood in a column of their own.
    is_joined: bool = False
    #: Names a row, by its position, in an error.
    place: Callable[[int], str] = "row {}".format


MONTHS_IN = {"M": 1, "N": 1, "D": 1, "Q": 3, "H": 6, "Y": 12}
CLOCK = re.compile(
    r"(?<=[0-9])(?:t|,? )(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?(?: ?(?P<half>[ap])m)?"
    r"(?P<zone> ?(?:z|utc|gmt|(?P<sign>[-+])(?P<hours>[0-9]{2}):?(?P<minutes>[0-9]{2})?))?$"
)
MARK = re.compile(r"(?<=[0-9a-z.])(?: ?\*+| [pre]|(?<=[0-9])[pr]| ?\([a-z0-9]\)| ?\[[a-z]\])$")
_WRAPPING = re.compile(r"^[xy](?=[0-9]{4})|\bfy ?(?=[0-9]{4})| \[yr[0-9]{4}\]$|(?<=^[0-9]{4})\.0$")
# In "Q1 (Apr-Jun)" the months tell more than the number.
_NUMBERED_MONTHS = re.compile(r"q[1-4] ?\(([a-z]+ ?[-–] ?[a-z]+)\)")
_SHORT_FISCAL = re.compile(r"\bfy ?'?([0-5][0-9])(?![0-9/-])")
# Dates in Chinese, Japanese, Korean and Russian, and how to spell them.
_OTHER_SCRIPTS = {
    r"[年년] ?([0-9]+)[月월] ?([0-9]+)[日일]": r"-\1-\2",
    r"([0-9]+)[月월]份?": r" m\1",
    r"第?([1-4]) ?(?:季度|분기)|([1-4]|i+|iv) (?:квартал|кв\.?)": r" q \1\2",
    r"[年년]| г\.?$": " ",
}
_LABEL = re.compile(r"[a-z0-9][a-z0-9 /.,:_'°–-]{0,45}")
_ENDINGS = re.compile(r"(?<![0-9])([0-9]{1,2})\.?(?:st|nd|rd|th|er|re|eme|e|o|°)(?= |\.)")
_PACKED = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})?")
_ORDINALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_UNITS = {"Q": QUARTER, "M": MONTH, "W": WEEK, "H": HALF}
_PARTS = {"Y": 1, "H": 2, "Q": 4, "M": 12, "N": 12, "W": 53, "D": 12}


@lru_cache(maxsize=100_000)
def parse_label(label: str) -> Candidates:
    """Return the dates that a label can mean, which are none if it is no date."""
    if len(label) > 60:
        return {}
    text = MARK.sub("", CLOCK.sub("", " ".join(fold(label).split())))
    text = _WRAPPING.sub("", _SHORT_FISCAL.sub(r"20\1", text) if "fy" in text else text)
    text = _NUMBERED_MONTHS.sub(r"\1", text) if "(" in text else text
    for pattern, spelling in _OTHER_SCRIPTS.items() if not text.isascii() else ():
        text = re.sub(pattern, spelling, text).strip()
    if not _LABEL.fullmatch(text) or re.fullmatch(r"[0-9]+[, ][0-9]{3}|[0-9]+,[0-9]+", text):
        return {}
    packed = _PACKED.fullmatch(text)
    tokens = re.findall(r"[0-9]+|[a-z]+", _ENDINGS.sub(r"\1", text))
    tokens = [t for t in (packed.groups() if packed else tokens) if t and t not in ("de", "del")]
    found = _read(tokens)
    if not found and len(tokens) > 3 and tokens[0] in weekdays():
        found = _read(tokens[1:])
    return {order: stamp for order, stamp in found.items() if exists(stamp)}


def exists(stamp: Stamp) -> bool:
    """Say if the calendar has such a period."""
    if not 1 <= stamp.part <= _PARTS[stamp.kind] or not (stamp.year < 100 or stamp.year in YEARS):
        return False
    year = stamp.year if stamp.year in YEARS else 2000 + max(stamp.year, 0)
    if stamp.kind == "W":
        return stamp.part <= datetime.date(year, 12, 28).isocalendar().week
    return stamp.kind != "D" or 1 <= stamp.day <= calendar.monthrange(year, stamp.part)[1]


def days_in(stamps: Sequence[Stamp]) -> np.ndarray:
    """Return each period's first day, or a week's last."""
    days = {stamp: np.datetime64(_day_in(stamp), "D") for stamp in set(stamps)}
    return np.array([days[stamp] for stamp in stamps])


def _day_in(stamp: Stamp) -> datetime.date:
    if stamp.kind == "W":
        return datetime.date.fromisocalendar(stamp.year, stamp.part, 7)
    month = (stamp.part - 1) * MONTHS_IN[stamp.kind] + 1
    return datetime.date(stamp.year, month, stamp.day)


def carry_years(stamps: list[Candidates]) -> list[Candidates]:
    """Give a label such as "Feb" the last year that was written above it."""
    carried, year = list(stamps), NO_YEAR
    for row, stamp in enumerate(stamp.get("") for stamp in stamps):
        if stamp and stamp.year != NO_YEAR:
            year = stamp.year
        elif stamp:
            carried[row] = in_year(stamp, year)
    return carried


def in_year(part: Stamp | None, year: int) -> Candidates:
    """Give a month or the like its year, if it then exists."""
    stamp = part and part._replace(year=year)
    return {"": stamp} if stamp and year != NO_YEAR and exists(stamp) else {}


def _read(tokens: list[str]) -> dict[str, Stamp]:
    """Match the tokens' signature: y a year, n a small number, r a Roman one, m a month's name."""
    signature, numbers, sizes = "", [], []
    for token in tokens:
        unit = next((unit for unit, words in _UNITS.items() if token in words), "")
        if token.isdigit() and (len(token) <= 2 or (len(token) == 4 and int(token) in YEARS)):
            letter, number = "y" if len(token) == 4 else "n", int(token)
        elif token in _ORDINALS:
            letter, number = "r", int(_ORDINALS[token])
        elif token in months():
            letter, number = "m", months()[token]
        elif unit:
            signature += unit
            continue
        else:
            return {}
        signature += letter
        numbers.append(number)
        sizes.append(len(token))
    units = [letter for letter in signature if letter.isupper()]
    if units:
        return (
            _with_unit(units[0], signature.replace("r", "n"), numbers, sizes)
            if not units[1:]
            else {}
        )
    return _without_unit(signature, numbers, sizes)


def _with_unit(unit: str, signature: str, numbers: list[int], sizes: list[int]) -> dict[str, Stamp]:
    match signature.replace(unit, "U"), numbers:
        case ("yUn" | "ynU", [year, part]) | ("Uny" | "nUy", [part, year]):
            pass
        case "Un" | "nU", [part]:
            year = NO_YEAR
        case "Unn" | "nUn", [part, year] if unit == "Q" and sizes[1] == 2:
            pass
        case "nUn", [year, part] if unit == "Q" and sizes[0] == 2:
            pass
        case _:
            return {}
    return {"": Stamp(unit, year, part)}


def _without_unit(signature: str, numbers: list[int], sizes: list[int]) -> dict[str, Stamp]:
    match signature, numbers:
        case "y", [year]:
            stamp = Stamp("Y", year)
        case ("yn", [year, part]) | ("ny", [part, year]):
            stamp = Stamp("N", year, part)
        case ("yr", [year, part]) | ("ry", [part, year]):
            stamp = Stamp("Q", year, part)
        case ("ym", [year, part]) | ("my", [part, year]):
            stamp = Stamp("M", year, part)
        case "mn", [part, year] if sizes[1] == 2:
            stamp = Stamp("M", year, part)
        case "nm", [year, part] if sizes[0] == 2:
            stamp = Stamp("M", year, part)
        case "m" | "r", [part]:
            stamp = Stamp("M" if signature == "m" else "Q", NO_YEAR, part)
        case ("ymm", [_, first, last]) | ("mmy" | "mm", [first, last, *_]) if last == first + 1 or (
            last == first + 2 and last % 3 == 0
        ):
            year = numbers[signature.index("y")] if "y" in signature else NO_YEAR
            stamp = Stamp("M", year, first) if last == first + 1 else Stamp("Q", year, last // 3)
        case (
            ("ynn" | "ymn", [year, part, day])
            | ("nmy" | "nmn", [day, part, year])
            | ("mny" | "mnn", [part, day, year])
            | ("ynnynn", [_, _, _, year, part, day])
        ):
            stamp = Stamp("D", year, part, day)
        case "nny" | "nnn", [a, b, c]:
            year_last = {"dmy": Stamp("D", c, b, a), "mdy": Stamp("D", c, a, b)}
            year_first = (
                {"ymd": Stamp("D", a, b, c)} if signature == "nnn" and sizes[0] == 2 else {}
            )
            return (year_last if sizes[2] > 1 else {}) | year_first
        case _:
            return {}
    return {"": stamp}
