"""Plant common factors in a panel, and see which rules count them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from comove import datasets, factor_models
from comove._base.arguments import country_by_series, one_of, whole_number
from comove._base.notices import collect_notices
from comove._base.randomness import RandomState, generator
from comove._base.series import Floats
from comove.preparation import Countries
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.studies import practice

__all__ = ["countries", "hit_rates", "planted", "rival_counts", "run"]

DESIGNS = ("Standard", "Weak", "Correlated noise", "Passing noise", "Ragged, with a crisis")
OURS = "cm.factors"
_COUNTS = (0, 1, 2, 3)
_MONTHS = 240
_SERIES = 30
_MOST_FACTORS = 8
# A fall over two months and a recovery over three, in standard deviations of the factor.
_CRISIS = np.array([-10.0, -20.0, 12.0, 10.0, 4.0])

_Task = tuple[str, int, int]


def countries(data: datasets.Dataset, country: Sequence[str] | None = None) -> Countries:
    """Return whose holidays apply to a data set: as a chapter's parameter `country` says, if set.

    Otherwise it is a code for each European country, one for a country's industries, or None.
    """
    if country:
        return country_by_series(country, data.frame.columns)
    if all(name in datasets.CALENDARS for name in data.frame):
        return {name: datasets.CALENDARS[name] for name in data.frame}
    return practice.country_of(data) if data.name.startswith("industries-") else None


def planted(
    n_factors: int, design: str = "Standard", random_state: RandomState = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return 30 seasonal series of 240 months, and the common factors of their growth.

    Growth in per cent is ``L f + e``. Loadings and noise are standard normal, and each factor is an
    AR(1) with coefficient 0.5 and variance 1. Half of the seasonal variance is shared.

    - "Standard" is just that, and "Weak" triples the noise.
    - With "Correlated noise", each series' noise has a correlation of 0.5 with the next series',
      and of 0.3 with its own last month.
    - "Passing noise" is four times as large, and is added to the level and not to growth.
    - "Ragged, with a crisis" starts a third of the series ten years late, ends half of them two
      months early, and loses 3% of the cells. It also has five months like those of 2020: the first
      factor falls by 30 standard deviations and recovers, and the noise is six times its size.
    """
    count = whole_number("n_factors", n_factors, 0, _SERIES)
    design = one_of("design", design, DESIGNS)
    rng = generator(random_state)
    loadings = rng.normal(size=(_SERIES, count))
    factors = _ar1(rng.normal(size=(_MONTHS, count)), 0.5)
    noise = rng.normal(size=(_MONTHS, _SERIES))
    pattern = rng.normal(0, 3, (12, 1)) + rng.normal(0, 3, (12, _SERIES))
    is_missing = np.zeros(noise.shape, dtype=bool)
    if design == "Weak":
        noise *= 3
    elif design == "Correlated noise":
        noise = _ar1(_ar1(noise.T, 0.5).T, 0.3)
    elif design == "Passing noise":
        noise = 4 * np.diff(noise, axis=0, prepend=0)
    elif design == "Ragged, with a crisis":
        factors[-10:-5, :1] += _CRISIS[:, None]
        noise[-10:-5] *= 6
        is_missing = rng.random(noise.shape) < 0.03
        is_missing[: _MONTHS // 2, : _SERIES // 3] = True
        is_missing[-2:, ::2] = True
    percent = (factors @ loadings.T + noise).cumsum(axis=0) + np.resize(pattern, noise.shape)
    months = pd.period_range("2001-01", periods=_MONTHS, freq="M")
    names = [f"Series {i + 1}" for i in range(_SERIES)]
    levels = pd.DataFrame(100 * np.exp(percent / 100), months, names).mask(is_missing)
    return levels, pd.DataFrame(factors, months, [f"Planted {j + 1}" for j in range(count)])


def rival_counts(common: factor_models.Factors) -> pd.Series:
    """Count the factors by three other rules, on the same prepared panel.

    With M series, N periods and eigenvalues l, "Above 1" counts those above 1. "Bai-Ng" minimises
    ``log(l[k + 1] + ... + l[M]) + k (M + N) / (M N) log(min(M, N))``. "Ratio" maximises
    ``l[k] / l[k + 1]``, where ``l[0] = M / log(min(M, N))``. These two try up to 8 factors, and no
    more than half the series.
    """
    eigenvalues = np.maximum(common.eigenvalues.to_numpy(), 1e-12)
    length, width = common.prepared.shape
    smaller = min(length, width)
    tried = np.arange(min(_MOST_FACTORS, smaller // 2) + 1)
    unexplained = eigenvalues[::-1].cumsum()[::-1][tried]
    penalty = (width + length) / (width * length) * np.log(smaller)
    ratios = np.r_[width / np.log(smaller), eigenvalues][tried] / eigenvalues[tried]
    counts = {
        "Above 1": (eigenvalues > 1).sum(),
        "Bai-Ng": np.argmin(np.log(unexplained) + penalty * tried),
        "Ratio": np.argmax(ratios),
    }
    return pd.Series(counts, name="factors")


def run(replications: int = 50, random_state: int = 0, n_jobs: int | None = None) -> pd.DataFrame:
    """Count 0 to 3 `planted` factors under each design. Results are cached.

    The panels go to `comove.factors` without their dates, since no calendar effect is planted. All
    but the standard design go as logarithms, which saves two thirds of the time.

    The result has one row per ``design``, ``replication`` and number ``planted``, with the count of
    each rule: "cm.factors", and those of `rival_counts`.
    """
    seed = whole_number("random_state", random_state, 0)
    count = whole_number("replications", replications, 1)
    tasks = [(design, seed, i) for design in DESIGNS for i in range(count)]
    units = [Unit(f"{task[0]}, replication {task[2]:03}", task, task[0]) for task in tasks]
    blocks = [
        pd.DataFrame({"design": design, "replication": i, "planted": _COUNTS, **record})
        for (design, _, i), record in zip(tasks, look_up(_STUDY, units, n_jobs), strict=True)
    ]
    return pd.concat(blocks, ignore_index=True)


def hit_rates(rows: pd.DataFrame, by: str | list[str] = "design") -> pd.DataFrame:
    """Return the per cent of panels in which each rule finds just the number planted.

    The `rows` of `run` are grouped `by` some of their columns. Each rule gets a column.
    """
    labelled = rows.set_index(["design", "replication", "planted"])
    is_right = labelled.eq(rows["planted"].to_numpy(), axis=0)
    return 100 * is_right.groupby(by, sort=False).mean()


def _ar1(shocks: Floats, coefficient: float) -> Floats:
    """Return stationary AR(1) columns of variance 1."""
    scaled = shocks * np.sqrt(1 - coefficient**2)
    scaled[0] = shocks[0]
    return np.asarray(lfilter([1], [1, -coefficient], scaled, axis=0)) if shocks.size else shocks


def _counts(task: _Task) -> Record:
    design, seed, replication = task
    rows = []
    for count in _COUNTS:
        rng = np.random.default_rng([seed, DESIGNS.index(design), replication, count])
        levels, _ = planted(count, design, rng)
        if design != "Standard":
            levels = np.log(levels / levels.max())
        with collect_notices():
            common = factor_models.factors(levels.to_numpy(), period=12)
        rows.append({OURS: common.n_factors, **rival_counts(common)})
    return {rule: [int(row[rule]) for row in rows] for rule in rows[0]}


_STUDY = Study("factor-counts", in_parallel(_counts, "Panels"))
