"""Estimate the values that some series of a panel have not yet published."""

from collections.abc import Iterable

import pandas as pd

from comove._base.arguments import check_levels, true_or_false
from comove._base.notices import carries_notices
from comove._base.series import Data
from comove.forecasting.calls.forecast import Request, run_request
from comove.preparation import Countries, Events


@carries_notices
def nowcast(
    frame: Data,
    country: Countries = None,
    *,
    level: float | Iterable[float] | None = (80, 95),
    events: Events = None,
    regressors: Data = None,
    adjusted: bool | None = None,
    period: int | None = None,
    skip_failures: bool = False,
    n_jobs: int | None = 1,
) -> pd.DataFrame:
    """Fill the ragged end of a panel from the series that are already out, with intervals.

    Each figure starts as the forecast of `comove.forecasting.Auto`. The series that are out had
    forecasts too, and have missed them. Those surprises move the figure, as far as the series'
    past errors have moved together. The limits narrow by what the surprises explain, and widen
    when they are large. A series that leads is used as `comove.forecasting.Panel` uses it. Where no
    other series passes a test, the figure and its limits are those of `Auto`, with a notice.

    Parameters
    ----------
    frame : DataFrame or array, shape (N, M)
        Two or more series, with NaN for what is not yet published. Each may have a delay of its
        own, start late, or have gaps. To take part it needs 20 forecast errors, which takes about
        three years of months.
    country, level, regressors, adjusted, period, skip_failures, n_jobs
        As in `comove.forecast`.
    events : str or list of str, optional
        As in `comove.forecast`. A surprise during an event moves the figures for its own period,
        and no later one.

    Returns
    -------
    DataFrame
        The table of `comove.forecast`, with a row for each value that is missing at the frame's
        end. It is empty, with a notice, if there is none. ``pd.DataFrame(table.attrs["news"])``
        splits each figure into parts that add up to it. The figure is named by ``series``,
        ``period`` as text, and ``step``. Each ``effect`` has a ``source`` and a ``kind``: the
        series' "own past", which is `Auto`'s forecast; another's surprise in the "same period", or
        in an earlier one that this series lacks; a "lead"; or the series' "last period", as it
        compared with the others'. ``attrs["leads"]`` gives the ``series``, ``leader``, ``lag`` and
        ``pvalue`` of each lead that was used.

    Raises
    ------
    InputError
        If there is one series, or no late series shares enough periods with an early one.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> import comove as cm
    >>> shared, own = np.random.default_rng(0).normal(size=(2, 60))
    >>> north = np.r_[shared.cumsum(), shared.sum() - 5]
    >>> south = np.r_[(shared + 0.2 * own).cumsum(), np.nan]
    >>> table = cm.nowcast(pd.DataFrame({"North": north, "South": south}), period=1)
    >>> news = pd.DataFrame(table.attrs["news"]).set_index("kind")
    >>> news.loc["same period", "source"], round(float(news.loc["same period", "effect"]))
    ('North', -5)
    """
    request = Request(None, check_levels(level), true_or_false("skip_failures", skip_failures))
    options = {"country": country, "events": events, "regressors": regressors, "adjusted": adjusted}
    table, _ = run_request(frame, "panel", request, n_jobs, period=period, **options)
    return table
