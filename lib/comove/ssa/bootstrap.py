"""Forecast errors by a residual bootstrap: resample, add to the signal, refit and forecast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comove._base.errors import InputError
from comove._base.randomness import block_positions
from comove._base.series import Floats
from comove._compute.progress import counted
from comove._compute.sizes import check_size
from comove.ssa import continuation, variants
from comove.ssa.decomposition import Eigentriples


class ForecastRule(NamedTuple):
    """The settings that take a decomposition to a forecast."""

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
    rule: ForecastRule,
    noise: bool,
    replications: int,
    block: int,
    rng: np.random.Generator,
) -> Floats:
    """Return bootstrap errors, actual minus forecast: shape (replications, M, steps)."""
    window = len(triples.left)
    refitting = variants.cost_of(rule.kind, [len(y) for y in series], window, max(rule.group) + 1)
    values = len(series) * rule.steps
    check_size(
        f"A bootstrap of {replications:,} replications with a window of {window:,}",
        "lower replications, window or horizon",
        seconds=replications * (refitting.seconds + 2e-4 + 5e-6 * values),
        numbers=refitting.numbers + 5 * replications * values,
    )
    signals = triples.select(rule.group).reconstruction()
    residuals = _residuals(series, signals, rank=len(rule.group))
    forecasts = np.empty((replications, len(series), rule.steps))
    future_noise = np.empty_like(forecasts)
    for replication in counted("Replications", replications):
        drawn = _resample(residuals, starts, rule.steps, block, rng)
        rebuilt = [signal + e[: -rule.steps] for signal, e in zip(signals, drawn, strict=True)]
        refit = variants.KINDS[rule.kind](rebuilt, window, max(rule.group) + 1)
        try:
            forecasts[replication] = rule.forecast(refit)
        except InputError as error:
            raise InputError(f"A resampled series has no forecast. {error}") from None
        future_noise[replication] = [e[-rule.steps :] for e in drawn]
    # A reconstruction is not exactly of its rank, so forecasting it again shifts every replication
    # alike. That shift says nothing about the data.
    signal_errors = forecasts.mean(axis=0) - forecasts
    return signal_errors + future_noise if noise else signal_errors


def _residuals(series: Sequence[Floats], signals: Sequence[Floats], rank: int) -> list[Floats]:
    """Return the centred residuals, times ``sqrt(n / df)`` for the parameters that were fitted."""
    observations = sum(map(len, series))
    # A signal of rank r has r roots, and r weights in each series, which absorb some noise.
    parameters = rank * (1 + len(series))
    degrees_of_freedom = max(observations - parameters, observations / 2)
    inflation = np.sqrt(observations / degrees_of_freedom)
    residuals = [y - signal for y, signal in zip(series, signals, strict=True)]
    return [inflation * (own - own.mean()) for own in residuals]


def _resample(
    residuals: Sequence[Floats],
    starts: Sequence[int],
    steps: int,
    block: int,
    rng: np.random.Generator,
) -> list[Floats]:
    """Draw N + `steps` residuals for each series, from the same periods for all of them."""
    span = max(start + len(own) for start, own in zip(starts, residuals, strict=True))
    periods = block_positions(span, span + steps, block, rng)
    drawn = []
    for start, own in zip(starts, residuals, strict=True):
        picks = periods[start : start + len(own) + steps] - start
        # Where the period drawn lies outside this series, it draws one of its own.
        is_inside = (picks >= 0) & (picks < len(own))
        spare = block_positions(len(own), len(picks), block, rng)
        drawn.append(own[np.where(is_inside, picks, spare)])
    return drawn
