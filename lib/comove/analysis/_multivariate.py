"""The steps of the report that relate the series. Each adds what it left out to `notes`."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from comove import stats
from comove._base.errors import FitError, InputError
from comove._base.notices import collect_notices
from comove.factor_models import Factors, factors

_REPLICATIONS, _ALPHA = 3999, 0.05


def common_factors(
    frame: pd.DataFrame, options: dict[str, Any], notes: list[str]
) -> Factors | None:
    """Return the factors of the adjusted changes, if the series allow any."""
    if frame.shape[1] < 3:
        notes.append("This step is left out: common factors need three or more series.")
        return None
    with collect_notices():
        try:
            common = factors(frame, **options)
        except (FitError, InputError) as error:
            notes.append(f"This step is left out. {error}")
            return None
    # The other notices advise on arguments that the report does not take.
    notes += [notice for notice in common.notices if notice.kind in ("left out", "filled")]
    return common


def leads(
    found: dict[Hashable, pd.Series],
    frame: pd.DataFrame,
    period: int,
    rng: np.random.Generator,
    notes: list[str],
) -> pd.DataFrame:
    """Return each series' clearest leader, by the shocks that were `found`."""
    if frame.shape[1] < 2:
        notes.clear()
    if len(found) < 2:
        notes.append("This step is left out: a test for leads needs two or more series.")
        return pd.DataFrame()
    shocks = {name: own.reindex(frame.index).to_numpy() for name, own in found.items()}
    depth, rows = stats.default_lags(period), {}
    for target, own in shocks.items():
        names = [
            k for k, x in shocks.items() if k != target and stats.overlap_enough(own, x, depth)
        ]
        if not names:
            notes.append(f"Left out {target!r}. It shares too few periods with any other series.")
            continue
        others = [shocks[name] for name in names]
        test = stats.compare_shocks(own, others, pd.Index(names), depth, _ALPHA, _REPLICATIONS, rng)
        rows[target] = test.table.rename_axis("candidate").reset_index().head(1).set_axis([target])
    if not rows:
        return pd.DataFrame()
    table = pd.concat(list(rows.values()))
    return table.assign(leads=table["pvalue"] <= _ALPHA / len(table))
