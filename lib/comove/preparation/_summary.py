"""Say in sentences what was tested in a series, and what was found."""

import numpy as np
import pandas as pd

from comove._base import dates
from comove.preparation._events import event_mask
from comove.preparation._outliers import Outlier
from comove.preparation._prepare import Prepared
from comove.preparation._seasonality import seasonal_length

_KINDS = {"spike": "a spike", "fading": "a fading shock", "shift": "a level shift"}
_DAILY = ("weekdays", "holidays", "year end")
_MOST_NAMED = 8
# The kind of an outlier so near the end often changes with the next values.
_UNSETTLED = 3


def summarise(prepared: Prepared, index: pd.Index) -> dict[str, str]:
    """Return a sentence on each step. `index` is that of the whole series."""

    def verdict(step: str, found: str, otherwise: str) -> str:
        if step in prepared.untested:
            return f"Not tested: {prepared.untested[step]}."
        return f"Allowed for {found}." if found else otherwise

    regressors = _describe_regressors(prepared)
    return {
        "transformation": "Logarithms." if prepared.log else "None: the data's own units.",
        "season": _describe_seasonality(prepared),
        "calendar": verdict("calendar", _describe_calendar(prepared), "No effect was found."),
        "regressors": f"Allowed for {regressors}." if regressors else "None.",
        "events": describe_events(event_mask(prepared.spec.events, index), index),
        "outliers": verdict("outliers", _describe_outliers(prepared), "None were found."),
    }


def describe_events(is_event: np.ndarray, index: pd.Index) -> str:
    """Return the sentence on the events."""
    runs = ", ".join(describe_runs(is_event, index))
    return f"Nothing is learnt from {runs}." if runs else "None."


def describe_runs(mask: np.ndarray, index: pd.Index) -> list[str]:
    """Name each run of marked rows, as in "2020-03 to 2020-06"."""
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False]))
    runs = []
    for start, stop in edges.reshape(-1, 2):
        ends = dict.fromkeys([dates.label(index, start), dates.label(index, stop - 1)])
        runs.append(" to ".join(ends))
    return runs


def _describe_seasonality(prepared: Prepared) -> str:
    reason = prepared.untested.get("season")
    if prepared.period > 1:
        seasonal = f"A season of {prepared.period} periods"
        return f"{seasonal}, not tested: {reason}." if reason else f"{seasonal}."
    if reason:
        return f"None, and not tested: {reason}."
    if len(prepared.rows) < seasonal_length(prepared.spec.period):
        return "None found, but the series is too short to be sure."
    return "None found: the series has none, or has been adjusted."


def _describe_calendar(prepared: Prepared) -> str:
    """List the calendar's terms with their sizes. The text is empty if there is none."""
    effects = prepared.effects
    texts = []
    for term, size in zip(effects.terms, effects.sizes, strict=False):
        unit = " a day" if term in _DAILY else ""
        is_wave = term.startswith("year,")
        texts.append("a yearly wave" if is_wave else f"{term} {_amount(size, prepared)}{unit}")
    return ", ".join(dict.fromkeys(texts))


def _describe_regressors(prepared: Prepared) -> str:
    """List the user's regressors with their slopes."""
    effects = prepared.effects
    slopes = effects.sizes[len(effects.sizes) - len(effects.regressors) :]
    pairs = zip(effects.regressors, slopes, strict=True)
    return ", ".join(f"{name} {_amount(slope, prepared)} a unit" for name, slope in pairs)


def _describe_outliers(prepared: Prepared) -> str:
    """List the latest outliers in their order, and a run of spikes as one episode."""
    found = prepared.effects.outlier_sizes
    is_spike = np.zeros(len(prepared.index), dtype=bool)
    is_spike[[position for position, kind in found if kind == "spike"]] = True
    follows_one = np.r_[False, is_spike[:-1]]
    in_run = is_spike & (follows_one | np.r_[is_spike[1:], False])
    runs = iter(describe_runs(in_run, prepared.index))
    texts = []
    for outlier in found:
        if not in_run[outlier.position]:
            texts.append(describe_outlier(prepared, outlier))
        elif not follows_one[outlier.position]:
            texts.append(f"an episode from {next(runs)}")
    if len(texts) > _MOST_NAMED + 1:
        texts = [f"{len(texts) - _MOST_NAMED} earlier outliers", *texts[-_MOST_NAMED:]]
    return ", ".join(texts)


def describe_outlier(prepared: Prepared, outlier: Outlier) -> str:
    """Name one, as in "a spike of +12% at 2020-03"."""
    size = _amount(prepared.effects.outlier_sizes[outlier], prepared)
    return f"{_KINDS[outlier.kind]} of {size} at {dates.label(prepared.index, outlier.position)}"


def unsettled_outliers(prepared: Prepared) -> dict[Outlier, float]:
    """Return the outliers of the last few periods, with their sizes."""
    first = len(prepared.index) - _UNSETTLED
    return {
        each: size
        for each, size in prepared.effects.outlier_sizes.items()
        if each.position >= first
    }


def _amount(size: float, prepared: Prepared) -> str:
    """Write an effect with three digits: in per cent, or in the data's units."""
    value = 100 * np.expm1(min(size, 50)) if prepared.log else size
    text = np.format_float_positional(value, 3, fractional=False, trim="-", sign=True)
    return f"{text}%" if prepared.log else text
