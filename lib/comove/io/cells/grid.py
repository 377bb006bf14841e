"""A file's cells, each distinct one read once, and where they stood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from comove._base.date_parser.agencies import Agency, agency_of
from comove._base.date_parser.words import tidy
from comove._base.errors import InputError
from comove.io import _limits
from comove.io._options import Options
from comove.io.cells.numbers import EMPTY, NUMBER, TEXT, ZERO, Value, missing_marks, parse_cell

#: Text, or a number that a workbook stored as such.
Cell: TypeAlias = str | float
Array: TypeAlias = NDArray[Any]

#: Headings for a table that is rearranged. They follow the empty cell in every vocabulary.
LONG_FORM_HEADINGS = ("month", "quarter", "value")


class NoTableError(InputError):
    """Nothing in the cells looks like series, as in a workbook's sheet of notes."""


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The distinct cells: their texts, and the fields of `Value` for each."""

    text: Array
    kind: Array
    point: Array
    comma: Array
    flag: Array
    unit: Array
    form: Array


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as positions in a vocabulary, without the empty rows and columns.

    Position 0 stands for a cell beyond the end of its line.
    """

    codes: Array
    vocabulary: Vocabulary
    row_numbers: Array
    column_numbers: Array
    agency: Agency
    nouns: tuple[str, str] = ("line", "column")

    @classmethod
    def of(cls, rows: Sequence[Sequence[Cell]], numbers: Sequence[int], options: Options) -> "Grid":
        """Read rows of any lengths; `numbers` has the line on which each began."""
        lengths = np.array([len(row) for row in rows], dtype=int)
        width = int(lengths.max(initial=0))
        _limits.check(len(rows) * width, _limits.CELLS, "cells")
        flat = np.array([cell for row in rows for cell in row], dtype=object)
        found, distinct = pd.factorize(flat)
        codes = np.zeros((len(rows), width), dtype=np.int32)
        codes[np.arange(width) < lengths[:, None]] = found + 1 + len(LONG_FORM_HEADINGS)
        cells = ["", *LONG_FORM_HEADINGS, *(tidy(c) if isinstance(c, str) else c for c in distinct)]
        vocabulary, agency = _vocabulary(cells, options)
        filled = vocabulary.kind[codes] != EMPTY
        if not filled.any():
            raise NoTableError("The file is empty: save the series in it, with their dates.")
        down, across = filled.any(axis=1), filled.any(axis=0)
        places = np.asarray(numbers)[down], np.flatnonzero(across) + 1
        return cls(codes[down][:, across], vocabulary, *places, agency)

    def transposed(self) -> "Grid":
        """Exchange rows and columns."""
        return replace(
            self,
            codes=self.codes.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            nouns=(self.nouns[1], self.nouns[0]),
        )

    def texts(self, rows: Any, columns: Any) -> Array:
        """Return the texts of some cells, indexed as an array is."""
        return self.vocabulary.text[self.codes[rows, columns]]

    def periods(self, column: int) -> Array:
        """Return a column's texts, with the agency's codes for periods in a usual spelling."""
        if not self.agency.periods:
            return self.texts(slice(None), column)
        codes, distinct = pd.factorize(self.texts(slice(None), column))
        return np.array([self.agency.period(text) for text in distinct], dtype=object)[codes]

    def above(self, row: int, column: int) -> str:
        """Return the nearest text above a cell."""
        return next(filter(None, self.texts(slice(row), column)[::-1]), "")

    def kinds(self, rows: Any, columns: Any) -> Array:
        """Return the kinds of some cells."""
        return self.vocabulary.kind[self.codes[rows, columns]]

    @cached_property
    def numbers_by_row(self) -> Array:
        """How many cells of each row are numbers."""
        return (self.vocabulary.kind[self.codes] == NUMBER).sum(axis=1)

    def row(self, position: int) -> str:
        """Name a row as the user knows it."""
        return f"{self.nouns[0]} {self.row_numbers[position]}"

    def column(self, position: int) -> str:
        """Name a column as the user knows it."""
        return f"{self.nouns[1]} {self.column_numbers[position]}"


def _vocabulary(cells: list[Cell], options: Options) -> tuple[Vocabulary, Agency]:
    missing = missing_marks(options.missing)
    texts = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in cells]
    values = [parse_cell(cell, missing) for cell in cells]
    agency = agency_of(t for t, value in zip(texts, values, strict=True) if value.kind == TEXT)
    if zeros := {*agency.zeros, *options.zero} - {"", *options.missing}:
        zero = Value(NUMBER, 0, 0, form=ZERO)
        values = [zero if t in zeros else value for t, value in zip(texts, values, strict=True)]
    types = (object, np.int8, float, float, object, object, np.int8)
    return Vocabulary(*map(np.array, (texts, *zip(*values, strict=True)), types)), agency
