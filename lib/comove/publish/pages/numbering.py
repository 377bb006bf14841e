"""The numbers that the rendered pages give their figures, tables, equations and exercises."""

import re
from pathlib import Path

# An element with its label, or the number that comes first inside it.
_PART = re.compile(
    r'<(?:figure|table|div) class="[^"]*" id="(?:equation-)?([\w-]+)"'
    r'|<span class="caption-number">([^<]+)|<span class="eqno">\(([\d.]+)\)'
)
_SOLUTION = re.compile(r'(Solution to<a [^>]*href="#([\w-]+)">) Exercise \d+')


def read_numbers(pages: Path) -> dict[str, str]:
    """Return what a site's chapters call each label: "Table 6.3", or "6.1" for an equation."""
    numbers: dict[str, str] = {}
    for page in sorted((pages / "notebooks").glob("*.html")):
        label = ""
        for opened, caption, equation in _PART.findall(page.read_text(encoding="utf-8")):
            if label and not opened:
                numbers[label] = equation or caption.strip().replace("Fig.", "Figure")
            label = opened
    return numbers


def number_solutions(page: Path) -> None:
    """On the page of a chapter that is rendered alone, give each solution its exercise's number.

    The exercises keep the chapter's number by a format, which sphinx-exercise's solutions ignore.
    """
    numbers = read_numbers(page.parent.parent)

    def renumbered(found: re.Match[str]) -> str:
        return f"{found[1]} {numbers[found[2]]}" if found[2] in numbers else found[0]

    text = _SOLUTION.sub(renumbered, page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")
