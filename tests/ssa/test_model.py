import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import comove as cm
import textbook
from comove.ssa import diagonal_average, trajectory_matrix
from support import assert_close, monthly, r_cases, r_input

METHODS = ["recurrent", "vector"]


@r_cases("ssa")
def test_ssa_matches_rssa(case):
    window, rank, steps = (case["params"][key] for key in ("L", "r", "h"))
    expected = case["expected"]
    ssa = cm.SSA(window).fit(r_input(case)["x"])
    assert_close(ssa.singular_values_, expected["singular_values"])
    assert_close(ssa.reconstruct(rank), expected["reconstruction"])
    assert_close(ssa.wcorr(min(window, 12)), expected["wcor"])
    assert_close(ssa.recurrence(rank), np.atleast_1d(expected["lrr"]))
    assert_close(ssa.verticality(rank), expected["verticality"])
    assert_close(ssa.forecast(steps, rank), expected["rforecast"])
    assert_close(ssa.forecast(steps, rank, method="vector"), expected["vforecast"])


@r_cases("mssa")
def test_mssa_matches_rssa(case):
    window, rank, steps = (case["params"][key] for key in ("L", "r", "h"))
    expected, table = case["expected"], r_input(case)
    columns = [
        table[s["column"]].iloc[s["first_row"] - 1 : s["last_row"]]
        for s in case["params"]["series"]
    ]
    mssa = cm.MSSA(window).fit(pd.concat(columns, axis=1))
    assert_close(mssa.singular_values_, expected["singular_values"])
    assert_close(mssa.recurrence(rank), expected["lrr"])
    for i, column in enumerate(columns):
        assert_close(mssa.reconstruct(rank)[column.name].dropna(), expected["reconstruction"][i])
        for method in METHODS:
            for direction in ("column", "row"):
                forecast = mssa.forecast(steps, rank, method, direction)[column.name].dropna()
                assert_close(forecast, expected[f"{method[0]}forecast_{direction}"][i])
                assert forecast.index[0] == column.index[-1] + 1


def rank_five(t, seed):
    a, b, c, d, phase = np.random.default_rng(seed).uniform(0.5, 2, 5)
    return a + b * t / 10 + c * 1.01**t + d * 0.99**t * np.sin(2 * np.pi * t / 12 + phase)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", [24, 60, 90])
def test_a_series_of_finite_rank_continues_exactly(method, window):
    y = rank_five(np.arange(144), seed=window)
    assert_close(cm.SSA(window).fit(y[:120]).forecast(24, 5, method), y[120:])


@pytest.mark.parametrize("direction", ["column", "row"])
@pytest.mark.parametrize("method", METHODS)
def test_three_series_of_unequal_length_continue_exactly(method, direction):
    full = np.column_stack([rank_five(np.arange(132), seed) for seed in range(3)])
    known = full[:120].copy()
    known[:17, 1] = known[110:, 2] = np.nan
    forecast = cm.MSSA(30).fit(known).forecast(12, 5, method, direction)
    assert_close(forecast, np.column_stack([full[120:, :2], full[110:122, 2]]))


