"""The one sequence that prepares a series, and the way back for its forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.series import Floats
from comove.preparation import _effects, _outliers
from comove.preparation._calendar import columns_for
from comove.preparation._effects import Effects
from comove.preparation._gaps import fill

#: Older observations than these would cost time, and say little about the next ones.
LONGEST = 1500


@dataclass(frozen=True, eq=False)
class Prepared:
    """A series z, in logarithms if `log`, less its `effects`: ``series = z - X b``."""

    series: Floats
    log: bool
    effects: Effects
    index: pd.Index
    period: int
    country: str | None

    def in_units(self, values: Floats) -> Floats:
        """Undo the logarithm, if one was taken."""
        with np.errstate(over="ignore"):
            return np.exp(values) if self.log else values

    def restore(self, path: Floats) -> Floats:
        """Turn forecasts of the prepared series into forecasts of the original one."""
        length = len(self.index)
        total = length + len(path)
        columns = []
        if self.effects.terms:
            extended = dates.extend(self.index, len(path))
            calendar = _effects.centred(columns_for(extended, self.country), length, self.period)
            columns += [calendar[term] for term in self.effects.terms]
        columns += list(_outliers.patterns(self.effects.outliers, total).T)
        future_columns = np.reshape(columns, (-1, total))[:, length:]
        return self.in_units(path + self.effects.sizes @ future_columns)


def prepare(
    y: Floats,
    index: pd.Index,
    period: int,
    country: str | None = None,
    *,
    log: bool | None = None,
    calendar: bool = True,
    outliers: bool = True,
    terms: Sequence[str] | None = None,
) -> Prepared:
    """Fill a series' gaps, take logarithms, and remove what the calendar and outliers did to it.

    The effects b come from the regression ``z = X b + u``, where u follows `working_model`. A
    series too short for that model keeps them.

    Parameters
    ----------
    y, index, period, country
        All checked. `y` has shape (N,), and may have NaN inside it.
    log : bool, optional
        By default, as `logs_suit` says.
    calendar, outliers : bool
        Which effects to look for.
    terms : list of str, optional
        The calendar's regressors, if they have been chosen before.

    References
    ----------
    Gómez and Maravall (1996) describe the same sequence, for the program TRAMO. The chapter
    ``practice`` builds it step by step.
    """
    y = fill(y, period)
    if log is None:
        log = _effects.logs_suit(y, period)
    z = np.log(y) if log else y

    orders = _effects.working_model(len(z), period)
    if orders is None or not (calendar or outliers):
        return Prepared(z, log, _effects.none(len(z)), index, period, country)

    candidates = columns_for(index, country) if calendar else {}
    candidates = _effects.centred(candidates, len(z), period)
    if terms is None:
        terms = _effects.useful_terms(z, orders, candidates)
    regressors = {term: candidates[term] for term in terms if term in candidates}
    effects = _effects.estimate(z, orders, regressors, outliers)
    return Prepared(z - effects.total, log, effects, index, period, country)
