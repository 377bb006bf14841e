"""The steps of `your_data` that relate the series. Each adds what it left out to `notes`."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from comove import stats
from comove._base.errors import FitError, InputError
from comove._base.notices import collect_notices
from comove.analysis import _univariate
from comove.factor_models import Factors, factors
from comove.ica import SOBI

_MOST_COMPONENTS, _PLACEBOS, _ALPHA = 4, 3999, 0.05


def common_factors(
    frame: pd.DataFrame, countries: dict[Hashable, str | None], notes: list[str]
) -> Factors | None:
    """Return the factors of the adjusted changes, if the series allow any."""
    if frame.shape[1] < 3:
        notes.append("This step is left out: common factors need three or more series.")
        return None
    with collect_notices():
        try:
            common = factors(frame, country=countries)
        except (FitError, InputError) as error:
            notes.append(f"This step is left out. {error}")
            return None
    # The other notices advise on arguments that the report does not take.
    notes += [notice for notice in common.notices if notice.kind in ("left out", "filled")]
    return common


def components(
    series: list[pd.Series], period: int, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Separate the series over their shared periods, without those that shorten them most."""
    usable, lags = [], stats.default_lags(period)
    for y in series if series[1:] else []:
        try:
            usable.append(_univariate.filled(y, period))
        except InputError as error:
            notes.append(f"Left out {y.name!r}. {error}")
    kept, least = list[pd.Series](), 3 * lags
    for y in sorted(usable, key=len, reverse=True):
        shared = pd.concat([*kept, y], axis=1).dropna()
        if len(shared) >= least and (shared.nunique() > 1).all():
            kept.append(y)
        else:
            notes.append(f"Left out {y.name!r}. It must vary over {least} periods that all share.")
    if len(kept) < 2:
        notes.append("This step is left out: common components need two or more series.")
        return pd.DataFrame(), pd.DataFrame()
    names = {y.name for y in kept}
    shared = pd.concat([y for y in usable if y.name in names], axis=1).dropna().sort_index()
    scaled = (shared - shared.mean()) / shared.std()
    sizes = np.linalg.svd(scaled, compute_uv=False)
    rank = int((sizes > 1e-6 * sizes[0]).sum())
    if rank < len(kept):
        notes.append(
            f"Some series are sums or multiples of others: together they have rank {rank}."
        )
    sources = SOBI(n_components=min(rank, _MOST_COMPONENTS), lags=lags).fit_transform(scaled)
    loadings = pd.DataFrame({name: scaled.corrwith(source) for name, source in sources.items()})
    order = (loadings**2).mean().sort_values(ascending=False).index
    signs = np.where(loadings[order].sum() < 0, -1, 1)
    labels = [f"Component {i}" for i in range(1, len(order) + 1)]
    first, second = ((each[order] * signs).set_axis(labels, axis=1) for each in (sources, loadings))
    return first, second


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
        test = stats.compare_shocks(own, others, pd.Index(names), depth, _ALPHA, _PLACEBOS, rng)
        rows[target] = test.table.rename_axis("candidate").reset_index().head(1).set_axis([target])
    if not rows:
        return pd.DataFrame()
    table = pd.concat(list(rows.values()))
    return table.assign(leads=table["pvalue"] <= _ALPHA / len(table))