@pytest.mark.parametrize("seed", range(12))
def test_properties_on_random_series(seed):
    rng = np.random.default_rng(seed)
    length, count = rng.integers(20, 60), rng.integers(1, 5)
    data = rng.normal(size=(length, count)).cumsum(axis=0)
    window = rng.integers(3, length // 2)
    rank = rng.integers(1, window - 1)
    mssa = cm.MSSA(window).fit(data)
    assert_close(mssa.reconstruct(window), data)
    assert_close(mssa.reconstruct(rank) + mssa.reconstruct(range(rank, window)), data)
    assert mssa.shares_.sum() == pytest.approx(1)
    for method in METHODS:
        forecast = mssa.forecast(5, rank, method)
        assert_close(forecast[:, 0], textbook.forecast(list(data.T), window, rank, 5, method))
        rescaled = cm.MSSA(window).fit(-1e-9 * data[:, ::-1]).forecast(5, rank, method)
        assert_close(rescaled[:, ::-1], -1e-9 * forecast)


def test_the_vector_forecast_is_stable_at_the_highest_rank():
    y = monthly(120, seed=4).to_numpy()
    for window in range(20, 61):
        expected = textbook.forecast([y], window, window - 1, 3, "vector")
        assert_close(cm.SSA(window).fit(y).forecast(3, window - 1, "vector"), expected, 1e-6)


def test_mssa_w_correlation_follows_its_definition():
    frame = pd.concat([monthly(50, 1, name="a"), monthly(40, 2, name="b")], axis=1)
    mssa = cm.MSSA(10).fit(frame)
    vectors = [trajectory_matrix(mssa.reconstruct([i]), 10).ravel() for i in range(4)]
    unit = np.array([v / np.linalg.norm(v) for v in vectors])
    assert_close(mssa.wcorr(4), unit @ unit.T)


@pytest.mark.parametrize(("length", "window"), [(80, 30), (1000, 450)])
def test_leading_components_equal_those_of_the_full_fit(length, window):
    frame = pd.concat([monthly(length, 1, name="a"), monthly(length - 9, 2, name="b")], axis=1)
    full, leading = cm.MSSA(window).fit(frame), cm.MSSA(window, n_components=8).fit(frame)
    assert_close(leading.singular_values_, full.singular_values_[:8])
    assert_close(leading.shares_, full.shares_[:8])
    assert_close(leading.eigenvectors_, full.eigenvectors_[:, :8], 1e-6)
    pd.testing.assert_frame_equal(leading.forecast(6, 8), full.forecast(6, 8), rtol=1e-7)


def test_diagonal_averaging_undoes_embedding():
    y = np.random.default_rng(0).normal(size=15)
    for window in range(2, 15):
        assert_close(diagonal_average(trajectory_matrix(y, window)), y)


def test_pandas_names_and_dates_survive():
    y = monthly(48)
    ssa = cm.SSA(12).fit(y)
    pd.testing.assert_series_equal(ssa.reconstruct(12), y)
    forecast = ssa.forecast(3, 4)
    assert forecast.name == "output"
    assert list(forecast.index.astype(str)) == ["2004-01", "2004-02", "2004-03"]


@pytest.mark.parametrize(
    ("kind", "settings"), [(cm.SSA, {"kind": "centred"}), (cm.MSSA, {"scale": [2.0]})]
)
def test_a_clone_has_the_settings_and_not_the_fit(kind, settings):
    y = monthly(48)
    model = kind(12, 5, **settings).fit(y)
    copy = clone(model)
    assert copy.get_params() == {"window": 12, "n_components": 5, **settings}
    assert not hasattr(copy, "shares_")
    assert copy.fit(y).forecast(3, 4).equals(model.forecast(3, 4))
    assert copy.set_params(window=8).fit(y).eigenvectors_.shape == (8, 5)


def test_the_fit_does_not_change_with_the_callers_array():
    y = monthly(48).to_numpy(copy=True)
    ssa = cm.SSA(12).fit(y)
    before = ssa.forecast(3, 4)
    y[:] = 0
    assert_close(ssa.forecast(3, 4), before)


@pytest.mark.parametrize("window", [1, 0, -3, 48, 100, 12.5, "12", True, None])
def test_a_window_out_of_range_names_the_range(window):
    with pytest.raises(cm.InputError, match=r"window is .*from 2 to 47.*'output' has 48"):
        cm.SSA(window).fit(monthly(48))


def test_the_shortest_series_limits_the_window():
    frame = pd.concat([monthly(48, name="long"), monthly(10, name="short")], axis=1)
    with pytest.raises(cm.InputError, match=r"from 2 to 9.*'short'"):
        cm.MSSA(12).fit(frame)


@pytest.mark.parametrize("method", METHODS)
def test_a_verticality_of_one_is_refused(method):
    spike = np.append(np.zeros(20), 1.0)
    with pytest.raises(cm.InputError, match=r"verticality.*lower the rank"):
        cm.SSA(5).fit(spike).forecast(3, 1, method)
    with pytest.raises(cm.InputError, match="verticality"):
        cm.SSA(12).fit(monthly(48)).forecast(3, 12, method)
    with pytest.raises(cm.InputError, match="verticality"):
        cm.MSSA(5).fit(np.column_stack([spike, spike * 0])).forecast(3, 1, method, "row")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.reconstruct(13), "from 1 to 12"),
        (lambda m: m.reconstruct([0, 12]), "from 0 to 11"),
        (lambda m: m.reconstruct([]), "empty"),
        (lambda m: m.forecast(0, 3), "horizon is 0"),
        (lambda m: m.forecast(3, 3, method="vectr"), "Did you mean 'vector'"),
        (lambda m: m.forecast(3, 3, direction="up"), "column, row"),
        (lambda m: cm.MSSA(5).wcorr(2), r"call \.fit"),
        (lambda m: cm.SSA(5, n_components=6).fit(monthly(48)), "n_components is 6"),
        (lambda m: cm.SSA(2).fit(10.0 ** np.arange(9)).forecast(400, 1), "grows beyond"),
    ],
)
def test_unusable_arguments_are_named(call, message):
    with pytest.raises(cm.InputError, match=message):
        call(cm.MSSA(12).fit(monthly(48)))
