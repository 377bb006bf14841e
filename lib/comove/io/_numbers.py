"""Read a cell as a number, under both conventions for the decimal mark."""

import math
import re
from typing import NamedTuple

EMPTY, MISSING, NUMBER, TEXT = range(4)

_MARKS = frozenset(
    [
        ":",
        ".",
        "..",
        "...",
        "....",
        "…",
        "-",
        "--",
        "---",
        "–",
        "—",
        "−",
        "/",
        "?",
        "*",
        "x",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "<na>",
        "null",
        "none",
        "nd",
        "n.d.",
        "n/d",
        "k.a.",
        "s.o.",
        "missing",
        "(na)",
        "(x)",
        "[x]",
        "[z]",
        "[c]",
        "[u]",
        "(s)",
        "(d)",
        "#n/a",
        "#na",
        "#nv",
        "#n/d",
        "#div/0!",
        "#value!",
        "#ref!",
        "#num!",
        "#name?",
        "#null!",
        "#wert!",
    ]
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
# "k", "m" and "bn" are no flags: they would change the size of the number.
_FLAG = (
    r"(?P<flag>\s+(?!bn$)[bcdefinprsuz]{1,4}|\s+[EPR]|[pre]|\s*[*†‡¹²³]+"
    r"|\s*[(\[](?![kKmM][)\]]|bn)[A-Za-z]{1,3}[)\]]|\s*[(\[][0-9][)\]]|\s+[a-z]*[@|][A-Z])?"
)
_UNIT = r"[$€£¥%]"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])?\s*(?P<before>{_UNIT})?\s*(?P<inner>-)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?\.?)(?P<power>[eE][-+]?[0-9]+)?(?P<minus>-)?"
    rf"(?:\s*(?P<after>{_UNIT}))?(?(open)\)){_FLAG}"
)
_FLAGGED_MARK = re.compile(r":\s*([a-z]{0,4}(?:[@|][A-Z])?)")
_LOOKALIKES = str.maketrans("−–‐\u00a0\u202f\u2009’", "---   '")
_LONGEST = 400


def _convention(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or the Indian twos before a last three.
    grouped = rf"[1-9][0-9]{{0,2}}([{other}' ])(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)+)[0-9]{{3}}"
    return re.compile(rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_CONVENTIONS = {".": _convention(".", ","), ",": _convention(",", ".")}


class Value(NamedTuple):
    """A cell's kind, its value with a decimal point and with a comma, and what stood beside it."""

    kind: int
    point: float = math.nan
    comma: float = math.nan
    flag: str = ""
    unit: str = ""


def value_of(cell: str | float, missing: frozenset[str | float]) -> Value:
    """Read a cell. A value is NaN under a convention that cannot have written it."""
    if cell == "":
        return Value(EMPTY)
    if cell in missing:
        return Value(MISSING)
    if not isinstance(cell, str):
        found = Value(NUMBER, cell, cell)
    elif _PLAIN.fullmatch(cell):
        found = Value(NUMBER, float(cell), math.nan if "." in cell else float(cell))
    elif cell.lower() in _MARKS:
        return Value(MISSING)
    elif marked := _FLAGGED_MARK.fullmatch(cell):
        return Value(MISSING, flag=marked[1])
    else:
        found = _dressed(cell.translate(_LOOKALIKES)) if len(cell) < _LONGEST else Value(TEXT)
    if math.isinf(found.point) or math.isinf(found.comma):
        return Value(TEXT)
    return Value(MISSING) if found.point in missing or found.comma in missing else found


def marks(texts: tuple[str, ...]) -> frozenset[str | float]:
    """Return a user's marks for missing values, each number among them also by its value."""
    values = [value_of(text, frozenset()).point for text in texts]
    return frozenset([*texts, *(value for value in values if not math.isnan(value))])


def _dressed(text: str) -> Value:
    found = _DRESSED.fullmatch(" ".join(text.split()))
    if not found:
        return Value(TEXT)
    signs = [found[name] for name in ("open", "sign", "inner", "minus") if found[name]]
    digits, values = found["digits"], []
    for mark, pattern in _CONVENTIONS.items():
        bare = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".") + (found["power"] or "")
        values.append(float(bare) if pattern.fullmatch(digits) else math.nan)
    if len(signs) > 1 or all(map(math.isnan, values)):
        return Value(TEXT)
    sign = -1 if signs and signs != ["+"] else 1
    flag, unit = (found["flag"] or "").strip(" ()[]"), found["before"] or found["after"] or ""
    return Value(NUMBER, sign * values[0], sign * values[1], flag, unit)
