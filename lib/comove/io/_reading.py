"""Open a file, find out from its content what it is, and read the series in it."""

import gzip
import io
import os
import zlib
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from comove._base.arguments import one_of
from comove._base.errors import InputError, naming
from comove._base.messages import Say, option, quote, some
from comove._base.notices import Notice, carries_notices, notify
from comove.io import _limits
from comove.io._options import Options, as_texts
from comove.io.cells.grid import Grid, NoTableError
from comove.io.formats import jsonstat, workbook
from comove.io.formats.text import decode, split
from comove.io.layout.series import SeriesAndFlags, series_in

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, eq=False)
class Reading:
    """What `read_file` returns.

    Attributes
    ----------
    frame : DataFrame
        The series, as from `comove.read_series`.
    flags : DataFrame
        The ``series``, ``period`` and ``flag`` of each value that carried one.
    notices : tuple of Notice
        What was left out, assumed or flagged.
    """

    frame: pd.DataFrame = field(repr=False)
    flags: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...]


@carries_notices
def read_series(source: Source, **options: Any) -> pd.DataFrame:
    """Read the time series in a CSV, TSV, Excel or JSON-stat file, however it is laid out.

    Whatever is left out, assumed or flagged gets a `comove.Notice`. A file that can be read in two
    ways raises `InputError`, which names the option that settles it.

    Parameters
    ----------
    source : path or open file
    **options
        Those of `comove.io.read_file`.

    Returns
    -------
    DataFrame
        Float columns on a PeriodIndex, oldest first. Gaps stay in the calendar as NaN.

    Examples
    --------
    >>> import io
    >>> import comove as cm
    >>> file = io.StringIO("Monat;Umsatz\\nFeb 2024;1.250,5\\nJan 2024;980,0")
    >>> cm.read_series(file)["Umsatz"].to_dict()
    {Period('2024-01', 'M'): 980.0, Period('2024-02', 'M'): 1250.5}
    """
    reading = read_file(source, **options)
    notify(*reading.notices)
    return reading.frame


def read_file(
    source: Source,
    *,
    series: str | Iterable[str] | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    frequency: str | None = None,
    decimal: str | None = None,
    missing: str | Iterable[str] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    fiscal_year: str | None = None,
    timezone: str | None = None,
    aggregate: str | None = None,
    by: str | None = None,
    zero: str | Iterable[str] | None = None,
) -> Reading:
    """Read a file as `comove.read_series` does, but return its flags and notices with it.

    Parameters
    ----------
    source : path or open file
    series : str or list of str, optional
        Keep only these, in this order.
    sheet : str, optional
        A workbook's sheet, by name. Needed if several hold series.
    date_column : str, optional
        The heading of the dates. By default, those that tell the most periods apart.
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 01/02/2017. By default, the only order that gives a regular series.
    frequency : {"annual", "quarterly", "monthly", "weekly", "daily", "weekdays"}, optional
        Which rows to read, or what the dates stand for. With `aggregate`, the periods to make.
    decimal : {".", ","}, optional
    missing : str or list of str, optional
        More marks for a missing value, such as ``"-999"``.
    separator : str, optional
        One character, or ``"tab"``.
    encoding : str, optional
    fiscal_year : str, optional
        Such as ``"ending-june"``, if the year 2019 ends in June 2019, or ``"starting-april"``.
    timezone : str, optional
        Such as ``"Asia/Tokyo"``: where times that were saved in UTC get their day.
    aggregate : {"sum", "mean"}, optional
        Combine the rows of each period, as for a list of sales.
    by : str, optional
        With `aggregate`, the heading of a column that names each row's series.
    zero : str or list of str, optional
        Marks that stand for zero, such as ``"-"``.

    Returns
    -------
    Reading
    """
    options = Options(
        series=as_texts(series),
        sheet=sheet,
        date_column=date_column,
        date_order=date_order,
        frequency=frequency,
        fiscal_year=fiscal_year,
        timezone=timezone,
        aggregate=aggregate,
        by=by,
        decimal=decimal,
        missing=as_texts(missing),
        zero=as_texts(zero),
        separator="\t" if separator in ("tab", r"\t") else separator,
        encoding=encoding,
    )
    notices: list[str] = []
    is_path = isinstance(source, str | os.PathLike)
    with naming(" ".join(str(source).splitlines())) if is_path else nullcontext():
        try:
            frame, flags = _read(_content(source), options, notices.append)
        except NoTableError as error:
            raise InputError(str(error)) from None
    return Reading(frame, flags, tuple(Notice(text, "reading") for text in notices))


