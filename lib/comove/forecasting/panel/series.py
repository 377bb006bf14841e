"""The series of a panel on their shared dates, and what `Auto` expected of each at some date."""

from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from comove._base.errors import FitError, InputError
from comove._base.series import Checked, Floats
from comove._compute.parallel import parallel_map
from comove.forecasting._model import fit_to
from comove.forecasting.auto.fit import Outlook
from comove.forecasting.auto.model import Auto
from comove.preparation import KINDS

# An error this small beside its series is rounding.
_ROUNDING = 1e-9
# The most periods for which an outlier's effect on the errors is followed.
_ECHO = 12


@dataclass(frozen=True, eq=False)
class View:
    """An outlook whose series starts at position `start` of the panel. All positions are those."""

    outlook: Outlook
    start: int
    is_guess: np.ndarray  # for each of the series' own periods

    @property
    def end(self) -> int:
        """The position of the first forecast."""
        return self.start + len(self.outlook.index)

    @property
    def log(self) -> bool:
        """Whether the model, and so each error, is in logarithms."""
        return bool(self.outlook.prepared.log)

    @cached_property
    def errors(self) -> Floats:
        """The one-step errors up to `end`, outliers included, with NaN if there is none."""
        prepared, rows = self.outlook.prepared, self.outlook.rows
        own = self.outlook.combination.errors(1)[:, 0] + self._echoes[: len(rows)]
        own[self.is_guess[rows]] = np.nan
        own[np.abs(own) <= _ROUNDING * np.abs(prepared.series).max()] = 0
        errors = np.full(self.end, np.nan)
        errors[self.start + rows] = own
        return errors

    def echo(self, position: int) -> float:
        """Return the error that the outliers would cause at a later position, if left in."""
        ahead = self._echoes[len(self.outlook.rows) :]
        step = position - self.end
        return float(ahead[step]) if step < len(ahead) else 0.0

    @cached_property
    def _echoes(self) -> Floats:
        """What the outliers add to each row's one-step error, and to those of the next few.

        Nobody foresaw an outlier, and a linear model takes it for a shock like any other. It is
        followed for less than a season, so that it is not expected again a year later.
        """
        prepared = self.outlook.prepared
        span = min(prepared.period, _ECHO) if prepared.period > 1 else _ECHO
        responses = self.outlook.combination.responses(span)
        echoes = np.zeros(len(prepared.series) + span)
        sizes = prepared.effects.sizes[len(prepared.effects.terms) :]
        for (position, kind), size in zip(prepared.effects.outliers, sizes, strict=False):
            if kind in KINDS:
                effect = size * KINDS[kind] ** np.arange(span)
                echoes[position : position + span] += lfilter([1], responses, effect)
        return echoes

    def scaled(self, values: Floats) -> Floats:
        """Put values on the model's scale, with NaN for one that has no logarithm."""
        return np.log(np.where(values > 0, values, np.nan)) if self.log else values

    def path(self, stop: int) -> Floats:
        """Return the forecasts up to position `stop`, in the data's units."""
        return self.outlook.path(stop - self.end) if stop > self.end else np.empty(0)

    def placed(self, values: Floats) -> Floats:
        """Put a value for each row that was learnt from at its position, with NaN before them."""
        return np.interp(np.arange(self.end), self.start + self.outlook.rows, values, left=np.nan)


@dataclass(eq=False)
class Source:
    """One series of a panel, from position `start` on, and the views that have been taken of it.

    `data` has guesses at the gaps and events. `observed` has NaN at gaps, and events' true values.
    """

    model: Auto
    data: Checked
    start: int
    observed: Floats
    is_event: np.ndarray
    views: dict[int, View | None] = field(default_factory=dict)

    @property
    def name(self) -> Hashable:
        """The series' name."""
        name: Hashable = self.data.columns[0]
        return name

    @property
    def end(self) -> int:
        """The position after its last value."""
        return self.start + len(self.observed)

    def cut(self, position: int) -> int:
        """Return the position after the last value before `position` that can be learnt from."""
        usable = self.start + np.flatnonzero(~self._is_guess)
        return int(usable[usable < position].max(initial=self.start - 1)) + 1

    def view(self, position: int) -> View | None:
        """Return what was expected of it before `position`, or None if no model could be had."""
        cut = self.cut(position)
        if cut not in self.views:
            self.keep(cut, _outlook_at((self, cut)))
        return self.views[cut]

    def keep(self, cut: int, outlook: Outlook | None) -> None:
        """Remember an outlook on the values before position `cut`."""
        self.views[cut] = View(outlook, self.start, self._is_guess) if outlook else None

    def surprises(self, view: View) -> Floats:
        """Return the one-step error of each value after the view's end, and NaN elsewhere.

        These are true forecast errors, less what the surprises before them led one to expect.
        """
        later = slice(view.end - self.start, None)
        misses = view.scaled(self.observed[later]) - view.scaled(view.path(self.end))
        responses = view.outlook.combination.responses(len(misses))
        for step, is_event in enumerate(self.is_event[later]):
            if np.isfinite(misses[step]) and not is_event:
                misses[step + 1 :] -= misses[step] * responses[1 : len(misses) - step]
        return np.r_[np.full(view.end, np.nan), misses]

    @property
    def _is_guess(self) -> np.ndarray:
        return np.asarray(np.isnan(self.observed) | self.is_event)


def take_views(sources: list[Source], positions: Iterable[int], n_jobs: int | None) -> None:
    """Fit in one go, on several processes, all that `Source.view` will be asked for."""
    wanted = dict.fromkeys((each, each.cut(at)) for at in positions for each in sources)
    tasks = [(source, cut) for source, cut in wanted if cut not in source.views]
    outlooks = parallel_map(_outlook_at, tasks, n_jobs=n_jobs, description="Surprises")
    for (source, cut), outlook in zip(tasks, outlooks, strict=True):
        source.keep(cut, outlook)


def _outlook_at(task: tuple[Source, int]) -> Outlook | None:
    source, cut = task
    model = deepcopy(source.model)
    try:
        fit_to(model, source.data.rows(slice(cut - source.start)))
    except (FitError, InputError):
        return None  # It had hardly begun, and so it has no errors to learn from either.
    return model._outlooks[0]
