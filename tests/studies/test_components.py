import numpy as np
import pytest

import comove as cm
from comove.studies import components
from support import assert_close, needs_x13


def test_the_simulated_parts_add_up_and_share_a_trend_and_a_cycle():
    truth = components.simulated(100, random_state=1)
    assert_close(truth.trend + truth.cycle + truth.season + truth.irregular, truth.observed)
    assert np.linalg.matrix_rank(truth.cycle) == np.linalg.matrix_rank(truth.trend - 100) == 1
    assert truth.observed.equals(components.simulated(100, random_state=1).observed)


@needs_x13
def test_a_replication_can_be_redone_by_hand_and_a_failure_is_counted(monkeypatch):
    def broken(*arguments, **options):
        raise cm.classical.X13Error("The program is missing.")

    monkeypatch.setattr(cm.classical, "x11", broken)
    scores = components.run(1, length=96, random_state=3, n_jobs=1).set_index("method")
    truth = components.simulated(96, np.random.default_rng([3, 0]))
    found, known = cm.classical.stl(truth.observed["A"]), truth.to_frame("A")
    assert scores.loc["STL", "Season"] == pytest.approx(
        cm.stats.rmse(known["season"], found.season)
    )
    assert scores.loc["STL", "Trend and cycle"] == pytest.approx(
        cm.stats.rmse(known["trend"] + known["cycle"], found.trend)
    )
    assert scores.loc["STL", ["Trend", "Cycle"]].isna().all()
    assert scores.index[scores["failed"]].tolist() == ["X-11"]
    assert scores.loc["X-11", ["Season", "Trend and cycle"]].isna().all()
    assert (scores["Season"].dropna() < 0.3 * known["season"].std()).all()


@pytest.mark.parametrize(
    ("series", "method", "message"), [("D", "STL", "'A', 'B'"), ("A", "X11", "'X-11'")]
)
def test_an_unknown_name_gets_the_known_ones(series, method, message):
    with pytest.raises(cm.InputError, match=message):
        components.decompose(components.simulated(80, 0).observed, series, method)


@pytest.mark.parametrize("replication", [0, 6])
def test_rounding_does_not_decide_the_dynamic_factors_peak(replication):
    # From statsmodels' own start, these panels ended on a peak with over twice the error.
    truth = components.simulated(180, np.random.default_rng([0, replication]))
    rounded = truth.observed * (1 + 1e-13 * np.random.default_rng(1).normal(size=(180, 3)))
    first, second = (cm.classical.dynamic_factor(each) for each in (truth.observed, rounded))
    assert_close(first.cycle, second.cycle, 1e-4)
    error = (first.trend + first.cycle - truth.trend - truth.cycle)["A"]
    assert np.sqrt((error**2).mean()) < 0.7
