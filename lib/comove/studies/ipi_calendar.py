"""Adjust series for working days, on each side of a splice and from the past alone."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from comove._arima import fit_arima
from comove._base.arguments import country_by_series
from comove._base.dates import label
from comove._base.errors import InputError
from comove._base.notices import Notice, notify
from comove.datasets import Dataset
from comove.preparation import Events, calendar_regressors, centred, frequency_of, working_model
from comove.studies import design, ipi_components

__all__ = ["adjust"]

# The first month of the later piece of ipi-1975.
SPLICE = "1991-01"
_COUNTRIES = {"France": "FR", "Germany": "DE", "Italy": "IT", "Spain": "ES"}
_TERMS = ["weekdays", "leap day", "easter", "holidays"]
# An optimiser's last digits move with the processor, and a stored backtest is found by its data.
_DECIMALS = 4


def adjust(
    data: Dataset, test_size: int = 36, country: Sequence[str] | None = None, events: Events = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take logarithms, and remove what the calendar did to them.

    Each series is regressed on `comove.classical.calendar_regressors`, less their means for each
    period of the year, with ARIMA(3,1,0)(0,1,1) errors. The two pieces of ``ipi-1975`` are treated
    apart, since only the earlier is partly adjusted already. A piece with under 48 months or 24
    quarters to learn from stays as it is, with a notice.

    Parameters
    ----------
    data : Dataset
        Monthly or quarterly, and positive, as from `comove.studies.ipi_components.panel`.
    test_size : int
        So many periods at the end are adjusted too, but play no part in estimating the effects.
    country, events : list of str, optional
        As in `comove.studies.design.cleaned`. A series with no country has no term for holidays,
        unless it is the catalogue's France, Germany, Italy or Spain.

    Returns
    -------
    logs : DataFrame
        The adjusted logarithms.
    effects : DataFrame
        What one unit of each regressor adds to the logarithm, to four decimals, or NaN if it was
        not estimated. Indexed by ``series`` and by the first period of the ``piece``.
    """
    if not isinstance(data, Dataset) or frequency_of(data.frame.index) not in ("M", "Q"):
        raise InputError("data must be a monthly or quarterly Dataset: use ipi_components.panel.")
    logs = ipi_components.logs(design.cleaned(data.frame, test_size, events=events))
    given = pd.Series(country_by_series(country, logs.columns), logs.columns, object).dropna()
    countries = ({} if data.is_stand_in or data.is_file else _COUNTRIES) | given.to_dict()

    effects: dict[tuple[Hashable, str], pd.Series] = {}
    for piece in _pieces(data):
        periods = logs.index[piece]
        start = label(periods, 0)
        known = len(logs.index[: len(logs) - test_size][piece])
        orders = working_model(known, data.period)
        if orders is None:
            text = f"Too few {data.step}s from {start} to learn the effect of working days from."
            notify(Notice(text, "calendar"))
            effects |= {(name, start): pd.Series(dtype=float) for name in logs}
            continue
        for name in logs:
            calendar = calendar_regressors(periods, countries.get(name)).filter(_TERMS)
            columns = {term: values.to_numpy() for term, values in calendar.items()}
            unusual = pd.DataFrame(centred(columns, known, data.period), periods)
            regressors = unusual.loc[:, unusual[:known].abs().max() > 1e-8]
            y = logs.loc[periods, name].to_numpy()
            fit = fit_arima(y[:known], orders, regressors.to_numpy()[:known])
            effects[name, start] = pd.Series(np.round(fit.effects, _DECIMALS), regressors.columns)
            logs.loc[periods, name] -= regressors @ effects[name, start]
    table = pd.DataFrame(effects, _TERMS).T.rename_axis(["series", "piece"])
    # The first estimates at events had no calendar effects to remove, so they are made again.
    return design.cleaned(logs, test_size, events=events), table.loc[list(logs)]


def _pieces(data: Dataset) -> list[slice]:
    is_spliced = data.name == "ipi-1975" and not data.is_stand_in
    early = int((data.frame.index < SPLICE).sum()) if is_spliced else 0
    return [slice(a, b) for a, b in [(0, early), (early, len(data.frame))] if a < b]
