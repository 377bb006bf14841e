"""Find months named in any language that Babel knows, and rename them in English.

A word alone does not tell the month: listopad is November in Polish, and October in Croatian. So
one language must explain a whole row or column.
"""

import pickle
import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from babel import localedata

from comove.io._messages import Say, quote
from comove.io.cells import words as _words
from comove.io.cells.grid import Array, Grid
from comove.io.cells.numbers import MISSING, TEXT

_DEEPEST, _SAMPLE, _MOST_WORDS = 100, 500, 40
_TOKEN = re.compile(r"\d+|[^\d\s.,/'’*_:()–-]+")
# Words for "of" and "year" inside dates. Those of one or two letters need no list.
_FILLERS = ("del", "года", "року", "gada")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def in_english(grid: Grid, say: Say) -> Grid | None:
    """Return the grid with its months renamed, or None if it has none in another language."""
    # "2019 sie" looks like a number with flags, and X like a missing value.
    has_letters = np.isin(grid.words.kind, (TEXT, MISSING)) | (grid.words.flag != "")
    lines = [
        pd.unique(own[has_letters[own]])
        for own in (*grid.codes[:_DEEPEST], *grid.codes.T[:_DEEPEST])
    ]
    found = [_months_in(grid.words.text[codes[:_SAMPLE]]) for codes in lines]
    codes, months = max(zip(lines, found, strict=True), key=lambda pair: len(pair[1]))
    foreign = {word for word, month in months.items() if month != _words.months().get(word)}
    if not foreign:
        return None
    texts = grid.words.text.copy()
    example = next(text for text in texts[codes] if _word(text) in foreign)
    say(f"Read {quote(example)} as {quote(_renamed(example, months))}, and so on.")
    texts[codes] = [_renamed(text, months) for text in texts[codes]]
    return replace(grid, words=replace(grid.words, text=texts))


def _months_in(cells: Array) -> dict[str, int]:
    """Return the months that a line names. The more numbers beside a word, the fewer will do."""
    numbers = Counter(len(re.findall(r"\d+", cell)) for cell in cells if len(_word(cell)) > 2)
    fewest = 1 if numbers[2] > 4 else 3 if numbers[1] > 2 else 4
    return _months_among(list(dict.fromkeys(filter(None, map(_word, cells)))), fewest)


def _months_among(words: list[str], fewest: int) -> dict[str, int]:
    """Return the months in the language that finds most, if they are in order or all there."""
    if not fewest <= len(words) <= _MOST_WORDS or all(word in _words.months() for word in words):
        return {}
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for word in words:
        for language, month in _dictionary().get(word, {}).items():
            found[language][word] = month
    most = max(map(len, found.values()), default=0)
    best = [own for own in found.values() if len(own) == most >= fewest and _is_calendar(own)]
    best = [own for own in best if "v" in own or not {*own} <= {*_ROMAN}]  # I to IV are quarters.
    return best[0] if best and all(own == best[0] for own in best) else {}


def _is_calendar(months: dict[str, int]) -> bool:
    steps = Counter(np.diff(list(months.values())) % 12)
    step, times = steps.most_common(1)[0] if steps else (1, 0)
    is_in_order = step in (1, 2, 3, 9, 10, 11) and times >= 0.7 * steps.total()
    return is_in_order or len(set(months.values())) == 12


def _name_in(tokens: list[str]) -> list[str]:
    words = [token for token in tokens if not token.isdigit()]
    return [word for word in words if len(word) > 2 and word not in _FILLERS] or words


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(_words.fold(text[:60]).replace("ı", "i"))


def _word(text: str) -> str:
    """Return what may be a month's name in a cell."""
    return " ".join(_name_in(_tokens(text)))


def _renamed(text: str, months: dict[str, int]) -> str:
    if not (month := months.get(_word(text))):
        return text
    tokens = _tokens(text)
    at = tokens.index(_name_in(tokens)[0])
    before, after = (filter(str.isdigit, part) for part in (tokens[:at], tokens[at:]))
    return " ".join([*before, _words.month_name(month), *after])


@cache
def _dictionary() -> dict[str, dict[str, int]]:
    """Return, for each name of a month and each start of one, its month in each language."""
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for month, numeral in enumerate(_ROMAN, 1):
        found[numeral]["Roman"] = month
    for language in localedata.locale_identifiers():
        # A Locale would keep all of a language's data in memory, and take five times as long.
        data = pickle.loads(Path(localedata.resolve_locale_filename(language)).read_bytes())
        names = {
            (_word(name), month)
            for widths in data.get("months", {}).values()
            for width, own in widths.items()
            if width != "narrow" and isinstance(own, dict)
            for month, name in own.items()
            if isinstance(name, str) and not re.search(r"\d", name)
        }
        for start, month in _words.with_starts(names).items():
            found[start][language] = month
    return found
