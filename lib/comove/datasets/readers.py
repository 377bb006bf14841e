"""Turn each data set's files into a frame."""

import csv
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

# The ONS code, then the 0-based columns of the German and the French file. Those two files have
# no header: the book's data page says how their columns were identified.
_INDUSTRIES = {
    "Basic metals": ("K26C", 288, 262),
    "Fabricated metals": ("K26F", 292, 265),
    "Chemicals": ("K25V", 285, 85),
    "Electrical": ("K26L", 290, 270),
    "Electricity and gas": ("K274", 270, 252),
    "Machinery": ("K26N", 295, 268),
    "Food": ("K257", 264, 1),
    "Vehicles": ("K26P", 301, 273),
}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

# The four countries of the ICA paper come first, in its order.
_COUNTRIES = {
    "FR": "France", "DE": "Germany", "IT": "Italy", "ES": "Spain", "AT": "Austria",
    "BE": "Belgium", "BA": "Bosnia and Herzegovina", "BG": "Bulgaria", "HR": "Croatia",
    "CY": "Cyprus", "CZ": "Czechia", "DK": "Denmark", "EE": "Estonia", "FI": "Finland",
    "EL": "Greece", "HU": "Hungary", "LV": "Latvia", "LT": "Lithuania", "LU": "Luxembourg",
    "MT": "Malta", "ME": "Montenegro", "NL": "Netherlands", "MK": "North Macedonia",
    "NO": "Norway", "PL": "Poland", "PT": "Portugal", "RO": "Romania", "RS": "Serbia",
    "SK": "Slovakia", "SI": "Slovenia", "SE": "Sweden", "CH": "Switzerland", "TR": "Türkiye",
    "UK": "United Kingdom",
}  # fmt: skip
#: Whose holidays each country keeps. Two of Eurostat's codes are not ISO's.
CALENDARS = {name: code for code, name in _COUNTRIES.items()}
CALENDARS |= {"Greece": "GR", "United Kingdom": "GB-ENG"}


def _ons_industries(path: Path) -> pd.DataFrame:
    # Years, quarters and months are stacked, above a footer of other widths.
    with path.open(encoding="latin-1", newline="") as file:
        header, *rows = csv.reader(file)
    columns = [header.index(codes[0]) for codes in _INDUSTRIES.values()]
    months = {}
    for row in rows:
        if row and (match := re.fullmatch(r"(\d{4}) ([A-Z]{3})", row[0])):
            month = pd.Period(year=int(match[1]), month=_MONTHS.index(match[2]) + 1, freq="M")
            months[month] = [float(row[column] or "nan") for column in columns]
    return pd.DataFrame.from_dict(months, "index", columns=list(_INDUSTRIES)).dropna(how="all")


def _jdemetra_industries(path: Path, country: int, start: str) -> pd.DataFrame:
    table = pd.read_csv(path, sep="\t", header=None)
    frame = pd.DataFrame({name: table[codes[country]] for name, codes in _INDUSTRIES.items()})
    return frame.set_axis(pd.period_range(start, periods=len(frame), freq="M"))


def _ipi_eu(path: Path) -> pd.DataFrame:
    """Return manufacturing in 34 countries, each from its own first month."""
    return _r_series(path, "1990-01")[list(_COUNTRIES)].rename(columns=_COUNTRIES)


def _ipi_1975(
    france: Path, germany: Path, italy: Path, since_1991: Path, spain: Path, eurostat: Path
) -> pd.DataFrame:
    """Splice four countries from 1975 to 2010; the book's data page explains the links.

    The early pieces are largely adjusted for working days, and the late ones are not.
    """
    late = _r_series(since_1991, "1991-01")
    reference = _ipi_eu(eurostat)
    columns = {}
    for country, workbook in {"France": france, "Germany": germany, "Italy": italy}.items():
        early, factor = _imf_series(workbook).loc[:"1990-12"], 1.0
        if country != "Germany":
            # The two pieces share no month, so a third source says how 1991 compared with 1990.
            growth = reference.loc["1991", country].mean() / reference.loc["1990", country].mean()
            factor = late.loc["1991", country].mean() / growth / early.loc["1990"].mean()
        columns[country] = pd.concat([early * factor, late[country]])
    columns["Spain"] = _r_series(spain, "1975-01")[0]
    return pd.DataFrame(columns).loc["1975-01":"2010-10"]


def _r_series(path: Path, start: str) -> pd.DataFrame:
    import rdata  # Slow to import, and few data sets need it.

    with warnings.catch_warnings():
        # Its own conversion of R's time series cannot take several columns: we want the bare array.
        warnings.filterwarnings("ignore", "Missing constructor")
        (array,) = rdata.read_rda(path, constructor_dict={}).values()
    names = array.coords["dim_1"].to_numpy() if array.ndim == 2 else None
    months = pd.period_range(start, periods=len(array), freq="M")
    return pd.DataFrame(np.asarray(array), months, names)


def _imf_series(path: Path) -> pd.Series:
    sheet = pd.read_excel(path, header=None, engine="openpyxl")
    months = pd.to_datetime(sheet[0], format="%b %Y", errors="coerce").dropna()
    return sheet.loc[months.index, 1].astype(float).set_axis(months.dt.to_period("M"))


def _stocks(nasdaq: Path, taiex: Path) -> pd.DataFrame:
    closes = {}
    for name, path, form in [
        ("Nasdaq Industrial", nasdaq, "%m/%d/%Y"),
        ("TAIEX", taiex, "%Y-%m-%d"),
    ]:
        table = pd.read_csv(path)
        days = pd.to_datetime(table["Date"], format=form).dt.to_period("D")
        closes[name] = table["Close"].set_axis(days)
    return pd.DataFrame(closes).dropna().sort_index()


def _taiwan_temperature(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path).pivot(index="dt", columns="City", values="AverageTemperature")
    # The other cities repeat these four cells of the grid. Before 1868 there are gaps.
    frame = table[["Taipei", "Taichung", "Kaohsiung", "Taitung"]].rename_axis(columns=None)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="M")).loc["1868-01":"2013-08"]


#: Each reader takes the data set's files in the order of the catalogue.
READERS: dict[str, Callable[..., pd.DataFrame]] = {
    "industries-uk": _ons_industries,
    "industries-de": partial(_jdemetra_industries, country=1, start="1991-01"),
    "industries-fr": partial(_jdemetra_industries, country=2, start="1990-01"),
    "ipi-1975": _ipi_1975,
    "ipi-eu": _ipi_eu,
    "stocks": _stocks,
    "taiwan-temperature": _taiwan_temperature,
}


def read_stand_in(path: Path) -> pd.DataFrame:
    """Read a bundled file, whose first column holds the periods."""
    frame = pd.read_csv(path, index_col="period")
    unit = "M" if len(frame.index[0]) == len("YYYY-MM") else "D"
    return frame.set_axis(pd.PeriodIndex(frame.index, freq=unit))
