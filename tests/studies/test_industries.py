import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import industries
from support import monthly


def test_growth_formulas_on_steady_growth():
    frame = pd.DataFrame({"y": 1.01 ** np.arange(30)}, monthly(30).index)
    stated, matching = (industries.yearly_growth(frame, name) for name in ("stated", "matching"))
    np.testing.assert_allclose(stated["y"], np.full(18, 100 * (1.01**12 - 1)))
    np.testing.assert_allclose(matching["y"], np.full(19, 1100 * np.log(1.01)))


def test_quarterly_series_are_described_by_their_own_year():
    quarters = pd.period_range("2000Q1", periods=80, freq="Q")
    noise = np.random.default_rng(0).normal(1, 0.001, 80)
    frame = pd.DataFrame({"y": 1.01 ** np.arange(80) * np.resize([9, 11, 8, 12], 80) * noise})
    frame = frame.set_index(quarters)
    described = industries.describe(frame).loc["y"]
    assert described["mean"] == pytest.approx(100 * (1.01**4 - 1), abs=0.02)
    assert described["ocsb"] == cm.stats.ocsb(frame["y"], 4).statistic
    frame.loc["2012Q1":"2012Q2"] *= 0.7
    assert abs((industries.misfit(frame)["y"].idxmax() - quarters[48]).n) <= 4


def test_growth_of_a_zero_is_refused_by_column_and_date():
    frame = monthly(30).to_frame()
    frame.iloc[4] = 0
    with pytest.raises(cm.InputError, match="'output' is not positive at 2000-05"):
        industries.yearly_growth(frame)


def test_breaks_name_the_last_period_of_the_old_level():
    noise = np.resize([1.0, -1.0], 60)
    frame = pd.DataFrame({"flat": noise, "step": noise + 20 * (np.arange(60) >= 24)})
    found = industries.breaks(frame.set_index(monthly(60).index))
    assert found.to_numpy().tolist() == [["step", pd.Period("2001-12", "M")]]


def test_samples_are_the_papers(real_data):
    samples = industries.samples()
    assert [data.frame.shape for data in samples] == [(194, 8), (278, 8), (290, 8)]
    assert {str(data.frame.index[-1]) for data in samples} == {"2014-02"}
    assert not any(data.is_stand_in for data in samples)


def test_samples_fall_back_on_stand_ins_of_the_same_shape():
    samples = industries.samples()
    assert [data.frame.shape for data in samples] == [(194, 8), (278, 8), (290, 8)]
    assert all(data.is_stand_in for data in samples)


@pytest.mark.parametrize("end", ["1999-01", "February", "2014-13"])
def test_an_unusable_end_is_refused(end):
    with pytest.raises(cm.InputError, match="end is"):
        industries.samples(end)


def test_only_the_matching_formula_gives_the_published_german_table(real_data):
    germany = industries.samples()[1]
    printed = cm.datasets.published("silva-table-1").query("dataset == 'industries-de'")
    printed = printed.set_index("series")[["mean", "sd"]]

    def gap(formula):
        ours = industries.describe(germany.frame, formula)[["mean", "sd"]]
        return (ours - printed).abs().to_numpy().max()

    assert gap("matching") < 0.05
    assert gap("stated") > 1


def test_given_breaks_are_measured_in_months_and_in_fit():
    noise = np.resize([1.0, -1.0], 60)
    step = noise + 20 * (np.arange(60) >= 24)
    frame = pd.DataFrame({"flat": noise, "step": step, "same": step}, monthly(60).index)
    given = pd.DataFrame({"series": list(frame), "break": ["2001-12", "2002-02", "2001-12"]})
    found = industries.compare_breaks(frame, given).set_index("series")
    assert found["months_off"].tolist() == [np.inf, 2, 0]
    # Two months late, the first stretch has 24 values about 0 and 2 about 20.
    assert found.loc["step", "excess"] == pytest.approx(20**2 * 24 * 2 / 26 / 60)
    assert found.loc["same", "excess"] == pytest.approx(0, abs=1e-9)


def test_more_given_breaks_than_fit_have_no_excess():
    frame = monthly(60).to_frame()
    given = pd.DataFrame({"series": "output", "break": ["2001-01", "2002-01", "2003-01"]})
    assert industries.compare_breaks(frame, given, trim=0.4)["excess"].isna().all()
    with pytest.raises(cm.InputError, match="'other', which frame lacks"):
        industries.compare_breaks(frame, given.assign(series="other"))


def test_the_misfit_peaks_at_a_short_slump_and_not_on_steady_growth():
    t = np.arange(240)
    steady = 100 * 1.003**t + 5 * np.sin(t * np.pi / 6) + np.random.default_rng(0).normal(size=240)
    frame = pd.DataFrame({"steady": steady, "slump": steady}, monthly(240).index)
    frame.loc["2012-01":"2012-06", "slump"] *= 0.7
    misfit = industries.misfit(frame)
    assert (misfit.index[0], misfit.index[-1]) == (frame.index[12], frame.index[-12])
    assert abs((misfit["slump"].idxmax() - pd.Period("2012-04", "M")).n) <= 12
    assert misfit["slump"].max() > 3 * misfit["steady"].max()
    with pytest.raises(cm.InputError, match="47 months"):
        industries.misfit(frame[:47])
