"""Name a unit by its data and parameters, in the same way on every machine."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_KEY_LENGTH = 20
# Processors round a logarithm differently in its last digit, and a fit in its last few.
_DATA_DIGITS = 10
_FITTED_DIGITS = 5


class _ForeignError(Exception):
    """A design holds something that no key can stand for, such as a user's function."""


def key_of(design: object) -> str | None:
    """Return a checksum of all that a unit's result depends on but the code, if there is one."""
    try:
        text = _describe(design)
    except _ForeignError:
        return None
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:_KEY_LENGTH]


def _describe(item: Any) -> str:
    if item is None or isinstance(item, bool | range):
        return repr(item)
    if isinstance(item, str):
        return repr(str(item))
    if isinstance(item, Integral):
        return repr(int(item))
    if isinstance(item, Real):
        return f"{float(item):.{_DATA_DIGITS}g}"
    if isinstance(item, np.ndarray):
        return _numbers(item, _DATA_DIGITS)
    if isinstance(item, pd.PeriodIndex):
        return f"{item.freqstr} {item.asi8.tolist()}"
    if isinstance(item, pd.Index):
        return _describe(list(item))
    if isinstance(item, pd.DataFrame):
        return _describe([item.index, item.columns, item.to_numpy(dtype=float)])
    if isinstance(item, Mapping):
        return _describe(list(item.items()))
    if isinstance(item, tuple) and hasattr(item, "_asdict"):
        return _describe(list(_in_force(item._asdict()).values()))
    if isinstance(item, list | tuple):
        return f"[{', '.join(map(_describe, item))}]"
    return _model(item)


def _model(item: Any) -> str:
    """Describe an object of the library's or of scikit-learn's by its class and its settings."""
    kind = type(item)
    package = kind.__module__.partition(".")[0]
    if package == "comove" and is_dataclass(item):
        settings = _in_force({each.name: getattr(item, each.name) for each in fields(item)})
    elif package == "comove" and hasattr(item, "get_params"):
        settings = item.get_params(deep=False)
    elif package == "sklearn" and kind.__name__ == "FrozenEstimator":
        unmixing = getattr(item.estimator, "unmixing_", None)
        if unmixing is None:
            raise _ForeignError
        return f"Frozen {_describe(item.estimator)} {_numbers(unmixing, _FITTED_DIGITS)}"
    elif package == "sklearn":
        # Its text names the settings that are not defaults, and so outlasts a new option.
        return " ".join(item.__repr__(N_CHAR_MAX=10**6).split())
    else:
        raise _ForeignError
    return f"{kind.__name__}{_describe(settings)}"


def _in_force(settings: dict[str, Any]) -> dict[str, Any]:
    """Leave out an empty tuple of ``events``, on which no result depends."""
    if isinstance(settings.get("events"), tuple) and not settings["events"]:
        del settings["events"]
    return settings


def _numbers(values: np.ndarray, digits: int) -> str:
    texts = [f"{value:.{digits}g}" for value in values.ravel().tolist()]
    return f"{values.shape} {' '.join(texts)}"
