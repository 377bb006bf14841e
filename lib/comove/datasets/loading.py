"""Load data sets by name."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of, whole_number
from comove._base.date_parser.index import parse_period
from comove._base.errors import DataUnavailableError, InputError
from comove._base.notices import Notice, carries_notices, notify
from comove._base.provenance import PROVENANCE
from comove.datasets import download, registry
from comove.datasets.readers import READERS, read_stand_in
from comove.io import read_file

_STATES_WORST_FIRST = ("unavailable", "to download", "in the mirror", "cached")


@dataclass(frozen=True, eq=False)
class Dataset:
    """Series together with what they are.

    Attributes
    ----------
    name : str
        The name that was asked for.
    title, unit : str
        What the series in `frame` really are, for labels.
    frame : DataFrame
        One column per series.
    is_stand_in : bool
        Whether bundled series have taken the place of the real ones.
    is_file : bool
        Whether `name` is the path of a user's file.
    notices : tuple of Notice
        What the reader said about that file, or why these data stand in for others.
    """

    name: str
    title: str
    unit: str
    frame: pd.DataFrame = field(repr=False)
    is_stand_in: bool = False
    is_file: bool = False
    notices: tuple[Notice, ...] = ()

    def series(self, which: str | int) -> pd.Series:
        """Return one series.

        Parameters
        ----------
        which : str or int
            Its name, or its 0-based position. On a stand-in, the name of a real series selects
            the series in the same position.

        Returns
        -------
        Series
        """
        names = list(self.frame.columns)
        positions = {name: i for i, name in enumerate(names)}
        if self.is_stand_in:
            # Pair with the whole stand-in: `frame` may hold only some of its series.
            entry = registry.entry(self.name)
            pairs = zip(entry.series, stand_in_series(entry.stand_in).columns, strict=False)
            positions = {real: positions[own] for real, own in pairs if own in names} | positions
        if isinstance(which, str):
            return self.frame.iloc[:, positions[one_of("series", which, positions)]]
        return self.frame.iloc[:, whole_number("which", which, 0, len(names) - 1)]

    @property
    def step(self) -> str:
        """The word for one period, such as "month" or "quarter"."""
        return dates.step_name(self.frame.index)

    @property
    def period(self) -> int:
        """The length of the seasonal cycle: 12 for months, and 4 for quarters."""
        return dates.seasonal_period(self.frame.index, None)

    def since(self, start: str) -> "Dataset":
        """Return the data set without the periods before `start`.

        Parameters
        ----------
        start : str
            A year, quarter or month, such as "2005-04". Data that start later are kept whole.

        Returns
        -------
        Dataset
        """
        index = self.frame.index
        kept = self.frame[index.end_time >= named_period("start", start, index).start_time]
        if kept.empty:
            raise InputError(
                f"start is {start!r}, but {self.name} ends in {dates.label(index, -1)}: choose an "
                "earlier one."
            )
        return replace(self, frame=kept)

    def until(self, end: str) -> "Dataset":
        """Return the data set without the periods after `end`.

        Parameters
        ----------
        end : str
            A year, quarter or month, such as "2014-02". Data that end earlier are kept whole.

        Returns
        -------
        Dataset
        """
        index = self.frame.index
        kept = self.frame[index.start_time <= named_period("end", end, index).end_time]
        if kept.empty:
            raise InputError(
                f"end is {end!r}, but {self.name} starts in {dates.label(index, 0)}: choose a "
                "later one."
            )
        return replace(self, frame=kept)


def named_period(name: str, text: object, index: pd.PeriodIndex) -> pd.Period:
    """Read the argument `name` as a period. A quarter is fiscal if those of the index are."""
    period = parse_period(str(text), index.freqstr if index.freqstr[0] == "Q" else "Q")
    if period is None:
        raise InputError(f"{name} is {text!r}: give a period such as 2014-02, 2014Q1 or 2014.")
    return period


def catalogue() -> pd.DataFrame:
    """List the data sets, without using the network.

    Returns
    -------
    DataFrame
        One row per name, with its ``title``, ``description``, ``coverage``, ``publisher``,
        ``source`` and ``terms``, and a ``state``: "cached", "in the mirror", "to download" or
        "unavailable".
    """
    fields = ("title", "description", "coverage", "publisher", "source", "terms")
    rows = {}
    for name, entry in registry.entries().items():
        state = min(map(download.state, entry.files), key=_STATES_WORST_FIRST.index)
        rows[name] = {key: getattr(entry, key) for key in fields} | {"state": state}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("name")


def fetch(name: str) -> list[Path]:
    """Return local copies of a data set's files, whose checksums are right."""
    return [download.fetch(file) for file in registry.entry(name).files]