def _content(source: Source) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(os.path.expanduser(source)).open("rb") as file:  # noqa: PTH111
                _limits.check(os.fstat(file.fileno()).st_size, _limits.BYTES, "bytes")
                return _content(file)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot open it ({reason}): give the path of a file.") from None
    if not hasattr(source, "read"):
        raise InputError(f"source is a {type(source).__name__}: give a path or an open file.")
    data = source.read(_limits.BYTES + 1)
    _limits.check(len(data), _limits.BYTES, "bytes")
    if isinstance(data, bytes) and data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_limits.BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("The packed file is damaged: download it again.") from None
        _limits.check(len(data), _limits.BYTES, "bytes when unpacked")
    return data


def _read(data: bytes | str, options: Options, say: Say) -> SeriesAndFlags:
    if isinstance(data, bytes) and data.startswith(_WORKBOOKS):
        return _read_workbook(data, options, say)
    if options.sheet is not None:
        raise InputError(f"The file is no workbook: leave out {option('sheet')}.")
    if isinstance(data, str):
        text = decode(data.encode("utf-8", "replace"), "utf-8", say)
    else:
        text = decode(data, options.encoding, say)
    if text.lstrip()[:2].replace("\n", " ") in ('{"', "{ ", "[{", "[ "):
        cells = jsonstat.rows_of(text)
        grid = Grid.of(cells, range(len(cells)), options)
        return series_in(grid, options, ",", say)
    rows, numbers, separator = split(text, options.separator)
    return series_in(Grid.of(rows, numbers, options), options, separator, say)


def _read_workbook(data: bytes, options: Options, say: Say) -> SeriesAndFlags:
    names, sheets = workbook.sheets_of(data, options.sheet)
    if options.sheet is not None:
        one_of("sheet", options.sheet, names)
    tables: dict[str, tuple[SeriesAndFlags | InputError, list[str]]] = {}
    nothing = NoTableError(f"No visible sheet holds series: name one with {option('sheet')}.")
    for sheet in sheets:
        if sheet.is_hidden and options.sheet is None:
            continue
        notices: list[str] = []
        try:
            grid = Grid.of(sheet.rows, sheet.numbers, options)
            if grid.agency.lists_series and options.sheet is None and len(sheets) > 1:
                continue
            tables[sheet.name] = series_in(grid, options, "", notices.append), notices
        except NoTableError as error:
            nothing = error if sheet.rows or len(sheets) == 1 else nothing
        except InputError as error:
            tables[sheet.name] = error, notices
    tables = {
        name: own for name, own in tables.items() if not _is_table_of_contents(own[0])
    } or tables
    if not tables:
        raise nothing
    if len(tables) > 1:
        raise InputError(
            f"Several sheets hold series ({some(list(tables), quote, 12)}): choose one with "
            f"{option('sheet')}."
        )
    ((name, (found, notices)),) = tables.items()
    if isinstance(found, InputError):
        raise InputError(f"Sheet {quote(name)}: {found}") if len(names) > 1 else found
    if others := [sheet.name for sheet in sheets if sheet.name != name and sheet.rows]:
        say(f"Read sheet {quote(name)}, and left out {some(others, quote)}.")
    for message in notices:
        say(message)
    return found


def _is_table_of_contents(found: SeriesAndFlags | InputError) -> bool:
    """Say if a sheet gave one value for each series, as a list of contents with dates does."""
    return not isinstance(found, InputError) and bool(found[0].count().max() == 1)
