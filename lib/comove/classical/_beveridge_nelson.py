"""The trend as the long-run forecast."""

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

from comove._arima import Orders, fit_arima
from comove._base.arguments import whole_tuple
from comove._base.dates import seasonal_period
from comove._base.series import Data, Floats, check_table
from comove.classical._fitting import fixed_season
from comove.classical._result import Decomposition, Split, each_series


def beveridge_nelson(
    data: Data, order: tuple[int, int] = (2, 0), *, period: int | None = None
) -> Decomposition:
    """Split series into a random walk with drift, and a cycle that is expected to die away.

    The trend is the value now plus all expected future changes beyond the drift. It uses the
    whole sample for the coefficients, and otherwise only the past. A fixed season is removed first.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    order : (int, int)
        The AR and MA orders of the changes.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    Returns
    -------
    Decomposition
        Its estimates are the ``drift``, the coefficients, and the ``persistence``: the lasting
        effect of a shock of size 1.
    """
    checked = check_table(data, in_time=True)
    p, q = whole_tuple("order", order, 2)
    length = seasonal_period(checked.index, period)

    def split(y: Floats) -> Split:
        season = fixed_season(y, length)
        fit = fit_arima(y - season, Orders((p, 1, q), constant=True))
        ar, ma = fit.polynomials
        model = SARIMAX(np.diff(y - season) - fit.mean, order=(p, 0, q))
        states = model.filter(np.r_[ar, ma, 1], return_ssm=True).filtered_state
        transition = model["transition"]
        # With the transition matrix T, the state's forecasts sum to T inv(I - T) times the state.
        summed = transition @ np.linalg.solve(np.eye(len(transition)) - transition, states)
        parts = {"trend": y - season + np.r_[0, summed[0]]}
        if length > 1:
            parts["season"] = season
        estimates = {"drift": fit.mean, "persistence": (1 + ma.sum()) / (1 - ar.sum())}
        for name, values in {"ar": ar, "ma": ma}.items():
            estimates |= {f"{name}{lag}": value for lag, value in enumerate(values, 1)}
        return Split(parts, estimates)

    return each_series("Beveridge-Nelson", checked, split, 2 * length + p + q + 3, rest="cycle")
