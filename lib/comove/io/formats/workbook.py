"""The sheets of an Excel workbook, as rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from comove._base.errors import InputError
from comove.io import _limits
from comove.io.cells.grid import Cell

# Cells, rows and strings all cost time. A document type can define text that multiplies.
_MOST_TAGS = 4 * _limits.WORKBOOK_CELLS
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# What holds no value, but can be vast or faulty: formatted empty cells and rows, and print ranges.
_EMPTY_ELEMENTS = (
    re.compile(rb'<(?:\w+:)?c(?= [^<>]*?\br=")[^<>]*(?:/>|>(?:<v ?/>|<v></v>)?</(?:\w+:)?c>)'),
    re.compile(rb'<(?:\w+:)?row(?= [^<>]*?\br=")[^<>]*(?:/>|></(?:\w+:)?row>)'),
    re.compile(rb"<(?:\w+:)?definedName [^<>]*(?:/>|>[^<]*</(?:\w+:)?definedName>)"),
)


class Sheet(NamedTuple):
    """A sheet's rows that hold something, with their numbers."""

    name: str
    is_hidden: bool
    rows: list[list[Cell]]
    numbers: list[int]


def sheets_of(data: bytes, wanted: str | None) -> tuple[list[str], list[Sheet]]:
    """Return the names of all sheets, and the cells of the one that is `wanted`, or of all."""
    read = _xlsx_sheets if data.startswith(b"PK") else _xls_sheets
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and drawings, never values.
            names, sheets, cells = [], [], 0
            for name, is_hidden, rows in read(data):
                names.append(name)
                if wanted in (None, name):
                    sheets.append(sheet := Sheet(name, is_hidden, [], []))
                    cells = _collect_rows(rows, sheet, cells)
            return names, sheets
    except InputError:
        raise
    except Exception as error:  # The libraries raise errors of every type on a damaged file.
        raise InputError(
            "The workbook is damaged, protected by a password, or of another kind: open it, and "
            "save it as .xlsx or CSV."
        ) from error


def _collect_rows(rows: Iterable[Iterable[Any]], sheet: Sheet, cells: int) -> int:
    for number, values in enumerate(rows, 1):
        row = list(values)
        _limits.check(cells := cells + len(row), _limits.CELLS, "cells")
        _limits.check(number, _limits.LINES, "lines")
        while row and row[-1] in (None, ""):
            row.pop()
        if row:
            sheet.rows.append(list(map(_cell, row)))
            sheet.numbers.append(number)
    width = max(map(len, sheet.rows), default=0)
    _limits.check(width * len(sheet.rows), _limits.CELLS, "cells")
    for row in sheet.rows:
        row += [""] * (width - len(row))
    return cells


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def _xlsx_sheets(data: bytes) -> Iterator[tuple[str, bool, Iterable[Iterable[Any]]]]:
    import openpyxl

    data, has_formulas = _without_empty_elements(data)
    stored, with_formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, not has_formulas)
    )
    for sheet, formula_sheet in zip(stored.worksheets, with_formulas.worksheets, strict=True):
        for each in (sheet, formula_sheet):
            each.reset_dimensions()  # Some programs state a wrong size.
        rows = (
            _cached_values(sheet, formula_sheet)
            if has_formulas
            else sheet.iter_rows(values_only=True)
        )
        yield sheet.title, sheet.sheet_state != "visible", rows


def _cached_values(sheet: Any, formula_sheet: Any) -> Iterator[list[Any]]:
    """Yield stored values, with a mark for a formula that no spreadsheet has yet worked out."""
    for cells, formulas in zip(sheet.iter_rows(), formula_sheet.iter_rows(), strict=True):
        for cell, formula in zip(cells, formulas, strict=True):
            if cell.value is None and formula.data_type == "f" and cell.data_type != "str":
                raise InputError(
                    f"Cell {formula.coordinate} of sheet {sheet.title!r} is a formula with no "
                    "stored result: open the workbook in a spreadsheet, and save it again."
                )
        yield [cell.value for cell in cells]


def _without_empty_elements(data: bytes) -> tuple[bytes, bool]:
    """Return a lighter workbook and whether it has formulas, or refuse one that is too large."""
    lighter = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(lighter, "w") as copy:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        _limits.check(size, _limits.UNPACKED_BYTES, "bytes when unpacked")
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", m.filename) for m in members):
            raise InputError(
                "The file is an archive but no Excel workbook: unpack it, or save the table as "
                ".xlsx or CSV."
            )
        tags, cells, has_formulas = 0, 0, False
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("Excel packs in no other way, and those are unbounded")
            with archive.open(member) as stream:
                part = stream.read(member.file_size)
            for pattern in _EMPTY_ELEMENTS if member.filename.endswith(".xml") else ():
                part = pattern.sub(b"", part)
            cells += part.count(b"<c ") + part.count(b"<c>")
            tags += part.count(b"<") - part.count(b"</")
            _limits.check(cells, _limits.WORKBOOK_CELLS, "cells")
            _limits.check(tags, _MOST_TAGS, "elements")
            has_formulas = has_formulas or bool(_FORMULA.search(part))
            copy.writestr(member.filename, part)
    return lighter.getvalue(), has_formulas


def _xls_sheets(data: bytes) -> Iterator[tuple[str, bool, Iterable[Iterable[Any]]]]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )
    for position in range(book.nsheets):
        sheet = book.sheet_by_index(position)
        yield sheet.name, bool(sheet.visibility), (map(value, row) for row in sheet.get_rows())
        book.unload_sheet(position)
