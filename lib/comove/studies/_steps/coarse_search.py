"""The search on a coarse grid, with real partners or with sets of placebos in their place."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.series import check_table
from comove._compute.sizes import check_replications
from comove.preparation import Events, listed
from comove.ssa import longest_window
from comove.studies._steps import indicator_search
from comove.studies._steps.indicator_search import Grid, Pair

_KINDS = {"Random phases": stats.random_phases, "Resampled remainder": stats.resampled_remainder}


@dataclass(frozen=True)
class Design:
    """A search on a coarse grid.

    Parameters
    ----------
    windows : list of int
        Each is tried with every rank.
    test_size, horizons, lags, events
        As in `comove.studies.leading_indicators.search`.
    method : {"recurrent", "vector"}
    """

    windows: Iterable[int] = (14, 26, 38, 50)
    test_size: int = 32
    horizons: Iterable[int] = (1, 3, 6, 12)
    lags: Iterable[int] = (0, 12)
    method: str = "recurrent"
    events: Events = ()

    def __post_init__(self) -> None:
        for name, least in {"windows": 2, "horizons": 1, "lags": 0}.items():
            object.__setattr__(self, name, whole_numbers(name, getattr(self, name), least))
        object.__setattr__(self, "events", tuple(listed(self.events)))


class PartnerSet(NamedTuple):
    """One country's real partners, or one set of placebos for them."""

    frame: pd.DataFrame
    design: Design
    seed: tuple[int, int]
    kind: str
    replication: int

    def label(self, country: str) -> str:
        return f"{country}, {self.kind} {self.replication:02}"


def sets_by_country(
    frames: Mapping[str, pd.DataFrame], design: Design, replications: int, random_state: int
) -> dict[str, list[PartnerSet]]:
    """List each country's real partners, and then its sets of placebos of each kind."""
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    sets = {}
    for position, (country, frame) in enumerate(check_frames(frames, design).items()):
        # A design that does not fit is refused here, before its cost is estimated.
        (batches,) = pairs_of(frame, [frame], design)
        each = sum(indicator_search.cost_of(pairs, grid_of(design)).seconds for pairs in batches)
        check_replications(count, len(_KINDS) * each)
        keys = [("Real", 0), *((kind, i) for kind in _KINDS for i in range(count))]
        sets[country] = [PartnerSet(frame, design, (seed, position), *key) for key in keys]
    return sets


def search_sets(sets: Sequence[PartnerSet], n_jobs: int | None) -> list[pd.DataFrame]:
    """Make some of one country's sets of partners, and return the rows of `search` for each."""
    frame, design, seed, *_ = sets[0]
    count = 1 + max(each.replication for each in sets)
    made = {("Real", 0): frame}
    for k, (kind, make) in enumerate(_KINDS.items()):
        copies = make(frame, count, np.random.default_rng([*seed, k]))
        made |= {(kind, i): copy for i, copy in enumerate(copies)}
    pools = [made[each.kind, each.replication] for each in sets]
    return search(frame, pools, design, n_jobs, stored=False)


def check_frames(frames: Mapping[str, pd.DataFrame], design: Design) -> dict[str, pd.DataFrame]:
    if not isinstance(frames, Mapping) or not frames or not isinstance(design, Design):
        raise InputError("Pass a dict from names to DataFrames, and a Design.")
    return {name: check_table(frame, in_time=True).to_frame() for name, frame in frames.items()}


def grid_of(design: Design) -> Grid:
    return Grid(design.test_size, tuple(design.horizons), (design.method,), tuple(design.windows))


def pairs_of(
    targets: pd.DataFrame, pools: list[pd.DataFrame], design: Design
) -> list[list[list[Pair]]]:
    """Return the pairs to try, by pool of partners and by target, if the design fits them."""
    lags = whole_numbers("lags", design.lags, 0, len(targets) - 1, "less than the sample")
    series = indicator_search.check_panel(targets, design.events)
    by_pool = []
    for pool in pools:
        partners = indicator_search.aligned(pool)
        by_pool.append([indicator_search.pairs_with(target, partners, lags) for target in series])
    why = "at most half the target's training length, and less than any partner's"
    for pairs in by_pool[0]:  # Placebos have the periods of the series that they copy.
        latest = max(pairs, key=lambda pair: pair.members()[1].start)
        longest = longest_window(latest.check(grid_of(design), targets.index))
        whole_numbers("windows", design.windows, 2, longest, why)
    return by_pool


def search(
    targets: pd.DataFrame,
    pools: list[pd.DataFrame],
    design: Design,
    n_jobs: int | None,
    stored: bool = True,
) -> list[pd.DataFrame]:
    """Return rows like those of `leading_indicators.search` for each pool of partners."""
    by_pool = pairs_of(targets, pools, design)
    alone = [[Pair(pairs[0].target)] for pairs in by_pool[0]]
    batches = [pairs for by_target in [alone, *by_pool] for pairs in by_target]
    rows = indicator_search.search(batches, grid_of(design), n_jobs, stored=stored)
    ssa, *paired = (own for _, own in rows.groupby(rows.index // len(alone)))
    return [pd.concat([ssa, own], ignore_index=True) for own in paired]
