"""Separation, Cadzow's iteration and heterogeneity, on signals whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.ssa import cadzow, heterogeneity, trajectory_matrix
from support import assert_close, monthly

T = np.arange(100)
MONTHS = pd.period_range("2000-01", periods=len(T), freq="M")
PAIRS = {"one": [0, 1], "two": [2, 3]}
METHODS = ["iterative", "derivative"]


def wave(period, phase=0, t=T):
    return np.sin(2 * np.pi * t / period + phase)


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_iteration_parts_close_periods_in_any_unit(unit):
    one, two = unit * wave(12), unit * 0.8 * wave(10.5)
    model = cm.SSA(50).fit(one + two)
    before = model.parts(PAIRS)["one"]
    assert np.abs(before - one).max() > 0.2 * unit
    parts = model.separate(PAIRS)
    assert_close([parts["one"], parts["two"]], [one, two], 1e-4)
    np.testing.assert_array_equal(model.parts(PAIRS)["one"], before)


def test_the_derivative_parts_equal_sizes_and_puts_the_fastest_first():
    model = cm.SSA(50).fit(9 + wave(12) + wave(5))
    groups = {"slow": [3, 4], "level": [0], "fast": [1, 2]}
    assert np.abs(model.parts(groups)["fast"] - wave(5)).max() > 0.3
    parts = model.separate({"slow": [3, 4], "fast": [1, 2]}, "derivative")
    assert_close([parts["fast"], parts["slow"]], [wave(5), wave(12)], 0.15)


@pytest.mark.parametrize(
    ("method", "periods", "tolerance"),
    [("iterative", (12, 10), 1e-4), ("derivative", (5, 12), 0.1)],
)
def test_several_series_of_unequal_length_and_unit(method, periods, tolerance):
    one, two = (
        pd.DataFrame({"a": size * wave(p), "b": 1000 * size * wave(p, p)}, MONTHS)
        for p, size in zip(periods, (1, 0.8), strict=True)
    )
    frame = (one + two).mask((T < 9)[:, None] & [False, True])
    parts = cm.MSSA(40, scale="std").fit(frame).separate(PAIRS, method)
    pd.testing.assert_frame_equal(sum(parts.values()), frame)
    assert ((parts["one"] - one).abs().max() < tolerance * one.max()).all()


@pytest.mark.parametrize("kind", ["basic", "toeplitz", "centred", "double-centred"])
@pytest.mark.parametrize("method", METHODS)
def test_separation_keeps_the_groups_sum_and_the_form_of_parts(method, kind):
    model = cm.SSA(24, kind=kind).fit(monthly(80))
    groups = {"late": [5, 2], "none": [], "first": 2, "noise": [9]}
    plain, parts = model.parts(groups), model.separate(groups, method, max_iter=4)
    assert list(parts) == list(plain)
    assert not parts["none"].any()
    pd.testing.assert_series_equal(parts["noise"], plain["noise"], atol=1e-8)


def test_one_group_has_nothing_to_be_parted_from():
    model = cm.SSA(24).fit(monthly(80))
    assert_close(model.separate({"all": iter([0, 1])})["all"], model.reconstruct(2))


def test_a_long_series_never_forms_its_matrix():
    t = np.arange(20_000)
    one, two = wave(12, t=t), wave(5, t=t)
    model = cm.SSA(10_000, n_components=4).fit(one + two)
    assert_close(model.separate(PAIRS, "derivative")["two"], one, 1e-2)
    assert_close(sum(model.separate(PAIRS, max_iter=1).values()), one + two)
    assert_close(cadzow(one + two, 10_000, 4), one + two)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"groups": [[0, 1], [2, 3]]}, "must name lists"),
        ({"groups": {"a": [0, 1], "b": [1, 2]}}, "Component 1 is in two groups"),
        ({"groups": {"a": [0], "b": [50]}}, "group 'b' is 50"),
        ({"groups": {"a": [0, 1], "b": [2, 3, 4]}}, "5 components, but their sum has rank 4"),
        ({"groups": PAIRS, "method": "derivate"}, "Did you mean 'derivative'"),
        ({"groups": PAIRS, "max_iter": 0}, "max_iter is 0"),
        ({"groups": PAIRS, "tol": -1}, "tol is -1"),
    ],
)
def test_bad_requests_to_separate(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        cm.SSA(50).fit(wave(12) + wave(5)).separate(**arguments)


def test_separate_needs_a_fit():
    with pytest.raises(cm.InputError, match=r"call \.fit"):
        cm.SSA(5).separate(PAIRS)


def test_an_iteration_that_is_cut_short_says_so():
    y = pd.Series(wave(12) + 0.8 * wave(11), MONTHS)
    with cm.collect_notices() as notices:
        part = cm.SSA(50).fit(y).separate(PAIRS, max_iter=2)["one"]
        signal = cadzow(y, 20, 2, max_iter=2)
    assert [notice.kind for notice in notices] == ["not settled"] * 2
    assert [*part.attrs["notices"], *signal.attrs["notices"]] == notices


def test_a_level_that_ends_in_another_group_is_told():
    walk = np.random.default_rng(0).normal(size=len(T)).cumsum()
    model = cm.SSA(24).fit(90 + walk + 5 * wave(12) + 3 * wave(4))
    with cm.collect_notices() as notices:
        parts = model.separate({"level": [0], "rest": range(1, 12)})
        cm.SSA(50).fit(wave(12) + 0.8 * wave(10.5)).separate(PAIRS)
    assert parts["rest"].mean() > 80
    assert [notice.partition(":")[0] for notice in notices] == [
        "The part 'level' now holds what 'rest' held",
        "The part 'rest' now holds what 'level' held",
    ]


def test_a_trend_that_the_derivative_would_make_fast_is_told():
    model = cm.SSA(48).fit(9 + wave(12))
    with cm.collect_notices() as notices:
        model.separate({"trend": [0], "season": [1, 2]}, "derivative")
        parts = model.separate({"trend": [2], "season": [0, 1]}, "derivative")
    (notice,) = notices
    assert notice.endswith("give it [2].")
    assert_close(parts["trend"], np.full(len(T), 9), 1e-2)


def test_cadzow_starts_as_ssa_and_ends_at_the_rank():
    y = pd.Series(wave(12) + np.random.default_rng(0).normal(0, 0.5, len(T)), MONTHS, name="y")
    pd.testing.assert_series_equal(cadzow(y, 50, 2, max_iter=1), cm.SSA(50).fit(y).reconstruct(2))
    signal = cadzow(y, 50, 2)
    sigma = cm.SSA(30).fit(signal).singular_values_
    assert sigma[2] < 1e-5 * sigma[0]
    assert cm.stats.rmse(wave(12), signal.to_numpy()) < 0.15
    assert signal.attrs["notices"] == ()


def test_cadzow_gives_several_series_one_recurrence():
    noise = np.random.default_rng(0).normal(0, 0.3, (len(T), 2))
    frame = pd.DataFrame((np.c_[wave(12), wave(12, 1)] + noise) * [1, 1000], MONTHS)
    frame.iloc[-7:, 1] = np.nan
    signal = cadzow(frame, 60, 2, scale="std")
    pd.testing.assert_frame_equal(signal.isna(), frame.isna())
    sigma = cm.MSSA(20, scale="std").fit(signal).singular_values_
    assert sigma[2] < 1e-4 * sigma[0]


@pytest.mark.parametrize("level", [0, 7.3])
def test_a_constant_is_settled_and_homogeneous(level):
    y = np.full(30, float(level))
    with cm.collect_notices() as notices:
        np.testing.assert_allclose(cadzow(y, 10, 2), y)
    assert not notices
    np.testing.assert_allclose(heterogeneity(y, 5, 2, 10, 10), 0, atol=1e-14)


@pytest.mark.parametrize("count", [1, 3])
def test_heterogeneity_follows_its_definition(count):
    x = np.random.default_rng(count).normal(size=(30, count))
    x[:8] *= 1e6  # The later stretches must not be lost in the rounding of these.
    expected = np.empty((22, 19))
    for i, j in np.ndindex(expected.shape):
        shapes = np.linalg.svd(trajectory_matrix(x[j : j + 12], 5)).U[:, :2]
        windows = trajectory_matrix(x[i : i + 9], 5)
        missed = windows - shapes @ shapes.T @ windows
        expected[i, j] = np.sum(missed**2) / np.sum(windows**2)
    assert_close(heterogeneity(1e200 * x, 5, 2, base=12, test=9), expected, 1e-8)
    assert_close(heterogeneity(x, 5, 2, base=12, test=9, step=4), expected[::4, ::4], 1e-8)


@pytest.mark.parametrize("rank", [2, 5])
def test_heterogeneity_dates_a_change_of_period(rank):
    y = pd.Series(np.where(T < 60, wave(12), wave(6)), MONTHS)
    index = heterogeneity(y, 12, rank, base=24, test=12)
    assert index.index.equals(MONTHS[:-11])
    assert index.columns.equals(MONTHS[:-23])
    assert_close(index.loc["2005-01":, "2000-01"], np.ones(29))
    assert index.loc[:"2004-01", "2000-01"].max() < 1e-12


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cadzow(wave(9), 10, 11), "rank is 11"),
        (lambda: cadzow(wave(9), 10, 2, max_iter=0), "max_iter is 0"),
        (lambda: cadzow([1, 2, None, 4, 5], 2, 1), "fill_gaps"),
        (lambda: heterogeneity(wave(9), 10, 10, 30, 10), "rank is 10"),
        (lambda: heterogeneity(wave(9), 10, 4, 12, 10), "rank is 4"),
        (lambda: heterogeneity(wave(9), 10, 2, 101, 10), "base is 101"),
        (lambda: heterogeneity(wave(9), 10, 2, 30, 9), "test is 9"),
        (lambda: heterogeneity(np.ones(200_000), 10, 2, 30, 10), "raise step"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(cm.InputError, match=message):
        call()
