import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import comove as cm
from comove.stats.leads import _regress
from support import assert_close, monthly


def related(rng, count=4, length=80):
    """Walks that share heavy-tailed shocks and stormy spells, but of which none leads."""
    shocks = rng.standard_t(4, (length, count)) + rng.standard_t(4, (length, 1))
    storms = np.exp(lfilter([0.2], [1, -0.9], rng.normal(size=(length, 1)), axis=0))
    return pd.DataFrame((shocks * storms).cumsum(axis=0))


def test_false_alarms_are_as_rare_as_promised_however_many_candidates():
    rng = np.random.default_rng(0)
    tests = (
        cm.lead_test(related(rng), 0, period=1, replications=199, random_state=rng)
        for _ in range(200)
    )
    pvalues = np.array([test.pvalue for test in tests])
    # Twelve t-tests with no correction would raise an alarm in nearly half of the samples.
    assert (pvalues <= 0.05).mean() <= 0.085
    assert (pvalues <= 0.5).mean() == pytest.approx(0.5, abs=0.11)


def test_a_planted_lead_is_found_with_its_lag_sign_and_direction():
    frame = pd.DataFrame({name: monthly(200, seed) for seed, name in enumerate("abcd")})
    frame["a"] = 0.5 * frame["a"] - frame["c"].shift(7)
    frame.loc[:"2002-12", "d"] = np.nan
    found = cm.lead_test(frame, "a")
    assert found.leaders == ["c"] and found.pvalue == 1 / 2000
    row = found.table.iloc[0]
    assert row["lag"] == 7 and row["correlation"] < -0.6 and row["reverse_pvalue"] > 0.05
    assert cm.lead_test(frame, "c").leaders == []
    assert found.table.equals(cm.lead_test(frame, "a").table)


def test_the_statistic_is_the_robust_score_test_of_a_regression():
    y, x = np.random.default_rng(0).normal(size=(2, 80))
    own = sm.add_constant(np.c_[y[1:-1], y[:-2]])
    first, second = sm.OLS(y[2:], own).fit(), sm.OLS(x[:-2], own).fit()
    products, leverage = first.resid * second.resid, first.get_influence().hat_matrix_diag
    links = _regress(y, x, 2, "x")
    assert links.ratios[1] == pytest.approx(
        products.sum() / np.sqrt((products**2 / (1 - leverage)).sum())
    )
    assert links.correlations[1] == pytest.approx(np.corrcoef(first.resid, second.resid)[0, 1])


def test_copies_and_constants_lead_nothing():
    y = monthly(120) - 100
    found = cm.lead_test(pd.DataFrame({"y": y, "copy": -3 * y, "flat": 7.0}), "y")
    assert found.table["pvalue"].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x[["a"]], {}, "two or more series"),
        (lambda x: x.rename(columns={"a": "z"}), {}, "name one of 'z', 'b'"),
        (lambda x: x.assign(a=1.0), {}, "'a' has no shocks"),
        (lambda x: x.assign(b=x["b"][-30:]), {}, "'b' has 30 observations"),
        (lambda x: x.assign(a=x["a"][:70], b=x["b"][-70:]), {}, "usable periods in common"),
        (lambda x: x, {"replications": 9}, "No p-value from 9 replications"),
    ],
)
def test_misuse_is_explained(change, options, message):
    frame = pd.DataFrame({"a": monthly(120), "b": monthly(120, 1)})
    with pytest.raises(cm.InputError, match=message):
        cm.lead_test(change(frame), "a", **options)


@pytest.mark.parametrize("length", [71, 72])
def test_random_phases_keep_every_spectrum_and_cross_spectrum(length):
    frame = pd.DataFrame({"a": monthly(length), "b": monthly(length, 1)})
    first, second = cm.stats.random_phases(frame, 2, random_state=0)
    before, after = (np.fft.rfft(x.to_numpy(), axis=0) for x in (frame, first))
    assert_close(np.abs(after), np.abs(before))
    assert np.allclose(after[:, 0] * after[:, 1].conj(), before[:, 0] * before[:, 1].conj())
    assert first.index.equals(frame.index)
    assert min((first - other).abs().mean().min() for other in (frame, second)) > 1


def test_a_resampled_remainder_is_made_of_stretches_of_the_real_one():
    frame = pd.DataFrame({"a": monthly(70), "b": monthly(70, 1)})
    parts = cm.classical.stl(frame)
    (copy,) = cm.stats.resampled_remainder(frame, random_state=0, block=4)
    rest, real = (copy - parts.trend - parts.season).to_numpy(), parts.irregular.to_numpy()
    rows = np.abs(rest[:, :1] - real[:, 0]).argmin(axis=1)
    assert_close(rest, real[rows])
    assert (np.diff(rows[:68].reshape(-1, 4)) % 70 == 1).all() and (rows != range(70)).any()
