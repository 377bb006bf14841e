"""Read a cell as a number, under both conventions for the decimal mark."""

import math
import re
from typing import NamedTuple

EMPTY, MISSING, NUMBER, TEXT = range(4)
#: How a number was written: in full, as 1.2K, as <1, or as a mark that stands for zero.
PLAIN, SCALED, BOUND, ZERO = range(4)

_MISSING_MARKS = re.compile(
    r"[-–—−.…*]+|[:/?x]|na|n/[ad]|n\.a\.?|nan|<na>|null|none|nd|n\.d\.|k\.a\.|s\.o\.|missing"
    r"|\((na|[xsd])\)|\[[xzcu]\]|#(n/[ad]|na|nv|name\?|(div/0|value|ref|num|null|wert)!)"
)
# The power of ten for which a suffix stands. A "b" is Eurostat's flag.
_SCALES = {
    "k": 3, "K": 3, "Tsd": 3, "m": 6, "M": 6, "mn": 6, "MM": 6, "Mio": 6, "B": 9, "bn": 9, "Bn": 9,
    "Mrd": 9, "T": 12, "tn": 12,
}  # fmt: skip
_PLAIN = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
# "k", "m" and "bn" are no flags: they would change the size of the number.
_FLAG = (
    r"(?P<flag>\s+(?!bn$)[bcdefinprsuz]{1,4}|\s+[EPR]|[pre]|\s*[*†‡¹²³]+"
    r"|\s*[(\[](?![kKmM][)\]]|bn)[A-Za-z]{1,3}[)\]]|\s*[(\[][0-9][)\]]|\s+[a-z]*[@|][A-Z])?"
)
_UNIT = r"[$€£¥%]"
_FORMATTED = re.compile(
    rf"(?P<bound><\s*)?(?P<open>\()?(?P<sign>[-+])?\s*(?P<before>{_UNIT})?\s*(?P<inner>-)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?\.?)"
    rf"(?:(?P<power>[eE][-+]?[0-9]+)| ?(?P<scale>{'|'.join(_SCALES)})\.?)?(?P<minus>-)?"
    rf"(?:\s*(?P<after>{_UNIT}))?(?(open)\)){_FLAG}"
)
_FLAGGED_MARK = re.compile(r":\s*([a-z]{0,4}(?:[@|][A-Z])?)")
_LOOKALIKES = str.maketrans("−–‐\u00a0\u202f\u2009’", "---   '")
_LONGEST = 400


def _digits_pattern(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or the Indian twos before a last three.
    grouped = rf"[1-9][0-9]{{0,2}}([{other}' ])(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)+)[0-9]{{3}}"
    return re.compile(rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_DIGITS_BY_DECIMAL_MARK = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Value(NamedTuple):
    """A cell's kind, its value with a decimal point and with a comma, and what stood beside it."""

    kind: int
    point: float = math.nan
    comma: float = math.nan
    flag: str = ""
    unit: str = ""
    form: int = PLAIN


def parse_cell(cell: str | float, missing: frozenset[str | float]) -> Value:
    """Read a cell. A value is NaN under a convention that cannot have written it."""
    if cell == "":
        return Value(EMPTY)
    if cell in missing:
        return Value(MISSING)
    if not isinstance(cell, str):
        found = Value(NUMBER, cell, cell)
    elif _PLAIN.fullmatch(cell):
        found = Value(NUMBER, float(cell), math.nan if "." in cell else float(cell))
    elif _MISSING_MARKS.fullmatch(cell.lower()):
        return Value(MISSING)
    elif marked := _FLAGGED_MARK.fullmatch(cell):
        return Value(MISSING, flag=marked[1])
    else:
        found = (
            _parse_formatted(cell.translate(_LOOKALIKES)) if len(cell) < _LONGEST else Value(TEXT)
        )
    if math.isinf(found.point) or math.isinf(found.comma):
        return Value(TEXT)
    return Value(MISSING) if found.point in missing or found.comma in missing else found


def missing_marks(texts: tuple[str, ...]) -> frozenset[str | float]:
    """Return a user's marks for missing values, each number among them also by its value."""
    values = [parse_cell(text, frozenset()).point for text in texts]
    return frozenset([*texts, *(value for value in values if not math.isnan(value))])


def _parse_formatted(text: str) -> Value:
    found = _FORMATTED.fullmatch(" ".join(text.split()))
    if not found:
        return Value(TEXT)
    signs = [found[name] for name in ("open", "sign", "inner", "minus") if found[name]]
    digits, values = found["digits"], []
    power = f"e{_SCALES[found['scale']]}" if found["scale"] else found["power"] or ""
    for mark, pattern in _DIGITS_BY_DECIMAL_MARK.items():
        bare = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".") + power
        values.append(float(bare) if pattern.fullmatch(digits) else math.nan)
    if len(signs) + bool(found["bound"]) > 1 or all(map(math.isnan, values)):
        return Value(TEXT)
    factor = 0.5 if found["bound"] else -1 if signs and signs != ["+"] else 1
    flag, unit = (found["flag"] or "").strip(" ()[]"), found["before"] or found["after"] or ""
    form = BOUND if found["bound"] else SCALED if found["scale"] else PLAIN
    return Value(NUMBER, factor * values[0], factor * values[1], flag, unit, form)
