"""The study of nowcasts does what the library's function does, with nothing from later months."""

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import nowcasting
from support import assert_close

MONTHS = pd.period_range("2001-01", periods=98, freq="M")


def sample_of(frame):
    data = cm.datasets.Dataset("walks", "Walks", "Index", frame)
    return nowcasting.Sample("Walks", data, None, MONTHS[-2:], MONTHS[:0])


@pytest.fixture(scope="module")
def frame():
    shared, *own = np.random.default_rng(0).normal(0, 0.02, (4, len(MONTHS)))
    logs = (shared + 0.3 * np.array(own)).cumsum(axis=1).T
    return pd.DataFrame(100 * np.exp(logs), MONTHS, list("abc"))


def test_the_errors_are_those_of_nowcast_on_the_data_known_then(frame):
    month = MONTHS[-2]
    rows = nowcasting.run(sample_of(frame), MONTHS[-2:-1], n_jobs=1).loc[month]
    for late in (["a", "c"], ["b"]):
        table = cm.nowcast(nowcasting.ragged(frame, month, late)).set_index("series")
        errors = 100 * np.log(frame.loc[month, late] / table["forecast"])
        assert_close(rows.loc[late, "Nowcast"], errors)
        assert_close(rows.loc[late, "width"], 100 * np.log(table["hi80"] / table["lo80"]))
    alone = cm.forecast(frame["b"][:-2], 1)["forecast"][0]
    assert rows.loc["b", "Alone"] == pytest.approx(100 * np.log(frame.loc[month, "b"] / alone))


def test_placebo_partners_change_nothing(frame):
    rows = nowcasting.run(sample_of(frame), MONTHS[-1:], placebo=True, n_jobs=1)
    assert rows["Nowcast"].equals(rows["Alone"])


def test_the_factor_model_sees_the_early_series_and_not_the_late_one(frame):
    changed = frame.copy()
    changed.loc[MONTHS[-1], "b"] *= np.exp(0.1)
    before, after = (
        nowcasting.factor_rivals(sample_of(x), MONTHS[-2:], n_jobs=1) for x in (frame, changed)
    )
    change = after - before
    assert not change.loc[MONTHS[-2]].any(axis=None)
    assert change.loc[MONTHS[-1], "b"].to_numpy() == pytest.approx(10)
    assert (change.loc[MONTHS[-1], "a"] < -3).all()


EVENTS = ["2019Q3", "2024Q1"]


def quarterly_sample(frame, folder, events=EVENTS):
    quarters = pd.period_range("2000Q1", periods=len(frame), freq="Q", name="period")
    frame.set_axis(quarters).to_csv(folder / "walks.csv")
    (sample,) = nowcasting.samples(str(folder / "walks.csv"), ["a", "b"], "2010", ["DE"], events)
    return sample


def test_a_file_is_tested_on_its_last_years_but_not_on_events(frame, tmp_path):
    sample = quarterly_sample(frame, tmp_path)
    assert list(sample.data.frame) == ["a", "b"]
    assert str(sample.data.frame.index[0]) == "2010Q1"
    assert list(sample.storm.astype(str)) == ["2020Q1", "2020Q2", "2020Q3"]
    assert list(sample.calm.astype(str))[-2:] == ["2023Q4", "2024Q2"]
    with pytest.raises(cm.InputError, match="36 quarters, not counting events"):
        quarterly_sample(frame, tmp_path, ["2010/2016"])
    with pytest.raises(cm.InputError, match="ISO code"):
        nowcasting.samples(str(tmp_path / "walks.csv"), country=["France"])


def test_after_an_event_the_errors_are_those_of_nowcast(frame, tmp_path):
    sample = quarterly_sample(frame, tmp_path)
    known = nowcasting.ragged(sample.data.frame, "2024Q2", ["a"])
    figure = cm.nowcast(known, "DE", events=EVENTS)["forecast"][0]
    rows = nowcasting.run(sample, sample.calm[-1:], n_jobs=1)
    assert rows["Nowcast"].iloc[0] == pytest.approx(100 * np.log(frame["a"].iloc[-1] / figure))


@pytest.mark.parametrize("study", [nowcasting.run, nowcasting.factor_rivals])
def test_nothing_is_learnt_from_an_event(study, frame, tmp_path):
    struck = frame.copy()
    struck.iloc[[78, 96]] *= 0.5
    samples = [quarterly_sample(x, tmp_path) for x in (frame, struck)]
    before, after = (study(sample, sample.calm[-1:], n_jobs=1) for sample in samples)
    assert before.notna().all(axis=None)
    assert after.to_numpy() == pytest.approx(before.to_numpy(), rel=1e-4)


def test_scores_are_root_mean_squares():
    rows = pd.DataFrame({"Alone": [1.0, -7.0], "width": 1.0, "covered": 1})
    assert nowcasting.scores(rows).to_dict() == {"Alone": 5.0}


def test_only_a_leader_helps_the_panel():
    rows = nowcasting.planted(1, n_jobs=1).droplevel("replication")
    assert rows.loc["Unrelated", "Panel"] == rows.loc["Unrelated", "Auto"]
    assert rows.loc["Lead", "True model"] <= rows.loc["Lead", "Panel"] < 0.3
