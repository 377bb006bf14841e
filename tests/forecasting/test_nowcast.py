"""Nowcasts against the conditional expectation of a known model, and against Auto."""

import json

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.forecasting.panel import innovations
from support import assert_close

LINK = 0.8


def walks(count=3, length=150, link=LINK, seed=0, freq="M"):
    """Random walks whose shocks have size 1 and the correlation `link`."""
    shared, *own = np.random.default_rng(seed).normal(size=(count + 1, length))
    shocks = np.sqrt(link) * shared + np.sqrt(1 - link) * np.array(own)
    index = pd.period_range("1980", periods=length, freq=freq)
    return pd.DataFrame(100 + shocks.cumsum(axis=1).T, index, list("abcdef")[:count])


def late(frame, **delays):
    ragged = frame.copy()
    for name, delay in delays.items():
        ragged.loc[frame.index[-delay:], name] = np.nan
    return ragged


def ending_with(change, frame):
    """Give every series the same last change."""
    changed = frame.copy()
    changed.iloc[-1] = frame.iloc[-2] + change
    return changed


def news_of(table):
    return pd.DataFrame(table.attrs["news"])


def test_the_regression_finds_the_weights_and_the_variance_of_the_normal_law():
    errors = walks(length=2001).diff().to_numpy()[1:] * [1, 10, 3]
    found = [
        innovations.correct(part[:, :2], part[:, 2:], np.array([1.0, -10.0]), 1, 2)
        for part in np.split(errors, 10)
    ]
    weight = LINK / (1 + LINK)
    effects = np.mean([each.effects[:, 0] for each in found], axis=0)
    assert effects == pytest.approx([3 * weight, -3 * weight], rel=0.1)
    left = np.mean([each.unexplained for each in found])
    # Cross-validation also counts the weights' own errors.
    assert 1 <= left / (1 - 2 * weight * LINK) < 1.15


def test_one_factor_gives_back_its_own_correlations():
    loadings = np.array([0.9, 0.7, -0.5, 0.6, 0.3])
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    assert innovations.one_factor(matrix) == pytest.approx(matrix, abs=0.01)


def test_a_twin_among_looser_relations_is_not_shrunk_away():
    errors = walks(6, link=0.3).diff().to_numpy()[1:]
    twin = errors[:, :1] + 0.05 * np.random.default_rng(1).normal(size=(149, 1))
    found = innovations.correct(errors, twin, np.ones(6), 1, 2)
    assert found.effects[:, 0] == pytest.approx([1, 0, 0, 0, 0, 0], abs=0.05)


def test_a_shock_to_the_early_series_moves_the_figure_and_widens_its_limits():
    calm, shock = (cm.nowcast(late(ending_with(x, walks()), c=1)).iloc[0] for x in (0, -12))
    expected = -12 * 2 * LINK / (1 + LINK)
    assert shock["forecast"] - calm["forecast"] == pytest.approx(expected, rel=0.15)
    alone = cm.forecast(walks()["c"][:-1], 1).iloc[0]
    calm, alone, shock = (row["hi80"] - row["lo80"] for row in (calm, alone, shock))
    assert calm < 0.7 * alone < 0.5 * shock


def test_each_missing_cell_gets_a_row_whose_news_add_up():
    frame = walks(4)
    frame.iloc[:40, 0] = frame.iloc[[70, 71, -3], 1] = np.nan
    ragged = late(frame, a=1, b=1, c=4, d=2)
    table = cm.nowcast(ragged, level=90)
    assert list(table.columns) == ["series", "period", "forecast", "lo90", "hi90"]
    assert "".join(table["series"]) == "abccccdd"
    assert list(table["period"][2:6]) == list(frame.index[-4:])
    news = news_of(table)
    assert_close(news.groupby(["series", "step"])["effect"].sum().to_numpy(), table["forecast"])
    sources = news[news["kind"] == "same period"].groupby("series")["source"].agg(set)
    assert sources.to_dict() == {"c": {"a", "b", "d"}, "d": {"a", "b"}}
    alone = cm.forecast(ragged["c"], 4)["forecast"]
    assert_close(news.query("series == 'c' and kind == 'own past'")["effect"].to_numpy(), alone)
    panel = cm.forecast(ragged, 6, "panel", 90).merge(table, on=["series", "period"])
    assert_close(panel["forecast_x"], panel["forecast_y"])
    assert_close(panel["hi90_x"], panel["hi90_y"])
    assert json.loads(json.dumps(pd.concat([table, table]).attrs))["news"][0]["step"] == 1


