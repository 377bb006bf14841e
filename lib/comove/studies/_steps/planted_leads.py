"""Simulate a panel with a leading series, and see how near each model comes to the true one."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from comove import forecasting
from comove._base.notices import collect_notices
from comove.results import Record

# The months, the lead, and the size of the target's own noise.
_LENGTH, _LEAD, NOISE = 200, 2, 0.5


def squared_errors(task: tuple[int, int]) -> Record:
    """Return each model's expected squared error with the leader and without, for one seed."""
    rng = np.random.default_rng(task)
    size = _LENGTH + _LEAD
    seasons = np.resize(rng.normal(0, 3, (12, 4)), (size, 4))
    walks = 100 + seasons + rng.normal(size=(size, 4)).cumsum(axis=0)
    expected = walks[:, 0]
    target = expected[:_LENGTH] + rng.normal(0, NOISE, _LENGTH)
    months = pd.period_range("2000-01", periods=_LENGTH, freq="M")
    panels = [
        pd.DataFrame(np.column_stack([target, others[_LEAD:]]), months)
        for others in (walks[:, :3], walks[:, 1:])
    ]
    models: Mapping[str, Callable[[], forecasting.Forecaster]] = {
        "Panel": forecasting.Panel,
        "VAR": forecasting.VAR,
    }
    with collect_notices():
        figures = {"Auto": [forecasting.Auto().fit(panels[0][0]).forecast(1).iloc[0]] * 2}
        for name, model in models.items():
            figures[name] = [model().fit(panel).forecast(1).iloc[0, 0] for panel in panels]
    return {
        name: NOISE**2 + (np.array(values) - expected[_LENGTH]) ** 2
        for name, values in figures.items()
    }
