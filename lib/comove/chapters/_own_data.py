"""Fit a chapter to a user's file: the parameters that follow it, and the cells that are skipped."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from comove._base import dates
from comove.datasets import is_path
from comove.io import read_file

#: A code cell that starts with one of these lines is skipped in the other case.
ONLY_ON_BOOK_DATA = "# On the book's data only."
ONLY_ON_A_FILE = "# On a file only."

# For each parameter that can name a file, those that follow it, and what they become.
_FOLLOWERS = {
    "dataset": {
        "series": "next series",
        "target": "next series",
        "example": "next series",
        "partner": "next series",
        "start": "first period",
        "end": "last period",
        "temperature_end": "last period",
        "window": "shorter window",
        "test_size": "months",
        "horizons": "months",
        "lags": "months",
        "order": "months",
        "temperature_months": "months",
    },
    "stock_dataset": {"stock_end": "last period"},
}


def following_files(
    defaults: Mapping[str, Any], values: Mapping[str, Any], given: Collection[str]
) -> dict[str, Any]:
    """Return a value from the user's data for each parameter that follows them, unless `given`.

    A window is shortened to whole years within a third of the file, but not below two years. On
    quarterly data, a number of months becomes the number of quarters that cover them.
    """
    found: dict[str, Any] = {}
    chosen = values["series"] if isinstance(values.get("series"), list) else []
    for source, followers in _FOLLOWERS.items():
        free = [name for name in followers if name not in given and defaults.get(name) is not None]
        if not free or not (is_path(values.get(source)) or chosen):
            continue
        if not is_path(values.get(source)):  # Some of the book's series, on its dates.
            frame = pd.DataFrame(columns=chosen)
            free = [x for x in free if followers[x] == "next series" and defaults[x] not in chosen]
        else:
            frame = read_file(values[source]).frame
            frame = frame.filter(chosen) if set(chosen) & set(frame) else frame
        shared = _shared_periods(frame)
        named = [values.get(name) for name in followers if name not in free]
        names = [column for column in frame.columns if column not in named] or list(frame.columns)
        for name in free:
            match followers[name], defaults[name]:
                case "next series", str():
                    found[name] = names.pop(0) if names[1:] else names[0]
                case "shorter window", int(window):
                    found[name] = min(12 * max(len(shared) // 36, 2), window)
                case "first period", str():
                    found[name] = str(shared[0])
                case "last period", str():
                    found[name] = str(shared[-1])
                case "months", months if dates.step_name(frame.index) == "quarter":
                    found[name] = _in_quarters(months)
    return found


def _shared_periods(frame: pd.DataFrame) -> pd.Index:
    complete = frame.dropna().index
    return complete if len(complete) else frame.index


def _in_quarters(months: Any) -> Any:
    if isinstance(months, list):
        return sorted(set(map(_in_quarters, months)))
    return math.ceil(months / 3)
