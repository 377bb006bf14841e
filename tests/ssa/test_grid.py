import numpy as np
import pandas as pd
import pytest

import comove as cm
import textbook
from comove.ssa.sweep import Sweep
from comove.studies._steps.indicator_search import best_choices
from support import assert_close, monthly

# joblib warns, in a thread of its own, when it replaces a worker that has grown. As an error, that
# would end the thread and leave the test waiting for ever.
pytestmark = pytest.mark.filterwarnings("error", "ignore:A worker stopped")
each_method = pytest.mark.parametrize("method", ["recurrent", "vector"])

TARGET, PARTNER = monthly(54, 1), monthly(54, 2, name="partner")
FRAMES = {
    "one series": TARGET.to_frame(),
    "a pair": pd.concat([TARGET, PARTNER], axis=1),
    "a lagged partner": pd.concat([TARGET, PARTNER.shift(12)], axis=1),
    "a partner that stops": pd.concat([TARGET, PARTNER.iloc[:-3]], axis=1),
    "a target that starts late and stops": pd.concat([TARGET.iloc[4:-3], PARTNER], axis=1),
    "three series": pd.concat([TARGET, PARTNER, monthly(54, 3, name="third")], axis=1),
    "a level far above the variation": (TARGET + 1e7).to_frame(),
}


def assert_equals_textbook(grid, frame, choices, test_size, method):
    for window, rank in choices:
        for h in grid.rmse.columns:
            expected = textbook.errors(frame, window, rank, test_size, h, method)
            rmse = np.sqrt(np.mean(expected**2))
            # An explosive rule amplifies rounding in both versions alike.
            tolerance = 1e-6 if rmse < 100 else 1e-4
            assert_close(grid.errors(window, rank)[h].iloc[h - 1 :], expected, tolerance)
            assert grid.rmse.loc[(window, rank), h] == pytest.approx(rmse, rel=tolerance)


@each_method
@pytest.mark.parametrize("name", FRAMES)
def test_every_rank_equals_refitting_the_textbook_version(name, method):
    frame = FRAMES[name].sort_index()
    grid = cm.grid_search(frame, 5, horizons=(1, 4), method=method, windows=[2, 3, 9, 20])
    assert_equals_textbook(grid, frame, grid.rmse.index, 5, method)


@each_method
def test_the_longest_window_of_the_study_equals_the_textbook_version(method):
    frame = monthly(290).to_frame()
    grid = cm.grid_search(frame, horizons=[12], method=method, windows=[129])
    choices = [(129, rank) for rank in (1, 16, 17, 64, 90, 113)]
    assert_equals_textbook(grid, frame, choices, 32, method)


@each_method
def test_a_series_of_finite_rank_is_forecast_exactly(method):
    t = np.arange(80)
    grid = cm.grid_search(3 + t / 5 + np.sin(t / 2), 12, method=method, windows=[10, 25])
    assert grid.rmse.xs(4, level="rank").to_numpy().max() < 1e-9


