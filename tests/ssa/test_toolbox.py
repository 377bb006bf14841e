from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

import comove as cm
import textbook
from comove.ssa import bootstrap, fill_gaps, red_noise_test, trajectory_matrix
from comove.ssa.decomposition import decompose
from comove.ssa.grouping import _noise_variance
from support import assert_close, monthly

T = np.arange(239)
MONTHS = pd.period_range("2000-01", periods=len(T), freq="M")


def wave(period, t=T):
    return np.sin(2 * np.pi * t / period + 1)


@pytest.mark.parametrize("by", ["frequency", "wcorr"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_groups_recover_the_parts(by, scale):
    truth = {"trend": 100 + 0.2 * T, "season": 5 * wave(12) + 2 * wave(4), "cycle": 3 * wave(40)}
    y = pd.Series(sum(truth.values()) + np.random.default_rng(0).normal(0, 0.5, len(T)), MONTHS)
    model = cm.SSA(120).fit(scale * y)
    groups = model.groups(by)
    assert [len(groups[name]) for name in truth] == [2, 4, 2]
    parts = model.parts(groups)
    assert_close(sum(parts.values()), scale * y)
    assert all(cm.stats.rmse(own, parts[k].to_numpy() / scale) < 0.4 for k, own in truth.items())


def test_white_noise_is_noise():
    draws = np.random.default_rng(1).normal(size=(40, 120))
    assert sum(len(cm.SSA(48).fit(y).groups(period=12)["noise"]) < 48 for y in draws) <= 4


def test_clusters_are_the_waves():
    model = cm.SSA(120).fit(9 + 5 * wave(12) + 2 * wave(5))
    assert model.clusters(5) == model.clusters(5, n_groups=3) == [[0], [1, 2], [3, 4]]


@pytest.mark.parametrize("kind", ["basic", "toeplitz", "double-centred"])
@pytest.mark.parametrize("seed", range(4))
def test_clusters_are_those_of_average_linkage(seed, kind):
    model = cm.SSA(16, kind=kind).fit(np.random.default_rng(seed).normal(size=24))
    likeness = np.abs(model.wcorr(8))
    expected = [[i] for i in range(8)]
    while len(expected) > 2:
        a, b = max(combinations(expected, 2), key=lambda pair: likeness[np.ix_(*pair)].mean())
        expected = sorted([sorted(a + b), *(c for c in expected if c not in (a, b))])
        assert model.clusters(8, len(expected)) == expected


@pytest.mark.parametrize(
    ("period", "name"), [(15, "noise"), (22, "cycle"), (40, "cycle"), (65, "trend")]
)
def test_a_wave_goes_to_the_band_of_its_period(period, name):
    assert cm.SSA(120).fit(wave(period)).groups(cycle=(18, 50))[name][:2] == [0, 1]


def test_grouping_by_w_correlation_keeps_mixed_components_together():
    model = cm.SSA(40).fit((wave(20) + wave(32))[:120])
    for by, is_whole in [("frequency", False), ("wcorr", True)]:
        groups = model.groups(by, cycle=(5, 25)).values()
        inside = [any(set(each) <= set(group) for group in groups) for each in model.clusters(4)]
        assert all(inside) == is_whole


def test_the_level_of_the_noise_ignores_trend_season_and_waves():
    draws = np.random.default_rng(0).normal(0, 2, size=(100, len(T)))
    levels = [_noise_variance(y + T + 9 * wave(12) + 3 * wave(7), 12) for y in draws]
    assert np.mean(levels) == pytest.approx(4, rel=0.1)


def test_mssa_splits_every_series():
    frame = pd.DataFrame({"a": 50 + 3 * wave(12), "b": 7000 - 400 * wave(12, T + 2)}, MONTHS)
    parts = cm.MSSA(120, scale="std").fit(frame).parts()
    assert_close(parts["season"], frame - [50, 7000], 1e-6)


@pytest.mark.parametrize("kind", ["basic", "centred"])
def test_esprit_finds_exact_roots(kind):
    y = 1.01**T + 0.98**T * wave(7.3) + (-0.95) ** T
    roots = cm.SSA(40, kind=kind).fit(y).esprit(4 + (kind == "centred"))
    np.testing.assert_allclose(roots["period"], [np.inf, 7.3, 2])
    np.testing.assert_allclose(roots["modulus"], [1.01, 0.98, 0.95])
    np.testing.assert_allclose(roots["damping"], -np.log([1.01, 0.98, 0.95]))


def test_toeplitz_is_the_textbook_version():
    y = np.random.default_rng(2).normal(size=60)
    shapes = np.linalg.eigh(toeplitz([np.mean(y[k:] * y[: 60 - k]) for k in range(12)]))[1]
    matrix = trajectory_matrix(y, 12)
    best = shapes[:, np.argsort(-np.linalg.norm(matrix.T @ shapes, axis=0))[:3]]
    found = cm.SSA(12, kind="toeplitz").fit(y).reconstruct(3)
    assert_close(found, textbook.hankelise(best @ best.T @ matrix))


def test_centring_is_principal_components():
    y = monthly(60).to_numpy()
    matrix = trajectory_matrix(y, 12)
    mean = matrix.mean(axis=1, keepdims=True)
    best = np.linalg.eigh(np.cov(matrix))[1][:, -2:]
    expected = textbook.hankelise(mean + best @ best.T @ (matrix - mean))
    assert_close(cm.SSA(12, kind="centred").fit(y).reconstruct(3), expected)


def test_double_centring_holds_a_line_and_continues_it():
    t = np.arange(59)
    model = cm.SSA(24, kind="double-centred").fit((3 + 0.1 * t + 5 * wave(12, t))[:47])
    assert_close(model.reconstruct(2), 3 + 0.1 * t[:47])
    assert_close(model.forecast(12, 4), (3 + 0.1 * t + 5 * wave(12, t))[47:], 1e-7)


@pytest.mark.parametrize("kind", ["toeplitz", "centred", "double-centred"])
@pytest.mark.parametrize("window", [2, 10, 29])
def test_every_variant_adds_up(kind, window):
    y = monthly(30)
    model = cm.SSA(window, kind=kind).fit(y)
    assert_close(model.reconstruct(len(model.shares_)), y)
    assert model.shares_.sum() == pytest.approx(1)


@pytest.mark.parametrize("scale", ["std", "rms"])
def test_scaling_is_division_by_hand(scale):
    frame = pd.DataFrame({"a": monthly(80), "b": 1e6 * monthly(80, 1)})
    sizes = frame.std(ddof=0) if scale == "std" else np.sqrt((frame**2).mean())
    model = cm.MSSA(24, scale=scale).fit(frame)
    assert_close(model.scales_ / sizes, [1, 1])
    assert_close(model.forecast(6, 5) / sizes, cm.MSSA(24).fit(frame / sizes).forecast(6, 5))


@pytest.mark.parametrize("scale", [None, "std"])
def test_gaps_in_series_of_finite_rank_are_filled_exactly(scale):
    truth = pd.DataFrame({"a": 9 + 0.05 * T + wave(12), "b": 4 - wave(12, T + 3)}, MONTHS)
    gappy = truth.copy()
    gappy.iloc[[1, 50, *range(100, 118)], 0] = gappy.iloc[[0, 1, 110], 1] = np.nan
    filled = fill_gaps(gappy, 48, 4, scale=scale)
    assert filled["b"].isna().tolist() == [True, True] + [False] * 237
    assert_close(filled[2:], truth[2:], 1e-5)
    assert filled.where(gappy.notna()).equals(gappy)
    assert_close(fill_gaps(gappy["a"], 48, 4), truth["a"], 1e-5)


def test_spare_components_do_not_keep_the_first_guess_at_a_gap():
    truth = wave(12)[:72]
    gappy = truth.copy()
    gappy[30:40] = np.nan
    assert_close(fill_gaps(gappy, 24, 8), truth, 0.05)


def test_the_noise_of_an_interval_is_runs_of_enlarged_residuals_from_shared_periods():
    series, starts = [monthly(30).to_numpy(), monthly(25, 1).to_numpy()], [0, 5]
    triples = decompose(series, 8, 2)
    rule = bootstrap.ForecastRule([0, 1], 3, "recurrent", "column", "basic")
    noisy, plain = (
        bootstrap.errors(triples, series, starts, rule, noise, 20, 3, np.random.default_rng(0))
        for noise in (True, False)
    )
    periods = []
    for i, signal in enumerate(triples.reconstruction()):
        residuals = series[i] - signal
        # The 55 observations have paid for 2 roots and 4 weights.
        residuals = (residuals - residuals.mean()) * np.sqrt(55 / 49)
        drawn = (noisy - plain)[:, i]
        rows = np.abs(drawn[..., None] - residuals).argmin(axis=-1)
        assert_close(drawn, residuals[rows])
        periods.append(starts[i] + rows)
    assert (np.diff(periods[0]) % 30 == 1).all()
    both_observed = periods[0] >= 5
    np.testing.assert_array_equal(periods[0][both_observed], periods[1][both_observed])


# Errors that include the noise are nearly independent, so fewer samples tell as much.
@pytest.mark.parametrize(("noise", "samples"), [(True, 15), (False, 40)])
def test_intervals_cover_a_lasting_signal(noise, samples):
    rng, hits = np.random.default_rng(3), []
    signal = np.column_stack([10 + 3 * wave(12), 1000 * (5 + 2 * wave(12, T + 2))])[:78]
    for _ in range(samples):
        y = signal + rng.normal(size=signal.shape) * [1, 1000]
        model = cm.MSSA(24, scale=[1, 1000]).fit(y[:72])
        rows = model.intervals(6, 3, level=80, noise=noise, replications=50, random_state=rng)
        actual = (y if noise else signal)[72:].T.ravel()
        hits.append((rows["lo80"] <= actual) & (actual <= rows["hi80"]))
    assert 0.7 < np.mean(hits) < 0.88


def test_intervals_surround_the_forecast_of_a_wandering_series():
    rows = cm.SSA(60).fit(monthly(150)).intervals(24, 14, noise=False, replications=100)
    assert (rows["lo80"] < rows["forecast"]).all() and (rows["forecast"] < rows["hi80"]).all()


def test_a_copy_is_no_second_witness():
    y = monthly(72)
    alone = cm.SSA(24).fit(y).intervals(3, 1, noise=False)
    both = cm.MSSA(24).fit(pd.DataFrame({"a": y, "b": y})).intervals(3, 1, noise=False)
    assert_close(both["hi80"][:3] - both["lo80"][:3], alone["hi80"] - alone["lo80"], 0.15)
    assert_close(both["hi80"][:3], both["hi80"][3:])
    assert list(alone["period"]) == list(pd.period_range("2006-01", periods=3, freq="M"))


def test_red_noise_raises_few_alarms_and_a_wave_is_found():
    draws = lfilter([1], [1, -0.7], np.random.default_rng(4).normal(size=(150, len(T))))
    pvalues = [red_noise_test(y, 30, replications=99, random_state=5).pvalue for y in draws]
    assert 0.1 < np.mean(np.array(pvalues) <= 0.2) < 0.3
    rows = red_noise_test(draws[0] + wave(6), 30).table
    assert 6 in rows.loc[rows["significant"], "period"].tolist()
    assert rows["significant"].equals(rows["power"] > rows["limit"])


def test_the_red_noise_power_is_the_variance_along_each_cosine():
    y = monthly(60).to_numpy()
    centred = y - y.mean()
    covariances = toeplitz([centred[k:] @ centred[: 60 - k] / 60 for k in range(10)])
    cosines = np.sqrt(2 / 10) * np.cos(np.pi * np.outer(np.arange(1, 10), np.arange(10) + 0.5) / 10)
    table = red_noise_test(y, 10, replications=19).table
    assert_close(table["power"], np.diag(cosines @ covariances @ cosines.T))


def test_the_persistence_of_red_noise_is_unbiased_in_short_samples():
    draws = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=(150, 70)))[:, 20:]
    found = [red_noise_test(y, 5, replications=19).persistence for y in draws]
    assert np.mean(found) == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda y: cm.SSA(12, kind="centered").fit(y), "centred"),
        (lambda y: cm.SSA(12).groups(), "fit"),
        (lambda y: cm.SSA(12).fit(y).esprit(12), "fewer"),
        (lambda y: cm.SSA(12).fit(y).parts({"a": [0, 1], "b": [1]}), "two groups"),
        (lambda y: cm.MSSA(12, scale=[1, 2]).fit(y.to_frame()), "each of 1"),
        (lambda y: fill_gaps(y, 12, 12), "any filling"),
        (lambda y: red_noise_test(0 * y, 12), "varies"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(cm.InputError, match=words):
        call(monthly(48))
