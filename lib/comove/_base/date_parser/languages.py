"""Find months named in any language that Babel knows, and rename them in English.

A word alone does not tell the month: listopad is November in Polish, and October in Croatian. So
one language must explain a whole row or column.
"""

import pickle
import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

import numpy as np
from babel import localedata

from comove._base.date_parser import words

_SAMPLE, _MOST_WORDS = 500, 40
_TOKEN = re.compile(r"\d+|[^\d\s.,/'’*_:()–-]+")
# Words for "of" and "year" inside dates. Those of one or two letters need no list.
_FILLERS = ("del", "года", "року", "gada")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def months_in(cells: np.ndarray) -> dict[str, int]:
    """Return the months that distinct cells name. With numbers beside them, fewer names will do."""
    cells = cells[:_SAMPLE]
    numbers = Counter(len(re.findall(r"\d+", cell)) for cell in cells if len(_word(cell)) > 2)
    fewest = 1 if numbers[2] > 4 else 3 if numbers[1] > 2 else 4
    return _months_among(list(dict.fromkeys(filter(None, map(_word, cells)))), fewest)


def _months_among(names: list[str], fewest: int) -> dict[str, int]:
    """Return the months in the language that finds most, if they are in order or all there."""
    if not fewest <= len(names) <= _MOST_WORDS or all(name in words.months() for name in names):
        return {}
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        for language, month in _dictionary().get(name, {}).items():
            found[language][name] = month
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
    names = [token for token in tokens if not token.isdigit()]
    return [name for name in names if len(name) > 2 and name not in _FILLERS] or names


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(words.fold(text[:60]).replace("ı", "i"))


def _word(text: str) -> str:
    """Return what may be a month's name in a cell."""
    return " ".join(_name_in(_tokens(text)))


def is_foreign(text: str, months: dict[str, int]) -> bool:
    """Say if a cell names one of `months` by a word that the parser would not read as that."""
    word = _word(text)
    return word in months and months[word] != words.months().get(word)


def in_english(text: str, months: dict[str, int]) -> str:
    """Return a cell with its month's name translated."""
    if not (month := months.get(_word(text))):
        return text
    tokens = _tokens(text)
    at = tokens.index(_name_in(tokens)[0])
    before, after = (filter(str.isdigit, part) for part in (tokens[:at], tokens[at:]))
    return " ".join([*before, words.month_name(month), *after])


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
        for start, month in words.with_prefixes(names).items():
            found[start][language] = month
    return found
