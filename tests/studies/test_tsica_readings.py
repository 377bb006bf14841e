import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.forecasting import AR, TSICA, Naive
from comove.studies import tsica_readings
from comove.studies.scorecard import _claim, _tsica

WALKS = pd.DataFrame(
    100 + np.random.default_rng(0).normal(size=(90, 3)).cumsum(axis=0),
    pd.period_range("2001-01-01", periods=90, freq="D"),
    list("abc"),
)
ERRORS = pd.Series({2: 1.0, 4: 2.0})


def running_errors(model, past, future):
    squares = (future.to_numpy() - model.fit(past.to_numpy()).forecast(len(future))) ** 2
    return pd.Series({steps: squares[:steps].mean() for steps in (9, 3, 6)})


@pytest.mark.parametrize("method", ["yule-walker", "least squares"])
@pytest.mark.parametrize("constant", [True, False])
def test_the_search_finds_a_planted_forecast(method, constant):
    planted = running_errors(AR(1, constant, method), WALKS["b"][30:50], WALKS["b"][50:59])
    found = tsica_readings.origins(WALKS, planted, [12, 20, 25]).sort_values("misfit")
    reading = found.iloc[0][["series", "origin", "length", "method", "constant"]]
    assert reading.tolist() == ["b", WALKS.index[49], 20, method, constant]
    assert found["misfit"].iloc[0] < 1e-9
    assert found["misfit"].iloc[1] > 0.01


def test_the_search_counts_only_the_readings_that_fit_in_the_sample():
    found = tsica_readings.origins(WALKS[["a"]], ERRORS, [5, 7])
    assert found["origin"].tolist() == list(WALKS.index[4:-4])
    assert found["readings"].tolist() == [4, 4] + [8] * 80


def test_a_flat_series_is_infinitely_far_from_any_error():
    flat = WALKS[["a"]].clip(upper=0)
    assert np.isinf(tsica_readings.origins(flat, ERRORS, [5])["misfit"]).all()


@pytest.mark.parametrize(("reported", "misfit"), [(5.0, 1.0), (2.0, 0.25)])
def test_a_misfit_is_the_worst_ratio_either_way(reported, misfit):
    lines = WALKS.assign(b=np.arange(90.0))
    errors = pd.Series({1: 1.0, 2: reported})
    found = tsica_readings.replay(lines, "b", "2001-02-01", 10, Naive(), errors)
    assert found.to_dict() == {1: 1.0, 2: 2.5, "misfit": misfit}


def test_a_replay_learns_from_the_days_up_to_the_origin():
    planted = running_errors(AR(1), WALKS["c"][30:50], WALKS["c"][50:59])
    assert tsica_readings.replay(WALKS, "c", WALKS.index[49], 20, AR(1), planted)["misfit"] < 1e-9


def test_each_estimator_is_scored_on_the_held_out_days():
    scores = tsica_readings.estimators(WALKS, 5)
    assert len(scores) == 4 * 2 * 3 * 5
    row = scores.query("method == 'yule-walker' and not constant and series == 'b' and step == 3")
    path = TSICA(AR(1, False, "yule-walker")).fit(WALKS[:-5].to_numpy()).forecast(3)[:, 1]
    expected = ((WALKS["b"][-5:-2] - path) ** 2).mean()
    assert row.set_index("model").loc["TSICA", "mse"] == pytest.approx(expected)


def test_growth_is_continued_by_least_squares_and_reversed_by_yule_walker():
    growing = WALKS[["a", "b"]].add(5 * np.arange(90), axis=0)
    ends = tsica_readings.estimators(growing, 5).query("step == 5 and model == 'AR'")
    assert ends["right_way"].equals(ends["method"] == "least squares")


def test_a_group_is_compared_with_each_of_its_series_alone():
    scores = tsica_readings.groups(WALKS, [2], 6).query("method == 'least squares'")
    assert scores.groupby("size")["group"].nunique().tolist() == [3, 3, 1]
    past, future = WALKS[["a", "c"]].to_numpy()[:-6], WALKS["c"][-6:]
    together = ((future - TSICA(AR(2)).fit(past).forecast(6)[:, 1]) ** 2).mean()
    alone = ((future - AR(2).fit(past[:, 1]).forecast(6)) ** 2).mean()
    row = scores[scores["group"].map("".join) == "ac"].iloc[1]
    assert [row["mse"], row["relative"]] == pytest.approx([together, together / alone])


def test_a_group_is_not_scored_at_an_event():
    event = WALKS.index[-2]
    shocked = WALKS.copy()
    shocked.loc[event] += 100
    plain, found = (tsica_readings.groups(x, [1], 6, [event]) for x in (WALKS, shocked))
    pd.testing.assert_frame_equal(found, plain)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("origins", ([1.0], [5]), "must be a Series"),
        ("origins", (ERRORS * 0, [5]), "An error is 0"),
        ("origins", (ERRORS * np.nan, [5]), "An error"),
        ("origins", (ERRORS, [87]), "lengths"),
        ("replay", ("z", "2001-02-01", 5, Naive(), ERRORS), "no series 'z'"),
        ("replay", ("a", "2001-02", 5, Naive(), ERRORS), "origin is"),
        ("replay", ("a", WALKS.index[-4], 5, Naive(), ERRORS), "4 after it"),
        ("replay", ("a", "2001-01-04", 5, Naive(), ERRORS), "length"),
        ("estimators", (89,), "test_size"),
        ("groups", ([0], 6), "orders"),
    ],
)
def test_bad_input_is_named(name, arguments, message):
    with pytest.raises(cm.InputError, match=message):
        getattr(tsica_readings, name)(WALKS, *arguments)


@pytest.mark.usefixtures("real_data")
def test_the_scorecards_december_reading_is_the_one_that_matches_the_paper():
    ours = _tsica.Ours(_claim.PROFILES["quick"])
    scores = ours.daily("19 December", "least squares", "no constant")
    errors = scores.query("series == 'TAIEX' and model == 'AR' and step % 5 == 0")["mse"]
    np.testing.assert_allclose(errors, cm.datasets.published("lin-table-3")["AR(1)"], rtol=0.04)
    (means,) = [claim for claim in _tsica.CLAIMS.items if claim.key == "means-are-cured"]
    assert _claim.row_of(means, None, ours)["depends_on"] == "the estimator and the constant"
