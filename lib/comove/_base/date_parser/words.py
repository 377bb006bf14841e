"""The words of dates and headings. `languages` has the months of all other languages."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from babel import Locale

_LANGUAGES = ("en", "de", "de_AT", "fr", "es", "it")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


YEAR = _words("year years yr yyyy jahr jahre annee annees an ano anno anio")
QUARTER = _words("q qtr qrt quarter quarters quartal vj vierteljahr t trim trimestre")
QUARTER |= _words("kwartaal kwartal kvartal kv kvt tri ctvrtleti negyedev ceyrek triwulan")
MONTH = _words("m mm mo mon month months monat monate mois mes mese thang")
WEEK = _words("w wk week kw woche semaine semana settimana")
DAY = _words("dd day tag jour dia giorno")
HALF = _words("h s half sem semester semestre halbjahr hj")
DATE = _words("date dates datum stichtag fecha data ds")
PERIOD = _words("time period periode periodo zeit zeitraum tempo timestamp datetime")
WHOLE_YEAR = YEAR | _words("annual annuel anual annuale")
#: What the bare numbers under a heading count, beside a column of years.
UNIT_HEADINGS = {
    word: unit
    for unit, words in {
        "N": PERIOD,
        "M": MONTH | _words("maand maned manad kuukausi miesiac mesic mesiac honap luna ay bulan"),
        "Q": QUARTER,
        "W": WEEK | _words("uge uke vecka viikko tydzien tyden hafta"),
        "D": DAY | _words("dag paiva dzien gun"),
    }.items()
    for word in words
} | {"месяц": "M", "月": "M", "月份": "M", "квартал": "Q", "季度": "Q"}

_TIME = (YEAR | QUARTER | MONTH | WEEK | DAY | DATE | PERIOD) - _words("q t m w")
_WITH_TIME = _words("observation obs ref reference end ending start of calendar labels codes")

ENDING = re.compile(r"\b(end(s|ed|ing)?|ende|fin|to$)\b")
STARTING = re.compile(r"\b(start|begin|commenc|anfang|debut|from\b)")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff]")
_CONTROLS = re.compile(r"\s*[\x00-\x1f\x7f-\x9f\u2028\u2029][\s\x00-\x1f\x7f-\x9f]*")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# How spreadsheets are told that something is text.
_GUARDED = re.compile(r"=\"([^\"]*)\"|'([-=+@].*)")


def tidy(text: str) -> str:
    """Drop what cannot be seen in a cell, and give each character one spelling."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)
    if not text.isprintable():
        text = _CONTROLS.sub(" ", _INVISIBLE.sub("", text))
    text = text.strip()
    guarded = _GUARDED.fullmatch(text) if text[:1] in "='" else None
    return (guarded[1] or guarded[2] or "").strip() if guarded else text


def fold(text: str) -> str:
    """Drop case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", plain)  # Korean syllables had come apart too.


def heading(text: str) -> str:
    """Reduce a heading to its plain words."""
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def is_time(text: str) -> bool:
    """Say if a heading names a date or a part of one."""
    words = set(heading(text.rpartition("\\")[2]).split())
    return bool(words & _TIME) and words <= _TIME | _WITH_TIME


def has_time(text: str) -> bool:
    """Say if any word of a heading names a date or a part of one."""
    return bool(set(heading(text).split()) & _TIME)


@cache
def months() -> dict[str, int]:
    """Return the months' names in English, German, French, Spanish and Italian."""
    names = [
        (fold(name), number)
        for language in _LANGUAGES
        for number, name in Locale.parse(language).months["format"]["wide"].items()
    ]
    return with_prefixes([*names, ("mrz", 3), ("maerz", 3), ("setiembre", 9)])


def count_months(text: str) -> int:
    """Count the words that name a month."""
    return sum(word in months() for word in heading(text).split())


@cache
def month_name(number: int) -> str:
    """Return a month's name in English. The count goes round, so that 0 is December."""
    return str(Locale("en").months["format"]["wide"][(number - 1) % 12 + 1])


def with_prefixes(names: Collection[tuple[str, int]]) -> dict[str, int]:
    """Return the month for each name, and for each start of a name that fits only one."""
    fits: dict[str, set[int]] = {}
    for name, number in names:
        for length in range(3, len(name)):
            fits.setdefault(name[:length], set()).add(number)
    return {start: own.pop() for start, own in fits.items() if len(own) == 1} | dict(sorted(names))


@cache
def weekdays() -> frozenset[str]:
    """Return the names of the days, and their abbreviations."""
    days = [Locale.parse(language).days["format"] for language in _LANGUAGES]
    names = [
        name for day in days for size in ("wide", "abbreviated") for name in day[size].values()
    ]
    return frozenset(map(heading, names))
