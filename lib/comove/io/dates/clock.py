"""Find the day to which a date with a time belongs."""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from comove._base import zones
from comove.io._messages import quote
from comove.io._options import option
from comove.io.cells.grid import Array
from comove.io.dates.stamps import CLOCK

# From this hour of UTC on, it is already the next day somewhere.
_LATE = 10


def local_days(labels: Sequence[str], days: Array, zone: str | None, notes: list[str]) -> Array:
    """Return the days in `zone`, or in that whose midnights the times are, or else as written."""
    clocks = [CLOCK.search(label.lower()) for label in labels]
    timed = [label for label, clock in zip(labels, clocks, strict=True) if clock]
    if not timed:
        return days
    minutes = np.array([_minutes(clock.groupdict("0")) if clock else (0, 0) for clock in clocks])
    written, offsets = minutes.T.astype("timedelta64[m]")
    utc = pd.DatetimeIndex((days + written - offsets).astype("datetime64[s]"), tz="UTC")
    is_utc = not offsets.any() and all(clock and clock["zone"] for clock in clocks)
    # Times with no zone are UTC only if summer time shows in them.
    may_be_utc = is_utc or (not offsets.any() and len(set(written)) > 1)
    if zone is None and may_be_utc and written.any() and utc.nunique() > 1:
        zone = zones.zone_of_midnights(utc.unique().sort_values())
    local = utc.tz_convert(zone).tz_localize(None).to_numpy("datetime64[D]") if zone else days
    if (moved := np.flatnonzero(local != days)).size:
        notes.append(
            f"Read the times as in {zone}, where {quote(labels[moved[0]])} is on "
            f"{local[moved[0]]}: choose with {option('timezone')}."
        )
    elif written.any():
        is_doubtful = is_utc and not zone and written.max() >= datetime.timedelta(hours=_LATE)
        doubt = (
            f" In the east that is the next day: if they come from there, set {option('timezone')}."
        )
        example = quote(labels[int(written.argmax())])
        notes.append(f"Left out the time of day from dates such as {example}.{doubt * is_doubtful}")
    return local


def _minutes(clock: dict[str, str]) -> tuple[int, int]:
    """Return the time of day, and how far its zone is ahead of UTC."""
    hour = int(clock["hour"])
    hour = {"a": hour % 12, "p": hour % 12 + 12}.get(clock["half"], hour)
    ahead = 60 * int(clock["hours"]) + int(clock["minutes"])
    return 60 * hour + int(clock["minute"]), -ahead if clock["sign"] == "-" else ahead
