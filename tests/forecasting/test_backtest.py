import warnings

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from support import assert_close, monthly

Y = monthly(40)


class Last:
    """A user's model: no base class, no update, and a plain array out."""

    def __init__(self, **trouble):
        self.trouble = trouble

    def fit(self, data):
        self.last, self.size = data.iloc[-1], len(data)
        if self.size in self.trouble.get("fails", ()):
            raise np.linalg.LinAlgError("Singular matrix")
        if self.size in self.trouble.get("warns", ()):
            warnings.warn("Nearly singular", stacklevel=1)
        return self

    def forecast(self, horizon):
        return np.full(horizon, np.inf if self.size in self.trouble.get("blows", ()) else self.last)


def test_each_forecast_meets_its_own_period():
    rows = f.backtest(Y, {"Mine": Last()}, 6, (1, 4)).forecasts
    assert rows.groupby("horizon").size().to_dict() == {1: 6, 4: 3}
    far = rows[rows["horizon"] == 4]
    assert list(far["origin"].astype(str)) == ["2002-10", "2002-11", "2002-12"]
    assert list(far["period"].astype(str)) == ["2003-02", "2003-03", "2003-04"]
    assert_close(far["error"], Y.diff(4)[-3:])


def test_accuracy_is_that_of_the_errors():
    scores = f.backtest(Y, {"Naive": f.Naive()}, 6, 1).accuracy().loc["Naive", "output", 1]
    e = Y.diff().abs()
    expected = [
        np.sqrt((e[-6:] ** 2).mean()),
        e[-6:].mean(),
        100 * (e / Y)[-6:].mean(),
        e[-6:].mean() / e[:-6].mean(),
        e[-6:].prod() ** (1 / 6),
    ]
    assert_close(scores, [*expected, 6, 0])


def test_a_measure_that_does_not_exist_is_missing():
    scores = f.backtest([5, 5, 5, 0], {"Naive": f.Naive()}, 1, 1).accuracy().iloc[0]
    assert scores["RMSE"] == 5 and scores[["MAPE", "MASE"]].isna().all()


def memory_behind(values):
    """Return the whole array of which these values may be a view."""
    while values.base is not None:
        values = values.base
    return values


class Prying(Last):
    def fit(self, data):
        self.reach = memory_behind(data.to_numpy()).size
        super().fit(data)
        data.iloc[:] = 0


class PryingInside(f.EachSeries):
    def _learn(self, y, index, before):
        self.reach = memory_behind(y).size
        last = y[-1]
        y[:] = 0
        return last

    def _continue(self, state, horizon):
        return np.full(horizon, state)


@pytest.mark.parametrize("kind", [Prying, PryingInside])
def test_a_model_can_neither_reach_the_future_nor_change_the_data_and_is_left_alone(kind):
    models = {"Prying": kind(), "Naive": f.Naive()}
    test = f.backtest(Y, models, 5, 1)
    assert test.models["Prying"].reach == 35
    assert test.problems.empty
    assert_close(test.forecasts["error"], np.tile(Y.diff()[-5:], 2))
    assert not hasattr(models["Prying"], "reach")


def test_a_model_is_fitted_once_and_then_updated():
    class Counting(f.EachSeries):
        def _learn(self, y, index, before):
            return 1 if before is None else before + 1

        def _continue(self, state, horizon):
            return np.full(horizon, state)

    for model in (Counting(), f.Adjusted(Counting(), log=False, calendar=False, outliers=False)):
        assert f.backtest(Y, {"m": model}, 3, 1).forecasts["forecast"].tolist() == [1, 2, 3]


def test_failures_are_counted_shown_and_never_filled(capsys):
    models = {
        "Shaky": Last(fails=[34, 36], blows=[37], warns=[38]),
        "Hopeless": Last(fails=range(99)),
        "Naive": f.Naive(),
    }
    test = f.backtest(Y, models, 6, 1)
    assert test.notices[0] == "Shaky failed at 3 of 6 origins. Singular matrix"
    assert capsys.readouterr().err.count(test.notices[0]) == 1
    assert test.counts().to_numpy().tolist() == [[6, 3, 1], [6, 6, 0], [6, 0, 0]]
    assert list(test.forecasts["forecast"].isna()[:6]) == [True, False, True, True, False, False]
    assert test.problems.iloc[2].tolist()[1:] == [
        Y.index[36],
        "failure",
        "The forecast is not finite: try a shorter horizon or another model.",
    ]
    scores = test.accuracy()
    assert scores[["scored", "failed"]].to_numpy().tolist() == [[3, 3], [0, 6], [3, 0]]
    assert scores["RMSE"].iloc[0] == scores["RMSE"].iloc[2] and test.models["Hopeless"] is None


def test_columns_that_come_back_in_another_order_are_matched_by_name():
    class Reversed(f.Naive):
        def forecast(self, horizon):
            return super().forecast(horizon).iloc[:, ::-1]

    frame = pd.DataFrame({"a": Y, "b": -Y})
    assert_close(
        f.backtest(frame, {"m": Reversed()}, 2, 1).forecasts["error"], frame.diff()[-2:].T.stack()
    )


def test_workers_change_nothing():
    models = {"AR": f.AR(2), "Airline": f.Airline()}
    one, two = (f.backtest(Y, models, 4, (1, 3), n_jobs=n).forecasts for n in (1, 2))
    pd.testing.assert_frame_equal(one, two)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Y, [f.Naive()], 5, 1), "must name each forecaster"),
        ((Y, {"m": f.Naive}, 5, 1), "give an object with fit and forecast"),
        ((Y, {"m": cm.SSA(12)}, 5, 1), "use comove.forecasting.SSAForecaster"),
        ((Y, {"m": f.Naive()}, 40, 1), "test_size is 40"),
        ((Y, {"m": f.Naive()}, 5), "at most test_size"),
        ((Y, {"m": f.Airline()}, 30, 1), "Model 'm': There are 10 observations"),
        ((pd.concat([Y, Y], axis=1), {"m": f.Naive()}, 5, 1), "name repeats"),
    ],
)
def test_mistakes_are_refused(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        f.backtest(*arguments)
