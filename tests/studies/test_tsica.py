from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.neural_network import MLPRegressor

import comove as cm
from comove.forecasting import AR, TSICA, Naive
from comove.studies import tsica
from comove.studies._steps.network import TanhNetwork
from support import monthly

FRAME = pd.concat([monthly(60, 1, name="a"), monthly(60, 2, name="b")], axis=1)


def test_windows_end_with_the_sample_and_do_not_overlap():
    scores = tsica.windows(FRAME, {"Naive": Naive()}, 20, 12, n_jobs=1).query("series == 'b'")
    assert scores["origin"].tolist() == list(FRAME.index[[23, 35, 47]])
    y = FRAME["b"]
    assert scores["mse"].iloc[0] == pytest.approx(((y.iloc[24:36] - y.iloc[23]) ** 2).mean())
    assert scores["correlation"].iloc[0] == pytest.approx(FRAME.iloc[4:24].corr().iloc[0, 1])
    fewer = tsica.windows(FRAME, {"Naive": Naive()}, 20, 12, count=2, n_jobs=1)
    assert fewer["origin"].unique().tolist() == list(FRAME.index[[23, 47]])


def test_an_event_is_neither_learnt_from_nor_scored():
    event = FRAME.index[30]
    shocked = FRAME.copy()
    shocked.loc[event] *= 3
    options = {"n_jobs": 1, "events": [str(event)]}
    plain, found = (tsica.windows(x, {"AR": AR(2)}, 20, 12, **options) for x in (FRAME, shocked))
    assert found["origin"].unique().tolist() == list(FRAME.index[[35, 47]])
    pd.testing.assert_frame_equal(found, plain)
    with pytest.raises(cm.InputError, match="Every window has an event"):
        tsica.windows(FRAME[:36], {"AR": AR(2)}, 20, 12, **options)


def test_a_window_estimates_the_calendar_from_its_own_periods():
    frame = monthly(84, 1).to_frame()
    frame.iloc[:, 0] *= [len(pd.bdate_range(m.start_time, m.end_time)) for m in frame.index]
    run = partial(tsica.windows, models={"AR": AR(2)}, learning=60, test_size=12, n_jobs=1)
    whole, early = (run(x, country=["DE"])["mse"].iloc[0] for x in (frame, frame[:72]))
    assert whole == early != run(frame[:72])["mse"].iloc[0]


def test_a_window_with_a_constant_series_is_left_out():
    frame = FRAME.copy()
    frame.iloc[:24, 1] = 100.0
    scores = tsica.windows(frame, {"TSICA": TSICA()}, 20, 12, n_jobs=1)
    assert scores["origin"].unique().tolist() == list(FRAME.index[[35, 47]])


def test_a_failed_window_is_reported(capsys):
    class Broken(Naive):
        def forecast(self, horizon):
            raise cm.FitError("No luck.")

    scores = tsica.windows(FRAME, {"Broken": Broken(), "Naive": Naive()}, 20, 12, n_jobs=1)
    assert scores.groupby("model")["failure"].count().to_dict() == {"Broken": 6, "Naive": 0}
    assert scores["mse"].isna().equals(scores["failure"].notna())
    assert "Broken failed in 3 of 3 windows. No luck." in capsys.readouterr().err


@pytest.mark.parametrize("name", ["AR", "Neural network", "Radial basis"])
def test_each_predictor_continues_two_waves(name):
    t = np.arange(132)
    waves = np.column_stack([np.sin(t * np.pi / 6), np.sin(t * np.pi / 2.5)]) @ [[1, 2], [1, -1]]
    waves += np.random.default_rng(0).normal(0, 0.01, waves.shape)
    found = TSICA(tsica.predictors(6)[name]).fit(waves[:120]).forecast(12)
    assert ((found - waves[120:]) ** 2).mean() < 0.02 * waves.var()


@pytest.fixture(scope="module")
def ratios(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMOVE_CACHE", str(tmp_path_factory.mktemp("cache")))
        found = tsica.correlation_experiment((0, 0.99), [2000], replications=40, n_jobs=1)
    return found.groupby(["design", "correlation"])[["AR", "TSICA"]].mean()


def test_the_errors_approach_their_closed_forms(ratios):
    # Known sources leave half of 1 - 0.81 and half of 1. Their sum alone has autocorrelation 0.45.
    different = ratios.loc["Different memories"]
    assert different["TSICA"].tolist() == pytest.approx([0.595] * 2, abs=0.01)
    assert different["AR"].tolist() == pytest.approx([1 - 0.45**2] * 2, abs=0.08)
    np.testing.assert_allclose(ratios.loc["The same memory"], 0.75, atol=0.01)


def test_a_partner_that_is_the_target_plus_noise_adds_little(ratios):
    noisy = ratios.loc["Different memories, noisy partner"]
    assert noisy.loc[0, "TSICA"] < 0.62
    assert noisy.loc[0.99, "TSICA"] == pytest.approx(noisy.loc[0.99, "AR"], abs=0.05)


def test_a_stored_unit_gives_back_every_fit():
    record = {"AR": [0.8, 0.9], "TSICA": [0.6, 0.7, 0.8, 0.5, 0.4, 0.3], "stalled": [4]}
    fits = tsica._by_fit(record)
    assert fits["AR"].tolist() == [0.8, 0.8, 0.8, 0.9, 0.9, 0.9]
    assert fits["converged"].tolist() == [True, True, True, True, False, True]
    stored, _ = tsica._converged(record, record | {"stalled": []})
    assert stored["TSICA"].tolist() == [0.6, 0.7, 0.8, 0.5, 0.3]


def test_the_summary_is_a_geometric_mean_over_windows_and_series():
    errors = {"B": [1.0, 2.0, 1.0, 2.0], "A": [2.0, 16.0, 0.25, 0.5]}
    window = {"origin": [1, 1, 2, 2], "series": list("xyxy"), "failure": None}
    scores = pd.concat(
        pd.DataFrame(window | {"model": name, "mse": mse, "warned": name == "A"})
        for name, mse in errors.items()
    )
    found = tsica.summary(scores, "B")
    assert list(found.index) == ["B", "A"]
    # The two windows' ratios are 4 and 1/4.
    assert found.loc["A"].tolist() == pytest.approx([1, np.log(4), 1, 2, 0, 2])
    with pytest.raises(cm.InputError, match="no model 'C'"):
        tsica.summary(scores, "C")


def test_the_network_is_scikit_learns_and_rounding_does_not_move_it():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 2))
    y = np.tanh(2 * x[:, 0]) + 0.1 * rng.normal(size=60)
    ours = TanhNetwork(units=1).fit(x, y).predict(x)
    options = {"activation": "tanh", "solver": "lbfgs", "alpha": 1.0, "random_state": 0}
    theirs = MLPRegressor(hidden_layer_sizes=(1,), **options).fit(x, y)
    np.testing.assert_allclose(ours, theirs.predict(x), atol=2e-3)
    first, second = (TanhNetwork().fit(x, y * (1 + e)).predict(x) for e in (0, 1e-14))
    np.testing.assert_allclose(first, second, atol=1e-6)
