"""From bytes to text, and from text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator

from bs4 import UnicodeDammit

from comove._base.date_parser.stamps import parse_label
from comove._base.errors import InputError
from comove._base.messages import Say, option
from comove.io import _limits
from comove.io.cells.numbers import NUMBER, parse_cell

_SEPARATORS = ("\t", ";", ",", "|")
_SAMPLE_LINES, _SAMPLE_WIDTH = 120, 2000
# A date whose month may be in any language.
_WORDS_AND_YEAR = re.compile(
    r"([0-9]{1,2}\.? )?[^0-9,;|\t]{3,18} [12][0-9]{3}|[12][0-9]{3}\.? [^0-9,;|\t]{3,18}"
)


def decode(data: bytes, encoding: str | None, say: Say) -> str:
    """Return the text of a file, with plain line ends."""
    if encoding is None:
        # Given no bytes at all, it logs a warning about characters that it could not decode.
        decoded = UnicodeDammit(data or b"\n", user_encodings=["utf-8", "cp1252"])
        text, guess = decoded.unicode_markup or "", decoded.original_encoding or "utf-8"
        if not guess.startswith("utf"):
            say(f"Read the file as {guess} text. If letters look wrong, set {option('encoding')}.")
    else:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            raise InputError(
                f"The file is not {encoding} text: set {option('encoding')}."
            ) from None
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(
            "The file is neither text nor a workbook: save it as CSV or as .xlsx or, if it is "
            f"UTF-16 with no byte-order mark, set {option('encoding')} to utf-16-le."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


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
    return parse_cell(cell, frozenset()).kind == NUMBER or bool(parse_label(cell))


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