def test_a_shock_lasts_through_several_missing_periods_unless_it_is_an_event():
    frame = walks()
    lasting, passing = frame.copy(), frame.copy()
    lasting.iloc[-3:] -= 10
    passing.iloc[-3] -= 10
    plain = cm.nowcast(late(frame, c=3))["forecast"]
    moved = cm.nowcast(late(lasting, c=3))["forecast"] - plain
    assert moved.to_numpy() == pytest.approx([-8.9] * 3, abs=1.5)
    events = str(frame.index[-3])
    plain, moved = (cm.nowcast(late(x, c=3), events=events)["forecast"] for x in (frame, passing))
    assert (moved - plain).to_numpy() == pytest.approx([-8.9, 0, 0], abs=1.5)


def test_a_collapse_in_the_past_leaves_the_weights_alone():
    frame = ending_with(-2, walks())
    stormy = frame.copy()
    stormy.iloc[-30:-27] -= np.outer([15, 40, 20], [1, 0.3, 0.1])
    calm, after = (cm.nowcast(late(x, c=1)).iloc[0] for x in (frame, stormy))
    assert after["forecast"] == pytest.approx(calm["forecast"], abs=0.5)
    assert after["hi80"] - after["lo80"] < 1.5 * (calm["hi80"] - calm["lo80"])


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (walks(length=60, freq="Q") + np.resize([5, -5, 9, 0], 60)[:, None], {}),
        (walks(), {"adjusted": True, "country": {"a": "DE", "c": "FR"}}),
        (walks().reset_index(drop=True) - 100, {"period": 1}),
        (walks().to_timestamp() * [1e-6, -1, 1e9], {}),
    ],
)
def test_other_kinds_of_panel_follow_their_early_series(frame, options):
    frame = frame.copy()
    step = frame.diff(4).std() * np.sign(frame.diff(4).corr()["c"])
    frame.iloc[-1] += 3 * step
    table = cm.nowcast(late(frame, c=1), **options)
    outcome = frame["c"].iloc[-1]
    alone = news_of(table)["effect"][0]
    assert abs(table["forecast"][0] - outcome) < 0.4 * abs(alone - outcome)
    assert table["period"][0] == frame.index[-1]


def test_with_unrelated_series_the_nowcast_is_auto_and_says_so():
    ragged = late(ending_with(-12, walks(link=0)), c=2)
    table = cm.nowcast(ragged)
    pd.testing.assert_frame_equal(table, cm.forecast(ragged["c"], 2), check_exact=True)
    assert "'c' is forecast from its own past alone" in table.attrs["notices"][-1]


def test_what_cannot_be_nowcast_is_explained():
    frame = walks()
    with pytest.raises(cm.InputError, match="one series"):
        cm.nowcast(late(frame, c=1)["c"])
    with pytest.raises(cm.InputError, match="overlap too little: a nowcast of 'c'"):
        cm.nowcast(late(frame, c=1)[-15:])
    young = late(frame, b=1, c=1)
    young.iloc[:-12, 1] = np.nan
    table = cm.nowcast(young)
    assert set(news_of(table).query("kind == 'same period'")["series"]) == {"c"}
    assert any("'b' is forecast from its own past alone" in x for x in table.attrs["notices"])
    assert cm.nowcast(late(frame.assign(c=7.0), c=1))["forecast"][0] == pytest.approx(7)
    empty = cm.nowcast(frame)
    assert empty.empty and list(empty.columns) == list(table.columns)
    assert "nothing to nowcast" in empty.attrs["notices"][0]
