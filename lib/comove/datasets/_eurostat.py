"""Today's industrial production, from Eurostat's API."""

import io
import json
import os
import re
from collections.abc import Iterable
from itertools import product

import pandas as pd
import requests

from comove._base import dates
from comove._base.arguments import one_of
from comove._base.errors import DataUnavailableError, InputError
from comove._base.messages import quote, some
from comove._base.notices import Notice, carries_notices, notify
from comove._base.settings import timeout_seconds
from comove.datasets import download
from comove.io import BYTES, as_texts, read_series, rows_of

_ADDRESS = "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data"
_TABLE = "sts_inpr_m"
# The eight industries of the book's studies.
_INDUSTRIES = ("C24", "C25", "C20", "C27", "D35", "C28", "C10", "C29")
# Where the book's series for a country is of another industry.
_SUBSTITUTES = {("DE", "C27"): "C26"}
_REMEDIES = {
    403: "access is refused, so check your proxy or firewall, or download the table in a browser",
    404: "check the codes, the unit and the first month",
    413: "ask for fewer countries or industries, or try again later",
    429: "there were too many requests, so wait some minutes, and ask for all series in one",
}


@carries_notices
def eurostat(
    countries: str | Iterable[str] = ("DE", "FR"),
    industries: str | Iterable[str] | None = None,
    *,
    adjustment: str = "NSA",
    unit: str = "I21",
    since: str | None = None,
) -> pd.DataFrame:
    """Download the latest monthly indices of industrial production. Nothing is cached.

    Parameters
    ----------
    countries : str or list of str
        Eurostat's codes, such as ``"DE"`` or ``"EU27_2020"``.
    industries : str or list of str, optional
        NACE codes, such as ``"C24"`` or ``"B-D"``. By default the book's eight, which have
        C26 for Germany and C27 for any other country.
    adjustment : {"NSA", "CA", "SCA"}
        Unadjusted, adjusted for the calendar, or for the calendar and the season.
    unit : str
        ``"I21"`` is the index with 2021 = 100, and ``"I15"`` that with 2015 = 100.
    since : str, optional
        The first month, as YYYY-MM.

    Returns
    -------
    DataFrame
        As from `comove.read_series`. A series is named by its industry, its country, or both as in
        ``"DE / C24"``, whichever there are several of. One with no values gets a notice.

    Raises
    ------
    DataUnavailableError
        If Eurostat cannot be reached, refuses, or has no values at all.
    """
    places = _codes("countries", countries)
    if industries is None:
        pairs = [
            (geo, _SUBSTITUTES.get((geo, nace), nace)) for geo, nace in product(places, _INDUSTRIES)
        ]
    else:
        pairs = list(product(places, _codes("industries", industries)))
    wanted = pd.DataFrame(pairs, columns=["geo", "nace_r2"])
    query = {key: list(wanted[key].unique()) for key in wanted} | {
        "format": ["JSON"],
        "lang": ["EN"],
        "indic_bt": ["PRD"],
        "s_adj": [one_of("adjustment", adjustment, ("NSA", "CA", "SCA"))],
        "unit": _codes("unit", unit)[:1],
    }
    first = None if since is None else dates.month("since", since)
    if first is not None:
        query["sinceTimePeriod"] = [str(first)]
    try:
        frame = _parse_reply(_request(query), wanted)
    except _UnusableReplyError as error:
        raise DataUnavailableError(f"Eurostat's reply cannot be used. {error}") from None
    if first is not None and frame.loc[first:].empty:
        raise InputError(f"since is {since!r}, but the data end in {frame.index[-1]}: lower it.")
    return frame.loc[first:]


class _UnusableReplyError(Exception):
    """The reply is at fault, and not the user's input."""


