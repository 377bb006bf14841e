"""The series of a panel on their shared dates, and `Auto`'s fits to each at various origins."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from comove._base.errors import FitError, InputError
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.forecasting.auto.fit import FEWEST, AutoFit, fit_auto
from comove.preparation import KINDS, SeriesSpec, event_mask

# An error this small beside its series is rounding.
_ROUNDING = 1e-9
# The most periods for which an outlier's effect on the errors is followed.
_LONGEST_RESPONSE = 12


@dataclass(frozen=True, eq=False)
class FitAtOrigin:
    """`Auto`'s fit to a series that starts at position `start`. All positions are the panel's."""

    auto: AutoFit
    start: int

    @property
    def end(self) -> int:
        """The position of the first forecast."""
        return self.start + len(self.auto.index)

    @property
    def log(self) -> bool:
        """Whether the model, and so each error, is in logarithms."""
        return bool(self.auto.prepared.log)

    @cached_property
    def errors(self) -> Floats:
        """The one-step errors up to `end`, outliers included, with NaN if there is none."""
        prepared, rows = self.auto.prepared, self.auto.prepared.rows
        own = self.auto.combination.errors(1)[:, 0] + self._outlier_responses[: len(rows)]
        own[np.isnan(prepared.observed)] = np.nan
        own[np.abs(own) <= _ROUNDING * np.abs(prepared.series).max()] = 0
        errors = np.full(self.end, np.nan)
        errors[self.start + rows] = own
        return errors

    def outlier_response(self, position: int) -> float:
        """Return the error that the outliers would cause at a later position, if left in."""
        ahead = self._outlier_responses[len(self.auto.prepared.rows) :]
        step = position - self.end
        return float(ahead[step]) if step < len(ahead) else 0.0

    @cached_property
    def _outlier_responses(self) -> Floats:
        """What the outliers add to each row's one-step error, and to those of the next few.

        Nobody foresaw an outlier, and a linear model takes it for a shock like any other. It is
        followed for less than a season, so that it is not expected again a year later.
        """
        prepared = self.auto.prepared
        span = min(prepared.period, _LONGEST_RESPONSE) if prepared.period > 1 else _LONGEST_RESPONSE
        psi_weights = self.auto.combination.psi_weights(span)
        responses = np.zeros(len(prepared.series) + span)
        for (position, kind), size in prepared.effects.outlier_sizes.items():
            effect = size * KINDS[kind] ** np.arange(span)
            responses[position : position + span] += lfilter([1], psi_weights, effect)
        return responses

    def scaled(self, values: Floats) -> Floats:
        """Put values on the model's scale, with NaN for one that has no logarithm."""
        return np.log(np.where(values > 0, values, np.nan)) if self.log else values

    def path(self, stop: int) -> Floats:
        """Return the forecasts up to position `stop`, in the data's units."""
        return self.auto.path(stop - self.end) if stop > self.end else np.empty(0)

    def placed(self, values: Floats) -> Floats:
        """Put a value for each row that was learnt from at its position, with NaN before them."""
        return np.interp(
            np.arange(self.end), self.start + self.auto.prepared.rows, values, left=np.nan
        )


@dataclass(eq=False)
class PanelSeries:
    """One series of a panel, from position `start` on, and `Auto`'s fits to it by their origins."""

    name: Hashable
    observed: Floats
    index: pd.Index
    spec: SeriesSpec
    start: int
    fits: dict[int, FitAtOrigin | None] = field(default_factory=dict)

    @property
    def end(self) -> int:
        """The position after its last value."""
        return self.start + len(self.observed)

    @cached_property
    def is_event(self) -> np.ndarray:
        """For each of its own periods, whether it is an event."""
        return event_mask(self.spec.events, self.index)

    def cut(self, position: int) -> int:
        """Return the position after the last value before `position` that can be learnt from."""
        usable = self.start + np.flatnonzero(~(np.isnan(self.observed) | self.is_event))
        return int(usable[usable < position].max(initial=self.start - 1)) + 1

    def fit_at(self, position: int) -> FitAtOrigin | None:
        """Return the fit to the values before `position`, or None if there can be none."""
        cut = self.cut(position)
        if cut not in self.fits:
            self.keep(cut, _fit_before((self, cut)))
        return self.fits[cut]

    def keep(self, cut: int, auto: AutoFit | None) -> None:
        """Remember a fit to the values before position `cut`."""
        self.fits[cut] = FitAtOrigin(auto, self.start) if auto else None

    def innovations(self, fit: FitAtOrigin) -> Floats:
        """Return the one-step error of each value after a fit's origin, and NaN elsewhere.

        These are true forecast errors, less what the innovations before them led one to expect.
        """
        later = slice(fit.end - self.start, None)
        misses = fit.scaled(self.observed[later]) - fit.scaled(fit.path(self.end))
        psi_weights = fit.auto.combination.psi_weights(len(misses))
        for step, is_event in enumerate(self.is_event[later]):
            if np.isfinite(misses[step]) and not is_event:
                misses[step + 1 :] -= misses[step] * psi_weights[1 : len(misses) - step]
        return np.r_[np.full(fit.end, np.nan), misses]


def fit_at_origins(panel: list[PanelSeries], positions: Iterable[int], n_jobs: int | None) -> None:
    """Fit in one go, on several processes, all that `PanelSeries.fit_at` will be asked for."""
    wanted = dict.fromkeys((each, each.cut(at)) for at in positions for each in panel)
    tasks = [(series, cut) for series, cut in wanted if cut not in series.fits]
    fits = parallel_map(_fit_before, tasks, n_jobs=n_jobs, description="Surprises")
    for (series, cut), fit in zip(tasks, fits, strict=True):
        series.keep(cut, fit)


def _fit_before(task: tuple[PanelSeries, int]) -> AutoFit | None:
    """Return None for a series that had hardly begun: it has no errors to learn from either."""
    series, cut = task
    length = cut - series.start
    if length < FEWEST:
        return None
    try:
        return fit_auto(series.observed[:length], series.index[:length], series.spec)
    except (FitError, InputError):
        return None
