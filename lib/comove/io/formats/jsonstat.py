"""A JSON-stat data set, which is how Eurostat's API answers, as rows in long form."""

import json
import math
from typing import Any

import numpy as np

from comove._base.errors import InputError
from comove.io import _limits
from comove.io.cells.grid import Cell


def rows_of(text: str) -> list[list[Cell]]:
    """Return a heading and one row for each cell of the cube, by the categories' codes."""
    try:
        return _rows(json.loads(text))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            "The file is not a whole JSON-stat data set: download it again, or save it as CSV."
        ) from None


def _rows(cube: dict[str, Any]) -> list[list[Cell]]:
    names = [str(name) for name in cube["id"]]
    codes = [_codes(cube["dimension"][name]["category"]) for name in names]
    sizes = [len(own) for own in codes]
    if sizes != cube["size"]:
        raise ValueError("The dimensions disagree with their sizes")
    total = math.prod(sizes)
    _limits.check(total, _limits.LINES, "observations")
    _limits.check(total * (len(names) + 2), _limits.CELLS, "cells")
    values, flags = (_dense(cube[key], total) if key in cube else [] for key in ("value", "status"))
    places: Any = np.unravel_index(np.arange(total), sizes) if total else [[]] * len(sizes)
    columns = [[own[i] for i in place] for own, place in zip(codes, places, strict=True)]
    body = zip(*columns, values, flags or [""] * total, strict=True)
    return [[*names, "OBS_VALUE", "OBS_FLAG"], *map(list, body)]


def _codes(category: dict[str, Any]) -> list[str]:
    index = category["index"] if "index" in category else list(category["label"])
    return [
        str(code)
        for code in (sorted(index, key=index.__getitem__) if isinstance(index, dict) else index)
    ]


def _dense(given: Any, total: int) -> list[Cell]:
    """Return one entry for each cell, from a list, a sparse mapping, or one text for all."""
    if isinstance(given, dict):
        if not all(0 <= int(key) < total for key in given):
            raise ValueError("A position is outside the cube")
        given = [given.get(str(position)) for position in range(total)]
    elif isinstance(given, str):
        given = [given] * total
    # Eurostat repeats the mark for a missing value as its status.
    return [
        "" if x is None or x == ":" else float(x) if type(x) in (int, float) and x == x else str(x)
        for x in given
    ]
