"""Seasonal ARIMA models: of given orders, the airline model, and orders chosen by X-13."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._arima import ArimaFit, Orders, airline, fit_arima
from comove._base import x13_program
from comove._base.arguments import real_number, true_or_false, whole_tuple
from comove._base.dates import seasonal_period
from comove._base.errors import InputError, note_transient_failures
from comove._base.notices import Notice, notify
from comove._base.series import Checked, Data, Floats
from comove.classical import x13_capacity, x13_check, x13_orders
from comove.forecasting._model import EachSeries
from comove.forecasting.models.order_search import search_orders

_TERMS = ("ar", "ma", "seasonal ar", "seasonal ma")


class _Arima(EachSeries[ArimaFit]):
    @property
    def estimates_(self) -> pd.DataFrame:
        """One row per series: the ``model``, its coefficients, and the shocks' ``variance``.

        MA terms have a plus sign, as in R and statsmodels. X-13 and TRAMO print the opposite.
        """
        columns, rows = self._fitted().columns, []
        for fit in self._states:
            row: dict[str, object] = {"model": str(fit.orders), "variance": fit.variance}
            for term, values in zip(_TERMS, fit.coefficients, strict=True):
                row |= {f"{term}{lag}": value for lag, value in enumerate(values, 1)}
            rows.append(row | ({"constant": fit.mean} if fit.orders.constant else {}))
        return pd.DataFrame(rows, columns)

    @property
    def residuals_(self) -> Data:
        """The one-step errors in the sample, scaled to one variance. Differences cost the first."""
        data = self._fitted()
        errors = [fit.residuals for fit in self._states]
        rows = len(data.index)
        return data.like_input([np.r_[np.full(rows - len(e), np.nan), e] for e in errors])

    def _learn(self, y: Floats, index: pd.Index, before: ArimaFit | None) -> ArimaFit:
        return fit_arima(y, before.orders if before else self._orders(y, index))

    def _continue(self, state: ArimaFit, horizon: int) -> Floats:
        return state.forecast(horizon)

    def _orders(self, y: Floats, index: pd.Index) -> Orders:
        raise NotImplementedError


@dataclass(eq=False)
class ARIMA(_Arima):
    """A seasonal ARIMA model of given orders, by exact maximum likelihood.

    Parameters
    ----------
    order : (int, int, int)
        The AR order, the number of differences, and the MA order.
    seasonal_order : (int, int, int)
        The same, at the seasonal lag.
    constant : bool
        Give the differenced series a mean: a level with no differences, and a drift with one.
    period : int, optional
        The length of the season; by default from the dates.

    Examples
    --------
    >>> import comove as cm
    >>> drift = cm.forecasting.ARIMA((0, 1, 0), constant=True)
    >>> drift.fit([1, 2, 5, 7]).forecast(2).round(6).tolist()
    [9.0, 11.0]
    """

    order: tuple[int, int, int]
    seasonal_order: tuple[int, int, int] = (0, 0, 0)
    constant: bool = False
    period: int | None = None

    def _orders(self, y: Floats, index: pd.Index) -> Orders:
        seasonal = whole_tuple("seasonal_order", self.seasonal_order, 3)
        period = seasonal_period(index, self.period) if any(seasonal) else 1
        if any(seasonal) and period == 1:
            raise InputError("seasonal_order needs a season: give a period of 2 or more.")
        constant = true_or_false("constant", self.constant)
        return Orders(whole_tuple("order", self.order, 3), seasonal, period, constant)


@dataclass(eq=False)
class Airline(_Arima):
    """ARIMA(0,1,1)(0,1,1), the standard benchmark for a series with a trend and a season.

    Parameters
    ----------
    period : int, optional
        The length of the season; by default from the dates. With 1, the model is (0,1,1).
    """

    period: int | None = None

    def _orders(self, y: Floats, index: pd.Index) -> Orders:
        return airline(seasonal_period(index, self.period))


@dataclass(eq=False)
class AutoARIMA(_Arima):
    """A seasonal ARIMA model chosen by X-13ARIMA-SEATS's ``automdl``, which descends from TRAMO.

    ``fit`` runs that program, on at most the latest 720 values (300 quarters), with no logarithms,
    outliers or calendar effects. ``update`` keeps the orders and estimates the coefficients again.
    If the program fails, ``fit`` raises `comove.classical.X13Error`.

    Where the program is not installed, or ``COMOVE_X13`` is ``none``, a search of the library's own
    takes its place on the same values, with a notice. That chooses the differences by the test for
    seasonality and by KPSS tests, and the other orders step by step, by the Bayesian criterion.

    Parameters
    ----------
    mixed : bool
        Also try models with both AR and MA terms. This takes seconds for a long series, and
        several times as long as the search without them.
    period : {12, 4, 1}, optional
        The length of the season; by default from the dates.
    time_limit : float
        The seconds that the program may take for one series.
    """

    mixed: bool = True
    period: int | None = None
    time_limit: float = 60

    def _orders(self, y: Floats, index: pd.Index) -> Orders:
        period = seasonal_period(index, self.period)
        search = "auto" if true_or_false("mixed", self.mixed) else "unmixed"
        limit = real_number("time_limit", self.time_limit, 0)
        if x13_program.is_available():
            return x13_orders(y, period, search, limit)
        latest = y[-x13_capacity(period) :]
        x13_check(latest, period, "identify")  # What runs without the program also runs with it.
        return search_orders(latest, period, self.mixed)

    def _estimate(self, data: Checked, keep: bool) -> None:
        if not (keep or x13_program.is_available()):
            notify(Notice(x13_program.OWN_SEARCH, "assumed"))
            note_transient_failures(x13_program.OWN_SEARCH)
        super()._estimate(data, keep)
