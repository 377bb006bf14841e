"""What statistical offices do in their own way, and how their files are known."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

# Eurostat's letters, which many others use too.
_USUAL_FLAGS = {
    "b": "break in the series", "c": "confidential", "d": "definition differs", "e": "estimated",
    "f": "forecast", "p": "provisional", "r": "revised", "u": "low reliability",
}  # fmt: skip
#: SDMX's "A" is a normal value, and no flag.
NO_FLAG = ("", "A")


@dataclass(frozen=True)
class Agency:
    """An office's habits. The patterns are regular expressions, for which a cell is a line.

    Attributes
    ----------
    signs, unless : str
        A file is this office's if it has the first pattern and not the second.
    zeros : tuple of str
        Marks that stand for zero.
    flags : mapping
        What each letter beside a value means.
    periods : mapping
        Patterns of its codes for periods, and their usual spelling.
    lists_series : bool
        Whether such a sheet only describes the series on other sheets.
    """

    name: str = ""
    signs: str = ""
    unless: str = ""
    zeros: tuple[str, ...] = ()
    flags: Mapping[str, str] = field(default_factory=_USUAL_FLAGS.copy)
    periods: Mapping[str, str] = field(default_factory=dict)
    lists_series: bool = False

    def period(self, text: str) -> str:
        """Spell a code for a period as others do."""
        for code, spelling in self.periods.items():
            if found := re.fullmatch(code, text, re.IGNORECASE):
                return found.expand(spelling)
        return text


AGENCIES = (
    Agency(
        "Destatis",
        signs=r"^GENESIS|^Tab(el)?le: \d{5}-\d{4}|^(Statistik_Code|statistics_code)$"
        r"|(©|\(C\)).{0,12}(Statistisches (Bundes|Landes)amt|Federal Statistical Office|Destatis)",
        zeros=("-", "–"),
        flags={"e": "final", "p": "provisional", "r": "revised", "s": "estimated"},
    ),
    Agency(
        "Statistics Netherlands",
        # In German, KW is a week.
        signs=r"^\d{4}(JJ00|MM\d\d)$|^Perioden$|^(Bron|Source): CBS|KW04\n(.*\n){0,40}\d{4}KW01$",
        unless=r"^\d{4}KW(0[5-9]|[1-5]\d)$",
        periods={r"(\d{4})[JS]J00": r"\1", r"(\d{4})KW0([1-4])": r"\1Q\2"},
    ),
    Agency(
        "the Nordic offices",
        signs=r"^\d{4}(K[1-4]|[UV]\d\d)$",
        periods={r"(\d{4})K([1-4])": r"\1Q\2", r"(\d{4})[UV](\d\d)": r"\1W\2"},
    ),
    Agency(
        "the Bureau of Labor Statistics",
        # The period after a year's last is its average.
        signs=r"^(\d{4}[- ]?)?(M13|Q05|S03)$|^series_id$",
        periods={r"(\d{4})[- ]?(M13|Q05|S03|A01)": r"\1", "M13|Q05|S03|A01": "annual"},
    ),
    Agency(
        "the Australian Bureau of Statistics", signs="^Data Item Description$", lists_series=True
    ),
)


def agency_of(texts: Iterable[str]) -> Agency:
    """Return the office that a file's words show, or one with the usual habits."""
    lines = "\n".join(texts)

    def has(pattern: str) -> bool:
        return bool(pattern and re.search(pattern, lines, re.MULTILINE))

    return next((each for each in AGENCIES if has(each.signs) and not has(each.unless)), Agency())
