"""What a fitted SSA or MSSA can do with groups of its components."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import check_levels, one_of, true_or_false, whole_number, whole_numbers
from comove._base.cloning import Clonable
from comove._base.errors import InputError
from comove._base.randomness import RandomState, generator
from comove._base.series import Checked, Data, Floats
from comove._compute.sizes import check_horizon
from comove.ssa import bootstrap, continuation, grouping, variants
from comove.ssa.decomposition import Eigentriples
from comove.ssa.embedding import check_window
from comove.ssa.roots import roots_table

#: A number r for the first r components, or a list of 0-based indices.
Group: TypeAlias = int | Iterable[int]


class Spectrum(Clonable):
    """What SSA and MSSA share."""

    singular_values_: Floats
    eigenvectors_: Floats
    shares_: Floats

    def __init__(self, window: int, n_components: int | None = None) -> None:
        self.window = window
        self.n_components = n_components

    def __repr__(self) -> str:
        own = {key: vars(self).get(key) for key in ("kind", "scale")}
        more = "".join(f", {k}={v!r}" for k, v in own.items() if str(v) not in ("None", "basic"))
        settings = f"window={self.window}, n_components={self.n_components}{more}"
        return f"{type(self).__name__}({settings})"

    def reconstruct(self, components: Group) -> Data:
        """Return the part of the data that a group of components explains.

        Parameters
        ----------
        components : int or list of int
            The first so many components, or a list of 0-based indices.

        Returns
        -------
        Series, DataFrame or ndarray
            The diagonal average of the group's matrix, in the shape of the fitted data.
        """
        group = self._select("components", components)
        return self._data.like_input(self._in_units(group.reconstruction()))

    def wcorr(self, components: Group) -> Floats:
        """Return the weighted correlations between elementary reconstructions.

        Each period is weighted by the number of times it appears in the trajectory matrix.

        Parameters
        ----------
        components : int or list of int
            The first so many components, or a list of 0-based indices.

        Returns
        -------
        ndarray, shape (r, r)
            Signed, in increasing order of index. Values near 0 mean well separated components.
        """
        return grouping.wcorr(self._select("components", components))

    def clusters(self, components: Group, n_groups: int | None = None) -> list[list[int]]:
        """Join the components that are mixed with each other, by their w-correlations.

        The distance between two components is one minus their absolute w-correlation, and that
        between two clusters is the mean over their pairs.

        Parameters
        ----------
        components : int or list of int
            The first so many components, or a list of 0-based indices.
        n_groups : int, optional
            How many clusters. By default, joining stops at a mean w-correlation of 0.3.

        Returns
        -------
        list of list of int
            In the order of their first components.
        """
        indices = self._indices("components", components)
        if n_groups is not None:
            n_groups = whole_number("n_groups", n_groups, 1, len(indices))
        found = grouping.clusters(self._triples.select(indices), n_groups)
        return [[indices[i] for i in cluster] for cluster in found]

    def groups(
        self,
        by: str = "frequency",
        *,
        period: int | None = None,
        cycle: tuple[float, float] | None = None,
    ) -> dict[str, list[int]]:
        """Sort the components into trend, season, cycle and noise.

        A component no larger than white noise would give is noise. Any other goes to the band
        that holds most of its power: near the season's harmonics, within `cycle`, or slower.
        What fits no band is noise too.

        Parameters
        ----------
        by : {"frequency", "wcorr"}
            Judge each component alone, or each of their `clusters` as a whole.
        period : int, optional
            The length of the season; by default from the dates. Data without dates have none.
        cycle : pair of float, optional
            The shortest and longest period of a cycle. By default from 1.5 seasons, or from 2
            with no season, up to the window; for months and quarters, to at most 8 years.

        Returns
        -------
        dict
            0-based indices under ``"trend"``, ``"season"``, ``"cycle"`` and ``"noise"``.
        """
        self._check_fitted()
        joined = one_of("by", by, ("frequency", "wcorr")) == "wcorr"
        season = dates.seasonal_period(self._data.index, period, default=1)
        return grouping.classify_components(self._triples, self._scaled, season, cycle, joined)

    def parts(self, groups: Mapping[str, Group] | None = None) -> dict[str, Data]:
        """Split the data into named parts that add up to them.

        Parameters
        ----------
        groups : dict, optional
            Components by name; by default those of `groups`.

        Returns
        -------
        dict
            Each group's reconstruction, which is zero for an empty list. ``"noise"`` holds all
            that the other groups leave.
        """
        groups = self.groups() if groups is None else groups
        named = self._named(groups, example='{"trend": [0, 1]}')
        self._check_fitted()
        found = {}
        rest = list(self._data.series)
        taken = set[int]()
        for name, indices in named.items():
            if shared := taken.intersection(indices):
                raise InputError(f"Component {min(shared)} is in two groups: keep it in one.")
            taken.update(indices)
            own = self._in_units(self._triples.select(indices).reconstruction())
            found[name] = self._data.like_input(own)
            rest = [y - part for y, part in zip(rest, own, strict=True)]
        return found | {"noise": self._data.like_input(rest)}

    def esprit(self, components: Group) -> pd.DataFrame:
        """Estimate the periods and the damping of the waves that a group of components holds.

        ESPRIT regresses the eigenvectors without their first row on those without their last.
        Each eigenvalue of that matrix is a root z, and the group is a sum of terms ``z ** t``.

        Parameters
        ----------
        components : int or list of int
            The first so many components, fewer than the window, or a list of 0-based indices.

        Returns
        -------
        DataFrame
            One row per real root or complex pair, the slowest first: its ``period``, infinite
            for plain growth or decay; its ``frequency``; its ``modulus``, by which the amplitude
            is multiplied each period; and its ``damping``, minus the logarithm of that.
        """
        return roots_table(self._subspace("components", components).left)

    def recurrence(self, rank: Group) -> Floats:
        """Return the coefficients of the linear recurrence that a group of components obeys.

        Parameters
        ----------
        rank : int or list of int
            The first so many components, or a list of 0-based indices.

        Returns
        -------
        ndarray, shape (window - 1,)
            Oldest lag first: the next value is ``coefficients @ y[-(window - 1):]``.
        """
        return continuation.recurrence([self._subspace("rank", rank).left])[0]

    def verticality(self, rank: Group) -> float:
        """Return the sum of the squared last coordinates of a group's eigenvectors.

        Parameters
        ----------
        rank : int or list of int
            The first so many components, or a list of 0-based indices.

        Returns
        -------
        float
            From 0 to 1. Forecasts become unstable as it nears 1, and do not exist at 1.
        """
        return continuation.verticality([self._subspace("rank", rank).left])

    def _fit(self, data: Checked, kind: str, scales: Floats) -> Self:
        window = check_window(self.window, data)
        count = variants.most_components(kind, window, [len(y) for y in data.series])
        if self.n_components is not None:
            why = "the trajectory matrix has no more"
            count = whole_number("n_components", self.n_components, 1, count, why)
        self._data = data
        self._kind = kind
        self._scales = scales
        self._scaled = [y / scale for y, scale in zip(data.series, scales, strict=True)]
        self._triples = variants.KINDS[kind](self._scaled, window, count)
        self.singular_values_ = self._triples.singular_values
        self.eigenvectors_ = self._triples.left
        self.shares_ = self._triples.shares(self._scaled)
        return self

    def _check_fitted(self) -> None:
        if not hasattr(self, "_triples"):
            raise InputError(f"This {type(self).__name__} has no data yet: call .fit(data) first.")

    def _indices(self, name: str, group: Group) -> Sequence[int]:
        self._check_fitted()
        count = len(self._triples.singular_values)
        why = f"the fit has {count} components"
        if isinstance(group, Iterable):
            return whole_numbers(name, group, 0, count - 1, why)
        return range(whole_number(name, group, 1, count, why))

    def _named(self, groups: Mapping[str, Group], example: str) -> dict[str, Sequence[int]]:
        """Return the indices of each group but the noise."""
        if not isinstance(groups, Mapping):
            raise InputError(f"groups must name lists of components, as in {example}.")
        named = {}
        for name, group in groups.items():
            if name != "noise":
                group = list(group) if isinstance(group, Iterable) else group
                named[name] = () if group == [] else self._indices(f"group {name!r}", group)
        return named

    def _select(self, name: str, group: Group) -> Eigentriples:
        indices = self._indices(name, group)
        return self._triples.select(indices)

    def _subspace(self, name: str, group: Group) -> Eigentriples:
        return variants.orthonormal(self._select(name, group), self._kind)

    def _in_units(self, series: Sequence[Floats]) -> list[Floats]:
        return [y * scale for y, scale in zip(series, self._scales, strict=True)]

    def _rule(
        self, horizon: int, rank: Group, method: str, direction: str
    ) -> bootstrap.ForecastRule:
        rule = bootstrap.ForecastRule(
            self._indices("rank", rank),
            whole_number("horizon", horizon, 1),
            one_of("method", method, continuation.METHODS),
            one_of("direction", direction, continuation.DIRECTIONS),
            self._kind,
        )
        lags = len(self._triples.left) if direction == "column" else sum(map(len, self._scaled))
        kept = len(rule.group) if method == "vector" else 0
        check_horizon(rule.steps, len(self._scaled), max(lags, kept**2), kept)
        return rule

    def _forecast(self, rule: bootstrap.ForecastRule) -> Data:
        return self._data.like_future(self._in_units(rule.forecast(self._triples)))

    def _intervals(
        self,
        rule: bootstrap.ForecastRule,
        level: float | Iterable[float],
        noise: bool,
        replications: int,
        block: int,
        random_state: RandomState,
    ) -> pd.DataFrame:
        data = self._data
        levels = check_levels(level)
        errors = bootstrap.errors(
            self._triples,
            self._scaled,
            data.starts,
            rule,
            true_or_false("noise", noise),
            whole_number("replications", replications, 20),
            whole_number("block", block, 1, min(map(len, data.series)) // 2),
            generator(random_state),
        )
        index = dates.extend(data.index, rule.steps)
        blocks = []
        for i, path in enumerate(rule.forecast(self._triples)):
            columns = {"forecast": path}
            for each in levels:
                tails = [0.5 - each / 200, 0.5 + each / 200]
                limits = path + np.quantile(errors[:, i], tails, axis=0)
                columns[f"lo{each:g}"], columns[f"hi{each:g}"] = limits
            name = "series" if data.columns[i] is None else data.columns[i]
            future = index[data.ends[i] : data.ends[i] + rule.steps]
            values = {key: column * self._scales[i] for key, column in columns.items()}
            blocks.append(pd.DataFrame({"series": [name] * rule.steps, "period": future, **values}))
        return pd.concat(blocks, ignore_index=True)
