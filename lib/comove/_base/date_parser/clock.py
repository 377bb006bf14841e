"""Read times of day, and recognise local midnights that were saved in UTC on the day before."""

import datetime
import re
import zoneinfo
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from comove._base.date_parser.stamps import CLOCK
from comove._base.messages import option, quote

# From this hour of UTC on, it is already the next day somewhere.
_LATE = 10
# Many zones keep the same clock. These lend theirs a name that a user will know.
_WELL_KNOWN = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "America/Chicago",
    "America/Denver", "America/Los_Angeles", "Australia/Sydney", "Pacific/Auckland", "Asia/Tokyo",
    "Asia/Shanghai", "Asia/Kolkata", "Asia/Bangkok", "Asia/Dubai", "Europe/Moscow", "Africa/Lagos",
)  # fmt: skip
_DAY = pd.Timedelta(days=1)


def local_days(
    labels: Sequence[str], days: np.ndarray, zone: str | None, notes: list[str]
) -> np.ndarray:
    """Return the days in `zone`, or in that whose midnights the times are, or else as written."""
    clocks = [CLOCK.search(label.lower()) for label in labels]
    if not any(clocks):
        return days
    written, offsets = _times(clocks)
    utc = pd.DatetimeIndex(days + written - offsets, tz="UTC")
    is_utc = not offsets.any() and all(clock and clock["zone"] for clock in clocks)
    # Times with no zone are UTC only if summer time shows in them.
    may_be_utc = is_utc or (not offsets.any() and len(set(written)) > 1)
    if zone is None and may_be_utc and written.any() and utc.nunique() > 1:
        zone = _zone_of_midnights(utc.unique().sort_values())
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


def timestamps(labels: Sequence[str], days: np.ndarray) -> pd.DatetimeIndex:
    """Add the labels' times to their days, in the zone that all of them state or else in UTC."""
    clocks = [CLOCK.search(label.lower()) for label in labels]
    written, offsets = _times(clocks)
    if not any(clock and clock["zone"] for clock in clocks):
        return pd.DatetimeIndex(days + written)
    utc = pd.DatetimeIndex(days + written - offsets, tz="UTC")
    return utc.tz_convert(datetime.timezone(offsets[0].item())) if len(set(offsets)) == 1 else utc


def in_local_time(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Show UTC stamps of days, or of longer periods, on the clock by which they were made."""
    if str(index.tz) not in ("UTC", "None") or len(index) < 3 or index.is_normalized:
        return index
    if index.hasnans or np.abs(index[1:] - index[:-1]).min() < pd.Timedelta(hours=22):
        return index
    utc = index if index.tz else index.tz_localize("UTC")
    times = len(_distinct_times(utc))
    # Stamps with no zone are UTC only if summer time shows in them.
    zone = _zone_of_midnights(utc) if index.tz or times > 1 else None
    if zone is None and index.tz and times == 2:
        zone = _zone_with_clock(utc, None)
    if zone is None:
        return index
    local = pd.DatetimeIndex(utc.tz_convert(zone), freq=None)
    return local if index.tz else local.tz_localize(None)


def _times(clocks: Sequence[re.Match[str] | None]) -> tuple[np.ndarray, np.ndarray]:
    """Return each time of day, and how far its zone is ahead of UTC."""
    seconds = np.array([_seconds(clock.groupdict("0")) if clock else (0, 0) for clock in clocks])
    written, offsets = np.rint(seconds.T * 1e6).astype(np.int64).astype("timedelta64[us]")
    return written, offsets


def _seconds(clock: dict[str, str]) -> tuple[float, float]:
    hour = int(clock["hour"])
    hour = {"a": hour % 12, "p": hour % 12 + 12}.get(clock["half"], hour)
    time = 3600 * hour + 60 * int(clock["minute"]) + float(clock["second"])
    ahead = 3600 * int(clock["hours"]) + 60 * int(clock["minutes"])
    return time, -ahead if clock["sign"] == "-" else ahead


def _distinct_times(stamps: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    """Return the distinct times of day, as a clock on the wall shows them."""
    wall = stamps.tz_localize(None)
    return (wall - wall.normalize()).unique()


def _zone_of_midnights(stamps: pd.DatetimeIndex) -> str | None:
    """Return a zone in which all these UTC stamps are midnight, if they show that they are.

    They show it by moving with that zone's summer time. Where the clock never changes, the dates
    must fit the calendar better there than in UTC.
    """
    times = _distinct_times(stamps)
    zone = _zone_with_clock(stamps, datetime.time()) if len(times) <= 4 else None
    if zone is None or len(times) > 1:
        return zone
    return zone if _fits_better(stamps.tz_convert(zone), stamps) else None


def _zone_with_clock(stamps: pd.DatetimeIndex, clock: datetime.time | None) -> str | None:
    """Return a zone in which all stamps show this time of day or, with None, any one time."""
    examples = stamps[~(stamps - stamps.normalize()).duplicated()].to_pydatetime()
    for name in _zones():
        zone = zoneinfo.ZoneInfo(name)
        shown = {example.astimezone(zone).time() for example in examples}
        if len(shown) == 1 and clock in (None, *shown):
            local = stamps.tz_convert("UTC").to_pydatetime()
            if all(stamp.astimezone(zone).time() in shown for stamp in local):
                return name
    return None


def _fits_better(local: pd.DatetimeIndex, utc: pd.DatetimeIndex) -> bool:
    if local[0].day == utc[0].day or utc[0].time() == datetime.time(12):  # Noon is a custom too.
        return False
    if np.median(np.abs(utc[1:] - utc[:-1]) / _DAY) > 27:
        return bool((local.day == 1).all())
    weekdays = set(local.day_of_week)
    if len(weekdays) < 7 and len(local) > 6:
        return weekdays in ({0}, set(range(5)), set(range(6)))
    # Only India and its like have a midnight at half past, and data often start with a month.
    return bool(local.min().day == 1 or utc[0].minute)


@cache
def _zones() -> tuple[str, ...]:
    known = zoneinfo.available_timezones()
    places = sorted(name for name in known if "/" in name and not name.startswith("Etc/"))
    return (*(name for name in _WELL_KNOWN if name in known), *places)
