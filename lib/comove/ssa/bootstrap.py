"""The errors that a forecast makes on series rebuilt from their signal and resampled residuals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comove._base.errors import InputError
from comove._base.series import Floats
from comove.ssa import continuation, variants
from comove.ssa.decomposition import Eigentriples


class Rule(NamedTuple):
    """How to get from a decomposition to a forecast."""

    group: Sequence[int]
    steps: int
    method: str
    direction: str
    kind: str

    def forecast(self, triples: Eigentriples) -> list[Floats]:
        """Continue each series."""
        group = variants.orthonormal(triples.select(self.group), self.kind)
        return continuation.continue_series(group, self.steps, self.method, self.direction)


def errors(
    triples: Eigentriples,
    series: Sequence[Floats],
    starts: Sequence[int],
    rule: Rule,
    noise: bool,
    replications: int,
    block: int,
    rng: np.random.Generator,
) -> Floats:
    """Return what happened minus what was forecast, by replication, series and step."""
    signals = triples.select(rule.group).reconstruction()
    count, rank = sum(map(len, series)), len(rule.group)
    # A signal of rank r has r roots, and r weights in each series, which absorb some noise.
    inflation = np.sqrt(count / max(count - rank * (1 + len(series)), count / 2))
    residuals = [y - signal for y, signal in zip(series, signals, strict=True)]
    residuals = [inflation * (own - own.mean()) for own in residuals]
    span = max(start + len(y) for start, y in zip(starts, series, strict=True))
    found = np.empty((replications, len(series), rule.steps))
    ahead = np.empty_like(found)
    for replication, own_noise in zip(found, ahead, strict=True):
        shared = _positions(span, span + rule.steps, block, rng)
        drawn = []
        for start, own in zip(starts, residuals, strict=True):
            picks = shared[start : start + len(own) + rule.steps] - start
            # Where the period drawn lies outside this series, it draws one of its own.
            spare = _positions(len(own), len(picks), block, rng)
            drawn.append(own[np.where((picks >= 0) & (picks < len(own)), picks, spare)])
        rebuilt = [signal + e[: -rule.steps] for signal, e in zip(signals, drawn, strict=True)]
        refit = variants.KINDS[rule.kind](rebuilt, len(triples.left), max(rule.group) + 1)
        try:
            replication[:] = rule.forecast(refit)
        except InputError as error:
            raise InputError(f"A resampled series has no forecast. {error}") from None
        own_noise[:] = [e[-rule.steps :] for e in drawn]
    # A reconstruction is not exactly of its rank, so forecasting it again shifts every replication
    # alike. That shift says nothing about the data.
    return found.mean(axis=0) - found + noise * ahead


def _positions(length: int, count: int, block: int, rng: np.random.Generator) -> np.ndarray:
    firsts = rng.integers(length, size=-(-count // block))
    return (firsts[:, None] + np.arange(block)).ravel()[:count] % length
