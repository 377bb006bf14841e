"""Separate the signals that a fitted SSA or MSSA has mixed."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial

import numpy as np

from comove._base.arguments import one_of, real_number, whole_number
from comove._base.errors import InputError
from comove._base.notices import Notice, notify
from comove._base.series import Data
from comove.ssa import oblique
from comove.ssa.convergence import not_converged
from comove.ssa.decomposition import Eigentriples
from comove.ssa.spectrum import Group, Spectrum

_ROUNDING = 1e-12


class Separable(Spectrum):
    """A decomposition whose groups can be split again."""

    def separate(
        self,
        groups: Mapping[str, Group],
        method: str = "iterative",
        *,
        max_iter: int = 1000,
        tol: float = 1e-6,
    ) -> dict[str, Data]:
        """Split the data into named parts, where the components mix the movements.

        The groups' sum stays as it is, and is shared out anew. So together they must hold the
        movements whole, and little noise. The model itself is not changed.

        Parameters
        ----------
        groups : dict
            Components by name, as in `parts`: two for a wave or a line, one for a level.
            Give only those that are mixed, and not all of `groups`.
        method : {"iterative", "derivative"}
            ``"iterative"`` is Iterative Oblique SSA, for movements that are too alike for the
            window, such as waves of close periods. The groups are its first guess, and a
            notice says if a movement ends in another group than it began in.
            ``"derivative"`` is DerivSSA, for movements of equal size. It sorts the groups'
            components anew **from the fastest to the slowest**, and the indices then refer to
            that order: give a trend the last of them.
        max_iter : int
            The most rounds of the iterative method. A notice says if they were too few.
        tol : float
            It stops when no value moves by more than this share of the range of the groups' sum.

        Returns
        -------
        dict
            As from `parts`. ``"noise"`` holds all that the groups leave.

        References
        ----------
        Golyandina and Shlemov (2015), "Variations of singular spectrum analysis for separability
        improvement: non-orthogonal decompositions of time series", Statistics and Its Interface 8.

        *Common Movements*, "Singular spectrum analysis", section "Four repairs".

        Examples
        --------
        >>> import numpy as np
        >>> import comove as cm
        >>> t = np.arange(100)
        >>> large, small = np.sin(t / 2), 0.8 * np.sin(t / 1.8)
        >>> ssa = cm.SSA(window=50).fit(large + small)
        >>> parts = ssa.separate({"large": [0, 1], "small": [2, 3]})
        >>> np.allclose(parts["large"], large, atol=1e-3)
        True
        """
        method = one_of("method", method, ("iterative", "derivative"))
        max_iter = whole_number("max_iter", max_iter, 1)
        tol = real_number("tol", tol, 0)
        named = self._named(groups, example='{"a": [0], "b": [1, 2]}')
        unchanged = self.parts(named)  # This also refuses a component that is in two groups.
        if sum(map(bool, named.values())) < 2:
            return unchanged

        pooled = [i for indices in named.values() for i in indices]
        signal = self._signal(pooled)
        if method == "derivative":
            parts = self._parts_from(oblique.derivative_ssa(signal), sorted(pooled), named)
            notices = _trend_order_notices(named.get("trend", ()), pooled)
        else:
            guesses = [self._triples.select(indices) for indices in named.values() if indices]
            terms, converged = oblique.iterative_oblique_ssa(signal, guesses, max_iter, tol)
            parts = self._parts_from(terms, pooled, named)
            notices = _swap_notices(unchanged, parts, [name for name in named if named[name]])
            if not converged:
                remedy = "raise max_iter, or check that each group can hold one whole movement"
                notices.append(not_converged("The parts", max_iter, remedy))
        notify(*notices)
        if notices and self._data.is_pandas:
            for part in parts.values():
                part.attrs["notices"] = tuple(notices)
        return parts

    def _signal(self, indices: Sequence[int]) -> Eigentriples:
        """Return the orthonormal form of these components' sum, which must need them all."""
        signal = self._subspace("groups", indices)
        rank = (signal.singular_values > _ROUNDING * self.singular_values_.max()).sum()
        if rank < len(indices):
            raise InputError(
                f"The groups have {len(indices)} components, but their sum has rank {rank}: "
                "leave out those that add nothing, as singular_values_ shows."
            )
        return signal

    def _parts_from(
        self, terms: Eigentriples, order: Sequence[int], named: Mapping[str, Sequence[int]]
    ) -> dict[str, Data]:
        """Return the parts that `terms` give, when they stand for the components in `order`."""
        renewed = copy(self)
        renewed._triples = terms
        return renewed.parts({name: map(order.index, own) for name, own in named.items()})


def _trend_order_notices(trend: Sequence[int], pooled: Sequence[int]) -> list[Notice]:
    """Give notice if DerivSSA is about to give the name "trend" to fast components."""
    slowest = sorted(pooled)[len(pooled) - len(trend) :]
    if sorted(trend) == slowest:
        return []
    text = (
        "This method sorts the components from the fastest to the slowest, so 'trend' does not "
        f"hold the slowest: give it {slowest}."
    )
    return [Notice(text, "odd")]


def _swap_notices(
    before: Mapping[str, Data], after: Mapping[str, Data], names: Sequence[str]
) -> list[Notice]:
    """Report each part that ends much nearer to another group's starting value than its own."""

    def distance(part: str, guess: str) -> float:
        difference = np.asarray(after[part]) - np.asarray(before[guess])
        return float(np.nansum(np.abs(difference)))

    notices = []
    for name in names:
        nearest = min(names, key=partial(distance, name))
        if distance(name, nearest) < distance(name, name) / 2:
            text = (
                f"The part {name!r} now holds what {nearest!r} held: separate only the few "
                "components that are mixed."
            )
            notices.append(Notice(text, "odd"))
    return notices
