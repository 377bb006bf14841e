"""Group eigentriples by their w-correlations, and classify them by their frequencies."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.cluster import hierarchy

from comove._base.arguments import number_range
from comove._base.series import Floats
from comove.ssa.decomposition import Eigentriples
from comove.ssa.embedding import diagonal_lengths

NAMES = ("trend", "season", "cycle", "noise")

_LEAST_WCORR = 0.3
_SHORTEST_CYCLE_SEASONS = 1.5
_LONGEST_CYCLE_YEARS = 8
_ROUNDING = 1e-10


def wcorr(group: Eigentriples) -> Floats:
    """Return the weighted correlations between a group's elementary reconstructions.

    Entry (a, b) of the (r, r) result is ``sum(w a b) / sqrt(sum(w a a) sum(w b b))``, where w
    counts how often each period appears in the trajectory matrix.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis".
    """
    weights = np.concatenate([diagonal_lengths(len(group.left), len(v)) for v in group.right])
    # Correlations ignore scale, so unit singular values keep null components defined.
    unit = Eigentriples(group.left, np.ones_like(group.singular_values), group.right)
    parts = np.vstack(unit.elementary()) * np.sqrt(weights)[:, None]
    parts /= np.linalg.norm(parts, axis=0)
    return np.clip(parts.T @ parts, -1, 1)


def clusters(group: Eigentriples, count: int | None) -> list[list[int]]:
    """Cluster a group's components by average linkage, and return their positions in it."""
    size = len(group.singular_values)
    if size < 2:
        return [[i] for i in range(size)]
    distances = 1 - np.abs(wcorr(group))
    tree = hierarchy.linkage(distances[np.triu_indices(size, 1)], "average")
    if count is None:
        labels = hierarchy.fcluster(tree, 1 - _LEAST_WCORR, "distance")
    else:
        labels = hierarchy.cut_tree(tree, count).ravel()
    return [np.flatnonzero(labels == label).tolist() for label in dict.fromkeys(labels)]


def classify_components(
    triples: Eigentriples,
    series: Sequence[Floats],
    period: int,
    cycle: tuple[float, float] | None,
    joined: bool,
) -> dict[str, list[int]]:
    """Name each component, or if `joined` each cluster, by the frequency band with most power."""
    window = len(triples.left)
    sigma = triples.singular_values
    if cycle is None:
        shortest = _SHORTEST_CYCLE_SEASONS * period if period > 1 else 2
        longest = min(window, _LONGEST_CYCLE_YEARS * period) if period in (4, 12) else window
        cycle = shortest, max(shortest, longest)
    else:
        cycle = number_range("cycle", cycle, 2)
    size = max(np.abs(y).max() for y in series) or 1.0
    threshold = size * _noise_threshold([y / size for y in series], window, period)
    strong = np.flatnonzero(sigma > max(threshold, _ROUNDING * sigma.max())).tolist()
    signal = triples.select(strong)
    parts = [part / size for part in signal.elementary()]
    groups_to_name = clusters(signal, None) if joined else [[i] for i in range(len(strong))]
    names = ["noise"] * len(sigma)
    for members in groups_to_name:
        power = np.zeros(len(NAMES))
        for part in parts:
            reconstruction = part[:, members].sum(axis=1)
            power += _band_powers(reconstruction, window, period, cycle)
        for i in members:
            names[strong[i]] = _dominant_band(power)
    groups: dict[str, list[int]] = {name: [] for name in NAMES}
    for component, name in enumerate(names):
        groups[name].append(component)
    return groups


def _band_powers(y: Floats, window: int, period: int, cycle: tuple[float, float]) -> Floats:
    """Return a series' power in each band, in the order of `NAMES`."""
    # The cosine transform does not join the series' ends, so a trend leaks little into others.
    power = fft.dct(y, norm="ortho") ** 2
    frequency = np.arange(len(y)) / (2 * len(y))
    harmonic = np.maximum(np.round(frequency * period), 1) / period
    width = min(max(1 / window, 2 / len(y)), 1 / (4 * period))
    is_season = (np.abs(frequency - harmonic) <= width) & (period > 1)
    shortest, longest = cycle
    band = np.full(len(y), NAMES.index("noise"))
    band[frequency <= 1 / shortest] = NAMES.index("cycle")
    band[frequency < 1 / longest] = NAMES.index("trend")
    band[is_season] = NAMES.index("season")
    return np.bincount(band, power, len(NAMES)).astype(float)


def _dominant_band(power: Floats) -> str:
    trend, season, cycle, rest = power
    # A slow component that straddles the border of trend and cycle is still not noise.
    if trend + cycle >= max(season, rest):
        return "trend" if trend >= cycle else "cycle"
    return "season" if season >= rest else "noise"


def _noise_threshold(series: Sequence[Floats], window: int, period: int) -> float:
    """Return a singular value that white noise, at the series' own level, seldom exceeds."""
    widths = [len(y) - window + 1 for y in series]
    variance = np.average([_noise_variance(y, period) for y in series], weights=widths)
    short, long = sorted([window, sum(widths)])
    # The Marchenko-Pastur edge, widened by log(short) because a Hankel matrix repeats its entries.
    return float(np.sqrt(variance * long) * (1 + np.sqrt(short / long * np.log(short))))


def _noise_variance(y: Floats, period: int) -> float:
    """Take the level of the noise from the median of the periodogram, which ignores peaks."""
    seasons = period if len(y) >= 2 * period + 2 else 1
    # Regress on a mean for each season and on time, by taking the means out of both first.
    values = _without_seasonal_means(y, seasons)
    time = _without_seasonal_means(np.arange(len(y)), seasons)
    rest = values - time * (values @ time) / (time @ time)
    degrees_of_freedom = len(y) - seasons - 1

    taper = np.hanning(len(y) + 2)[1:-1]
    periodogram = np.abs(fft.rfft(rest * taper)[1:]) ** 2 / (taper @ taper)
    # The ordinates of white noise are exponential, so their median is log 2 times their mean.
    level = np.median(periodogram) / np.log(2)
    return float(level * len(y) / degrees_of_freedom)


def _without_seasonal_means(values: np.ndarray, period: int) -> Floats:
    season = np.arange(len(values)) % period
    means = np.bincount(season, values) / np.bincount(season)
    return values - means[season]