@each_method
def test_nearly_equal_eigenvalues_give_the_textbook_version(method):
    t = np.arange(100)
    # Whole periods in the window give all four waves one eigenvalue at some origins.
    waves = np.sin(np.pi * t / 6) + np.cos(np.pi * t / 3)
    frame = pd.DataFrame(waves + 1e-6 * np.random.default_rng(0).normal(size=100))
    grid = cm.grid_search(frame, 14, [1, 3], method, windows=[12, 24])
    for window in (12, 24):
        for rank in range(1, 9):
            expected = textbook.errors(frame, window, rank, 14, 3, method)
            np.testing.assert_allclose(grid.errors(window, rank)[3].iloc[2:], expected, atol=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_giving_up_hopeless_ranks_changes_no_choice(seed):
    pair = pd.concat([monthly(90, seed), monthly(90, seed + 10, name="other")], axis=1)
    horizons, windows = [(1, 3, 12), (2,), (5, 16)][seed % 3], tuple(range(2, 38))
    sweep = Sweep(tuple(pair.to_numpy().T.copy()), (0, 0), 2, 16, horizons, ("recurrent", "vector"))
    best_windows, best_ranks, rmse, _ = best_choices(sweep, windows)
    assert rmse.shape == (2, 2, len(horizons))
    for cell in np.ndindex(rmse.shape):
        method, target, step = cell
        ordered = pair.iloc[:, :: 1 - 2 * target]
        whole = cm.grid_search(ordered, 16, [horizons[step]], sweep.methods[method], windows)
        best = whole.best(horizons[step])
        assert (best_windows[cell], best_ranks[cell]) == best[:2]
        assert rmse[cell] == pytest.approx(best.rmse, abs=1e-8)
    bounded = sweep.errors(37, to_beat=np.full(rmse.shape, rmse[0, 0, 0]))
    assert np.isnan(bounded).sum() > np.isnan(sweep.errors(37)).sum()


@each_method
def test_nothing_after_an_origin_reaches_its_forecast(method):
    frame = FRAMES["a pair"]
    changed = frame.copy()
    changed.iloc[-4:] += 50
    forecasts = [
        -cm.grid_search(f, 8, (1, 3), method, [12]).errors(12, 5).sub(f.iloc[-8:, 0], axis=0)
        for f in (frame, changed)
    ]
    same = np.isclose(*forecasts, rtol=1e-12, equal_nan=True)
    assert same[:, 0].tolist() == [True] * 5 + [False] * 3
    assert same[:, 1].tolist() == [True] * 7 + [False]


def test_the_default_grid_and_its_best_choice():
    grid = cm.grid_search(monthly(57))
    assert grid.rmse.index.names == ["window", "rank"]
    assert list(grid.rmse.index) == [(w, r) for w in range(2, 13) for r in range(1, w)]
    best = grid.best(horizon=3)
    assert best.rmse == grid.rmse[3].min() == grid.rmse.loc[(best.window, best.rank), 3]
    errors = grid.errors(best.window, best.rank)
    assert errors.count().to_dict() == {1: 32, 3: 30, 6: 27, 12: 21}
    assert errors.index.equals(monthly(57).index[-32:])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_does_not_matter(unit):
    plain, scaled = (cm.grid_search(TARGET * k, 12, windows=[8]).rmse for k in (1, unit))
    np.testing.assert_allclose(scaled / unit, plain, rtol=1e-6)


def test_workers_give_the_serial_result():
    serial, parallel = (cm.grid_search(TARGET, 12, n_jobs=n).rmse for n in (1, 2))
    pd.testing.assert_frame_equal(serial, parallel)


@each_method
def test_a_choice_without_a_forecast_is_missing_and_never_best(method):
    spike = np.zeros(30)
    spike[-2] = 1
    grid = cm.grid_search(spike, 2, [1], method, windows=[4])
    assert grid.rmse[1].isna().all()
    with pytest.raises(cm.InputError, match="try more windows"):
        grid.best(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test_size": 52}, "test_size is 52.*from 1 to 50"),
        ({"test_size": 6}, "horizons is 12.*from 1 to 6"),
        ({"windows": [5, 12]}, "windows is 12.*from 2 to 11"),
        ({"windows": []}, "windows is empty"),
        ({"method": "R"}, "recurrent, vector"),
        ({"n_jobs": 0}, "n_jobs is 0"),
        ({"data": pd.concat([TARGET, PARTNER.shift(30)], axis=1)}, "'partner' has 0.*2001-11"),
    ],
)
def test_an_impossible_design_is_refused(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        cm.grid_search(**{"data": TARGET, **arguments})


def test_asking_for_what_was_not_searched():
    grid = cm.grid_search(TARGET, windows=[4])
    with pytest.raises(cm.InputError, match="choose from 1, 3, 6, 12"):
        grid.best(2)
    with pytest.raises(cm.InputError, match="not searched"):
        grid.errors(4, 4)
