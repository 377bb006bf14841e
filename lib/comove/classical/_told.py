"""Say in sentences what an adjustment found in one series."""

import numpy as np

from comove._base.notices import about, notify
from comove._base.series import Checked
from comove.preparation import (
    Prepared,
    describe_calendar,
    describe_outlier,
    describe_outliers,
    describe_runs,
    unsettled_outliers,
)


def summary(prepared: Prepared, is_seasonal: bool, events: np.ndarray) -> dict[str, str]:
    """Return a sentence on each step."""
    terms = describe_calendar(prepared)
    marked = describe_runs(events, prepared.index)
    found = describe_outliers(prepared)
    return {
        "transformation": (
            "Logarithms: the effects are in proportion to the level."
            if prepared.log
            else "None: the effects do not depend on the level."
        ),
        "season": (
            f"Removed a season of {prepared.period} periods, which may change slowly."
            if is_seasonal
            else "None was found, so none was removed."
        ),
        "calendar": f"Removed: {terms}." if terms else "No effect was found.",
        "events": f"Learnt nothing from {', '.join(marked)}." if marked else "None were marked.",
        "outliers": f"Allowed for {found}." if found else "None were found.",
    }


def warn(data: Checked, prepared: Prepared, is_seasonal: bool) -> None:
    """Send a notice of whatever a reader of the adjusted series must know."""

    def say(what: str, kind: str) -> None:
        notify(about(data.columns[0], kind, what, subject=data.describe(0)))

    (y,) = data.series
    if not is_seasonal:
        say("shows no season, so none is removed.", "assumed")
    if gaps := describe_runs(np.isnan(y), data.index):
        more = " and later" if gaps[1:] else ""
        say(f"has no value in {gaps[0]}{more}, and so no parts there.", "left out")
    for outlier in unsettled_outliers(prepared):
        found = describe_outlier(prepared, outlier)
        say(f"has {found}: only later values can show whether it lasts.", "odd")
