"""Harvey's structural model of one series."""

import numpy as np
from statsmodels.tsa.statespace.structural import UnobservedComponents

from comove._base.arguments import number_range, one_of
from comove._base.dates import seasonal_period
from comove._base.series import Data, Floats, check_table
from comove.classical._fitting import check_states, maximise, unit_of_change
from comove.classical._result import Decomposition, Split, each_series

_TRENDS = {"local linear": "lltrend", "smooth": "strend", "level": "llevel"}
_NAMES = {"trend": "slope", "freq": "season"}


def structural(
    data: Data,
    trend: str = "local linear",
    cycle: tuple[float, float] | None = None,
    *,
    period: int | None = None,
) -> Decomposition:
    """Split series into stochastic trend, cycle, trigonometric season and white noise.

    The variances are estimated by maximum likelihood, and the parts by the Kalman smoother.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    trend : {"local linear", "smooth", "level"}
        Shocks move the level and the slope, only the slope, or a level without a slope.
    cycle : (float, float), optional
        Add a damped cycle, whose length in periods lies between these. Without one, the trend
        includes the cycle.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    Returns
    -------
    Decomposition
        Its estimates are the variance of each shock, the cycle's length and damping, and whether
        the fit ``converged``.
    """
    checked = check_table(data, in_time=True)
    level = _TRENDS[one_of("trend", trend, _TRENDS)]
    length = seasonal_period(checked.index, period)
    bounds = None if cycle is None else number_range("cycle", cycle, 2)

    def split(y: Floats) -> Split:
        check_states("A structural model", len(y), length + 3, 500, "lower period, or use stl")
        unit = unit_of_change(y, length)
        model = UnobservedComponents(
            (y - y[0]) / unit,
            level,
            freq_seasonal=[{"period": length}] if length > 1 else None,
            cycle=bool(bounds),
            stochastic_cycle=bool(bounds),
            damped_cycle=bool(bounds),
            cycle_period_bounds=bounds,
        )
        # The default start takes seasonality for noise, and often ends at a poor local maximum.
        starts = {"irregular": 0.3, "level": 0.05, "slope": 1e-4, "season": 1e-3, "cycle": 0.05}
        names = [name.split(".")[1].split("_")[0] for name in model.param_names]
        names = [_NAMES.get(name, name) for name in names[: -2 if bounds else None]]
        start = [starts[name] for name in names]
        if bounds:  # The likelihood has many local maxima in the cycle's length.
            lengths = np.geomspace(*bounds, 14)[1:-1]
            start = max(([*start, 2 * np.pi / n, 0.97] for n in lengths), key=model.loglike)
        fit, converged = maximise(model, "structural", start_params=start)

        parts = {"trend": y[0] + unit * fit.level.smoothed}
        estimates = {f"{n} variance": unit**2 * v for n, v in zip(names, fit.params, strict=False)}
        if length > 1:
            parts["season"] = unit * fit.freq_seasonal[0].smoothed
        if bounds:
            parts["cycle"] = unit * fit.cycle.smoothed
            estimates |= {"cycle length": 2 * np.pi / fit.params[-2], "damping": fit.params[-1]}
        return Split(parts, estimates | {"converged": converged})

    return each_series("Structural model", checked, split, 2 * length + 10)
