"""From bytes to text, and from text to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from comove._base.date_parser.stamps import readings
from comove._base.errors import InputError
from comove._base.messages import Say, option
from comove.io import _limits
from comove.io.cells.numbers import NUMBER, value_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_WESTERN = ("cp1252", "mac_roman", "cp850")
_USUAL = frozenset("äöüßéèêëàâçîïôùûœáíóúñìòÄÖÜÉÈÀÁÍÓÚÑ€£©°º§µ²³–—’“”…\u00a0")
_SEPARATORS = ("\t", ";", ",", "|")
_SAMPLE_LINES, _SAMPLE_WIDTH = 120, 2000
# A date whose month may be in any language.
_WORDS_AND_YEAR = re.compile(
    r"([0-9]{1,2}\.? )?[^0-9,;|\t]{3,18} [12][0-9]{3}|[12][0-9]{3}\.? [^0-9,;|\t]{3,18}"
)


def decode(data: bytes, encoding: str | None, say: Say) -> str:
    """Return the text of a file, with plain line ends."""
    chosen = encoding or _encoding(data, say)
    try:
        text = data.decode(chosen).rstrip("\0\x1a").lstrip("\ufeff")
    except UnicodeError:
        raise InputError(f"The file is not {chosen} text: set {option('encoding')}.") from None
    if "\0" in text:
        raise _not_a_table()
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _not_a_table() -> InputError:
    return InputError("The file is neither text nor a workbook: save it as CSV or as .xlsx.")


def _encoding(data: bytes, say: Say) -> str:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    even, odd = data[0:2000:2], data[1:2000:2]
    if max(even.count(0), odd.count(0)) > 0.6 * len(even) > 2 * min(even.count(0), odd.count(0)):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    if b"\0" in data.rstrip(b"\0"):
        raise _not_a_table()
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        guess = _legacy(data)
        say(f"Read the file as {guess} text. If letters look wrong, set {option('encoding')}.")
        return guess
    return "utf-8"


def _legacy(data: bytes) -> str:
    # A table has too few words for a statistical guess among the Western encodings.
    high = data.translate(None, bytes(range(128)))[:5000]
    shares = {
        name: sum(letter in _USUAL for letter in high.decode(name, "replace")) / len(high)
        for name in _WESTERN
        if "\ufffd" not in bytes(set(data) - set(range(128))).decode(name, "replace")
    }
    best = max(shares, key=shares.__getitem__)
    if re.search(rb"[\x80-\xff]{4}", data):  # Whole words of another script.
        from charset_normalizer import from_bytes

        words = re.findall(rb"[^\n]{0,40}?[\x80-\xff][^\n0-9]*", data[:100_000])
        if found := from_bytes(b"\n".join(words)).best():
            return found.encoding
    return best


def split(text: str, separator: str | None) -> tuple[list[list[str]], list[int], str]:
    """Return the rows, the line on which each begins, and the separator."""
    _limits.check(text.count("\n"), _limits.LINES, "lines")
    if re.match(r"\s*<(\?xml|!doctype|html|table|head|body)", text[:200], re.IGNORECASE):
        raise InputError("The file is a web page or XML: open it, and save the table as CSV.")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if separator != " ":
        _limits.check(text.count(separator), _limits.CELLS, "cells")
    rows, numbers, cells = [], [], 0
    for number, row in _rows(text, separator):
        _limits.check(cells := cells + len(row), _limits.CELLS, "cells")
        rows.append(row)
        numbers.append(number)
    return rows, numbers, separator


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator) for cell in row):
                raise csv.Error
            if row:
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} has a quote that is never closed, or a very long cell: correct it."
        ) from None


def _holds_rows(cell: str, separator: str) -> bool:
    lines = [line.split(separator) for line in cell.split("\n")[1:]]
    return any(len(line) > 1 and all(map(_is_data, line[-2:])) for line in lines)


def _is_data(cell: str) -> bool:
    cell = cell.strip(" \"'")
    return value_of(cell, frozenset()).kind == NUMBER or bool(readings(cell))


def _separator(text: str) -> str:
    """Choose the separator that leaves the most digits in cells that are numbers or dates."""
    lines = text.split("\n")
    lines = [line[:_SAMPLE_WIDTH] for line in lines[:: max(len(lines) // _SAMPLE_LINES, 1)]]
    scores = {}
    for mark in (*_SEPARATORS, " "):
        rows = [
            next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for line in lines
        ]
        cells = [cell for row in rows if len(row) > 1 for cell in row]
        cells = [cell for cell in cells if _is_data(cell) or _WORDS_AND_YEAR.fullmatch(cell)]
        # Spaces also stand inside labels, dates and numbers, so they must win clearly.
        scores[mark] = sum(map(str.isdigit, "".join(cells))) / (2 if mark == " " else 1)
    return max(scores, key=scores.__getitem__)