def _codes(name: str, given: object) -> list[str]:
    codes = [code.strip().upper() for text in as_texts(given) for code in text.split(",")]
    if not codes or not all(re.fullmatch(r"[A-Z0-9][A-Z0-9_-]*", code) for code in codes):
        raise InputError(f"{name} is {given!r}: give Eurostat's codes, such as DE, C24 or I21.")
    return list(dict.fromkeys(codes))


def _request(query: dict[str, list[str]]) -> str:
    address, timeout = os.environ.get("COMOVE_EUROSTAT"), timeout_seconds()
    if not address and download.is_offline():
        raise DataUnavailableError("Eurostat was not asked, as COMOVE_OFFLINE is set: unset it.")
    url, body = f"{(address or _ADDRESS).rstrip('/')}/{_TABLE}", bytearray()
    try:
        with requests.get(url, query, timeout=timeout, stream=True) as reply:
            for chunk in reply.iter_content(1 << 16):
                body += chunk
                if len(body) > BYTES:
                    raise _UnusableReplyError(f"It is too large: {_REMEDIES[413]}.")
    except (OSError, ValueError) as error:
        raise DataUnavailableError(
            f"Cannot reach Eurostat ({download.reason(error, timeout)}): check the connection, and "
            "try again."
        ) from None
    text = body.decode("utf-8", "replace")
    _raise_reported_error(text, reply.status_code)
    return text


def _raise_reported_error(text: str, status: int) -> None:
    """Raise what Eurostat reports, which it may do even under the status 200."""
    try:
        content = json.loads(text)
        fault = content.get("error") or ("value" not in content and content.get("warning")) or {}
        fault = fault[0] if isinstance(fault, list) else fault
        status, label = int(fault.get("status", status)), fault.get("label")
    except (ValueError, TypeError, AttributeError, RecursionError):
        fault, label = {}, None
    if fault or status != 200:
        detail = f", {' '.join(str(label).split())[:200]!r}" if label else ""
        remedy = _REMEDIES.get(status, "try again later" if status >= 500 else _REMEDIES[404])
        raise DataUnavailableError(f"Eurostat gave no data (status {status}{detail}): {remedy}.")


def _parse_reply(text: str, wanted: pd.DataFrame) -> pd.DataFrame:
    try:
        head, *body = rows_of(text)
    except InputError as error:
        raise _UnusableReplyError(f"It is no whole data set: {_REMEDIES[413]}.") from error
    rows = pd.DataFrame(body, columns=head)
    if "time" not in rows or "geo" not in rows:
        raise _UnusableReplyError("It has no months or no countries: try again later.")
    present = [key for key in wanted if key in rows]
    # The reply has every pair of country and industry, but the default asks for only some.
    asked = pd.MultiIndex.from_frame(wanted[present])
    all_pairs = pd.MultiIndex.from_product([wanted[key].unique() for key in present])
    rows = rows[~pd.MultiIndex.from_frame(rows[present]).isin(all_pairs.difference(asked))].copy()
    if (rows["OBS_VALUE"] == "").all():
        raise DataUnavailableError(f"Eurostat has no values for these series: {_REMEDIES[404]}.")
    keys = [key for key in present if len({*wanted[key], *rows[key]}) > 1] or present[-1:]
    rows["series"] = rows[keys].agg(" / ".join, axis=1)
    names = list(wanted[keys].agg(" / ".join, axis=1).unique())
    with_values = list(rows.loc[rows["OBS_VALUE"] != "", "series"].unique())
    if absent := [name for name in names if name not in with_values]:
        remark = f"Eurostat has no values for {some(absent, quote, 12)}: unknown, or confidential."
        notify(Notice(remark, "left out"))
    table = rows.loc[rows["series"].isin(with_values), ["series", "time", "OBS_VALUE", "OBS_FLAG"]]
    try:
        frame = read_series(io.StringIO(table.to_csv(index=False)), separator=",", decimal=".")
    except InputError as error:
        raise _UnusableReplyError(str(error)) from None
    return frame[[name for name in dict.fromkeys([*names, *with_values]) if name in frame]]
