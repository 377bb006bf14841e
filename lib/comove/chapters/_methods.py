"""Turn a parameter's names into methods: the library's own, or a user's as ``module:Name``."""

import inspect
import pkgutil
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from comove import forecasting, ica
from comove._base import dates
from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.notices import collect_notices
from comove._base.provenance import PROVENANCE

_SEPARATORS: dict[str, Callable[[], ica.Separator]] = {
    "PCA": ica.PCA,
    "FastICA": ica.FastICA,
    "JADE": ica.JADE,
    "FOTBI": ica.FOTBI,
    "FOTBI-reconstruction": partial(ica.FOTBI, definition="reconstruction"),
    "SOBI": ica.SOBI,
    "InnovationICA": ica.InnovationICA,
}
# A comma would split the list on the command line.
_LABELS = {"FOTBI-reconstruction": "FOTBI, reconstruction"}
# The studies' labels for their benchmarks.
_RESERVED = ("Univariate", "SSA", "MSSA", "Airline", "Auto", "ETS", "RegARIMA")


def separators(names: Sequence[str], seed: int = 0) -> dict[str, ica.Separator]:
    """Return the separators that a parameter names, by their labels in tables and figures.

    Parameters
    ----------
    names : list of str
        Each is PCA, FastICA, JADE, FOTBI, FOTBI-reconstruction, SOBI, InnovationICA, or
        ``module:Name`` for a class or an object with scikit-learn's ``fit`` and ``transform``.
        The module is installed or in the working folder. Such a method is tried once here.
    seed : int
        For such a method's ``random_state``, if it has left that at None.

    Returns
    -------
    dict

    Examples
    --------
    >>> import comove as cm
    >>> list(cm.chapters.separators(["SOBI", "sklearn.decomposition:FastICA"]))
    ['SOBI', 'FastICA (sklearn)']
    """
    if not names:
        raise InputError("separators is empty: name one or more, such as PCA,SOBI.")
    rng = np.random.default_rng(0)
    mixtures = rng.uniform(size=(300, 3)) @ rng.normal(size=(3, 3))
    found = {}
    for label, name in _labelled("separator", names, _SEPARATORS).items():
        if name in _SEPARATORS:
            found[label] = _SEPARATORS[name]()
            continue
        with _on_trial("separator", name):
            method = _imported(name, seed)
            found[label] = method if isinstance(method, ica.Separator) else ica.Wrapped(method)
            deepcopy(found[label]).fit(mixtures)
    return found


def forecasters(
    names: Sequence[str] | None, training: pd.DataFrame, seed: int = 0
) -> dict[str, forecasting.Forecaster]:
    """Return the forecasters that a parameter names, by their labels in tables and figures.

    Parameters
    ----------
    names : list of str or None
        Each is a `model` of `comove.forecast`, such as "airline", or ``module:Name`` for a class
        or an object with ``fit`` and ``forecast``.
    training : DataFrame
        The series before the test. Each method is tried once here, on the first of them.
    seed : int
        As in `separators`.

    Returns
    -------
    dict
    """
    period = dates.seasonal_period(training.index, None)
    found = {}
    for label, name in _labelled("forecaster", names or (), forecasting.BY_NAME).items():
        with _on_trial("forecaster", name):
            known = forecasting.BY_NAME.get(name)
            found[label] = known(len(training), period) if known else _imported(name, seed)
            test = forecasting.backtest(training.iloc[:, 0], {label: found[label]}, 1, 1)
            for failure in test.problems.query("kind == 'failure'")["message"]:
                raise InputError(failure)
    return found


def _labelled(kind: str, names: Sequence[str], known: Mapping[str, object]) -> dict[str, str]:
    """Return the names by their labels. A user's method never gets a label of the library's."""
    labels = {}
    for name in dict.fromkeys(names):
        module, is_imported, label = name.rpartition(":")
        if not is_imported:
            label = _LABELS.get(name, one_of(kind, name, [*known, "module:Name"]))
        elif label in known or label in labels or label in _RESERVED:
            label = f"{label} ({module.partition('.')[0]})"
        labels[name if label in labels else label] = name
    return labels


def _imported(name: str, seed: int) -> Any:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))  # Worker processes inherit the path.
    method = pkgutil.resolve_name(name)
    with suppress(TypeError):  # A class that a notebook defines has no file.
        PROVENANCE.methods[name] = inspect.getfile(sys.modules[name.partition(":")[0]])
    is_ready = hasattr(method, "fit") and not isinstance(method, type)
    method = deepcopy(method) if is_ready else method()
    if getattr(method, "random_state", seed) is None:
        method.random_state = seed
    return method


@contextmanager
def _on_trial(kind: str, name: str) -> Iterator[None]:
    """Report any failure of a user's code in one line."""
    try:
        with collect_notices(), warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        message = " ".join(str(error).split())
        raise InputError(f"The {kind} {name} cannot be used. {cause}{message}") from None