def load(name: str) -> pd.DataFrame:
    """Return a data set, from the cache, a mirror or its public address. Never a stand-in.

    Parameters
    ----------
    name : str
        A row of `catalogue`, such as ``"industries-de"``.

    Returns
    -------
    DataFrame
        Float columns on a PeriodIndex, oldest first, over the catalogue's whole coverage. A
        series is NaN before it starts and after it ends.

    Raises
    ------
    DataUnavailableError
        If no source has the files with the right checksums.
    """
    paths = fetch(name)
    frame = READERS[name](*paths).astype(float).rename_axis("period")
    PROVENANCE.data.setdefault(name, False)
    return frame


@carries_notices
def load_or_stand_in(name: str, *, monthly: bool = False) -> Dataset:
    """Return a data set or, with a notice, bundled series of a like kind if it cannot be had.

    Parameters
    ----------
    name : str
        A row of `catalogue`, or the path of a file for `comove.read_series`. A file is cut to the
        periods that all its series share, with a notice, and never has a stand-in.
    monthly : bool
        Refuse a file whose series are not monthly.

    Returns
    -------
    Dataset
    """
    if is_path(name):
        data = load_file(name)
        if monthly and data.step != "month":
            raise InputError(
                f"{data.name} is not monthly, and this needs monthly series: for others, use "
                "comove report."
            )
        return shared_periods(data, "choose some with comove read --series, and save its output")
    entry = registry.entry(name)
    try:
        return Dataset(name, entry.title, entry.unit, load(name))
    except DataUnavailableError as error:
        stand_in = entry.stand_in
        notify(Notice(f"Using stand-in data ({stand_in.title}) for {name}. {error}", "other data"))
    PROVENANCE.data[name] = True
    return Dataset(name, stand_in.title, stand_in.unit, stand_in_series(stand_in), is_stand_in=True)


def is_path(name: object) -> bool:
    """Say if a name is meant as a file. The catalogue's names come first."""
    if isinstance(name, os.PathLike):
        return True
    if not isinstance(name, str) or name in registry.entries():
        return False
    return any(mark in name for mark in "./\\") or os.path.isfile(name)  # noqa: PTH113


def load_file(path: str, **options: Any) -> Dataset:
    """Read a user's file whole, and pass its notices on."""
    reading = read_file(path, **options)
    name = os.fspath(path)
    notify(*reading.notices)
    PROVENANCE.data[name] = False
    return Dataset(name, Path(name).name, "Value", reading.frame, False, True, reading.notices)


def shared_periods(data: Dataset, remedy: str) -> Dataset:
    """Cut series to the periods that all have begun and none has ended, with a notice."""
    frame = data.frame
    rows = np.flatnonzero(frame.notna().all(axis=1))
    if not rows.size:
        raise InputError(f"The series in {data.name} share no period: {remedy}.")
    shared = frame.iloc[rows[0] : rows[-1] + 1]
    if len(shared) < len(frame):
        first, last = (dates.label(frame.index, row) for row in rows[[0, -1]])
        text = f"Using {first} to {last}, which all the series share. For more, {remedy}."
        notify(Notice(text, "left out"))
    return replace(data, frame=shared)


def stand_in_series(stand_in: registry.StandIn) -> pd.DataFrame:
    """Return the bundled series of a stand-in."""
    return read_stand_in(registry.data_folder() / "stand-in" / f"{stand_in.name}.csv")


def published(name: str) -> pd.DataFrame:
    """Return a table of numbers as a paper printed them.

    Parameters
    ----------
    name : str
        A file in ``data/published/`` without its suffix, such as ``"silva-table-3"``.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import comove as cm
    >>> len(cm.datasets.published("silva-table-3"))
    32
    """
    files = {path.stem: path for path in sorted(registry.data_folder().glob("published/*.csv"))}
    return pd.read_csv(files[one_of("published table", name, files)])
