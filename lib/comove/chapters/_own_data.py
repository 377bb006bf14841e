"""Fit a chapter to a user's file: the parameters that follow it, and the cells that are skipped."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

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
    },
    "stock_dataset": {"stock_end": "last period"},
}


def following_files(
    defaults: Mapping[str, Any], values: Mapping[str, Any], given: Collection[str]
) -> dict[str, Any]:
    """Return a value from the file for each parameter that follows one, unless it was `given`.

    A window is shortened to whole years within a third of the file, but not below two years.
    """
    found: dict[str, Any] = {}
    for source, followers in _FOLLOWERS.items():
        free = [name for name in followers if name not in given and _can_follow(defaults, name)]
        if not free or not is_path(values.get(source)):
            continue
        frame = read_file(values[source]).frame
        shared = _shared_periods(frame)
        named = [values.get(name) for name in followers if name in given]
        names = [column for column in frame.columns if column not in named] or list(frame.columns)
        for name in free:
            match followers[name]:
                case "next series":
                    found[name] = names.pop(0) if names[1:] else names[0]
                case "shorter window":
                    found[name] = min(12 * max(len(shared) // 36, 2), defaults[name])
                case "first period":
                    found[name] = str(shared[0])
                case "last period":
                    found[name] = str(shared[-1])
    return found


def _shared_periods(frame: pd.DataFrame) -> pd.Index:
    complete = frame.dropna().index
    return complete if len(complete) else frame.index


def _can_follow(defaults: Mapping[str, Any], name: str) -> bool:
    return isinstance(defaults.get(name), int if name == "window" else str)
