"""Every call takes the same options, and comes to the same decision on each series."""

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from comove.analysis import _univariate
from comove.forecasting.calls.by_name import BY_NAME
from comove.preparation import has_seasonality
from comove.studies import your_data
from support import assert_close, cases, monthly

MONTHS = monthly(99).index
PRICE = pd.Series(np.random.default_rng(9).normal(size=99), MONTHS, name="price")
COUNTRIES = {"a": "DE", "b": "FR", "c": "IT"}


def holidays(country):
    return cm.classical.calendar_regressors(MONTHS, country)["holidays"]


def panel():
    """Three series with a common trend, their own countries' holidays, and an effect of PRICE."""
    common = 2 * np.random.default_rng(7).normal(size=99).cumsum()
    columns = {
        name: monthly(99, seed) + common - 8 * holidays(code) + 4 * PRICE
        for seed, (name, code) in enumerate(COUNTRIES.items())
    }
    return pd.DataFrame(columns)[:96]


def noisy(rng, length, amplitude):
    pattern = amplitude * np.resize(rng.normal(size=12), length)
    return 50 + 0.2 * rng.normal(size=length).cumsum() + pattern + rng.normal(size=length)


@pytest.mark.parametrize(("amplitude", "least", "most"), [(0, 0.002, 0.06), (1, 0.95, 1)])
def test_the_test_for_seasonality_has_its_size_and_power_in_noise(amplitude, least, most):
    rng = np.random.default_rng(0)
    found = [has_seasonality(noisy(rng, 144, amplitude), 12) for _ in range(300)]
    assert least <= np.mean(found) <= most


def test_forecast_and_adjust_say_the_same_of_borderline_series():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({k: noisy(rng, 96, 0.55) for k in range(20)}, MONTHS[:96])
    frame = frame.mask(rng.random(frame.shape) < 0.03)
    options = {"events": "2003-05"}
    forecast = cm.forecast(frame, 1, **options).attrs["summary"]
    parts = cm.adjust(frame, **options)
    for name, summary in parts.summary.items():
        # The forecaster goes on to judge an outlier in the last period.
        steps = summary.keys() - {"outliers"}
        assert all(summary[step] == forecast[name][step] for step in steps), name
        assert parts.season[name].any() == summary["season"].startswith("A season")
    assert 0.2 < parts.season.any().mean() < 0.8


def test_a_launch_does_not_split_the_decision():
    rng = np.random.default_rng(2)
    y = pd.Series(np.r_[np.zeros(48), noisy(rng, 51, 2)], MONTHS, name="y")
    assert cm.forecast(y).attrs["summary"]["y"]["season"] == cm.adjust(y).summary["y"]["season"]


OPTIONS = {
    "country": {"country": "DE"},
    "countries": {"country": COUNTRIES},
    "events": {"events": "2007-06/2007-12"},
    "regressors": {"regressors": PRICE},
    "adjusted": {"adjusted": True},
    "period": {"period": 1},
}


@pytest.mark.filterwarnings("ignore::comove.ica.ConvergenceWarning")
@pytest.mark.parametrize("name", cases(BY_NAME, with_x13=["x13"]))
def test_a_model_honours_each_option_or_refuses_it(name):
    frame = panel()[["a", "b"] if name in ("mssa", "tsica", "var", "components") else ["a"]]

    def forecast(**options):
        return cm.forecast(frame, 3, name, None, **options)["forecast"]

    plain = forecast()
    for label, options in OPTIONS.items():
        if name == "x13" and label in ("adjusted", "period"):
            with pytest.raises(cm.InputError, match=f"leave {label} out"):
                forecast(**options)
        elif name == "naive" and label in ("adjusted", "period"):  # It has no season to drop.
            assert forecast(**options).equals(plain)
        elif (name, label) != ("seasonal-naive", "events"):  # These months are no events.
            assert not np.allclose(forecast(**options), plain), label


@pytest.mark.parametrize("name", ["airline", "var"])
def test_a_plain_model_gains_from_the_holidays_and_the_regressors(name):
    truth = pd.concat([monthly(99, k) for k in range(2)], axis=1, keys=["a", "b"])
    truth = truth.add(-20 * holidays("DE") + 20 * PRICE, axis=0)

    def error(**options):
        table = cm.forecast(truth[:96], 3, name, None, **options)
        return cm.stats.rmse(truth[96:].T.stack().to_numpy(), table["forecast"].to_numpy())

    assert error(country="DE", regressors=PRICE) < 0.3 * error()


def test_a_users_model_gets_the_options_that_its_constructor_names():
    class Repeat:
        def __init__(self, period=None):
            self.period = period
            self.country = "a label of my own"

        def fit(self, data):
            self.last = np.asarray(data)[-self.period :]
            return self

        def forecast(self, horizon):
            return np.resize(self.last, horizon)

    y = monthly(24)
    assert_close(cm.forecast(y, 3, Repeat(), None, "DE", period=3)["forecast"], y[-3:])
    with pytest.raises(cm.InputError, match="Repeat has period=4"):
        cm.forecast(y, 3, Repeat(4), adjusted=True)


def late(frame):
    return frame.assign(a=frame["a"][:-1])


CALLS = {
    "forecast": lambda frame, **options: cm.forecast(frame, 3, **options)["forecast"],
    "adjust": lambda frame, **options: cm.adjust(frame, **options).trend[:"2003"],
    "nowcast": lambda frame, **options: cm.nowcast(late(frame), **options)["forecast"],
    "factors": lambda frame, **options: cm.factors(frame, 1, **options).loadings,
    "lead_test": lambda frame, **options: cm.lead_test(frame, "a", **options).table["statistic"],
}


@pytest.mark.parametrize("name", CALLS)
def test_every_call_takes_every_option_and_gaps(name):
    frame = panel()
    frame.loc["2002-03", "b"] = np.nan
    plain = CALLS[name](frame)
    for label, options in OPTIONS.items():
        assert not np.allclose(CALLS[name](frame, **options), plain), label


@pytest.mark.parametrize("name", CALLS)
def test_no_call_learns_from_an_event(name):
    frame = panel()
    struck = frame.copy()
    struck.loc["2005-04"] /= 3
    first, second = (CALLS[name](each, events="2005-04") for each in (frame, struck))
    assert_close(first, second, 1e-5)


def test_shared_gaps_and_events_make_no_lead():
    rng = np.random.default_rng(3)
    pvalues = []
    for _ in range(60):
        shocks = rng.normal(size=(120, 2)) + 2 * rng.normal(size=(120, 1))
        frame = pd.DataFrame(shocks.cumsum(axis=0))
        frame[rng.random(120) < 0.1] = np.nan
        found = cm.lead_test(frame, 0, period=1, events="50/53", replications=199)
        pvalues.append(found.pvalue)
    assert np.mean(np.less_equal(pvalues, 0.05)) <= 0.12


@pytest.mark.parametrize("kind", [f.Auto, f.Panel, f.RegARIMA])
def test_a_model_object_takes_a_country_for_each_series(kind):
    frame = panel()
    fitted = kind(COUNTRIES).fit(frame).forecast(2)
    assert_close(fitted["b"], kind("FR").fit(frame["b"]).forecast(2))
    assert_close(cm.forecast(frame, 2, kind(COUNTRIES), None)["forecast"], fitted.T.stack())


@pytest.mark.parametrize(
    ("y", "options", "reason"),
    [
        (monthly(96), {"adjusted": True}, "said to be adjusted"),
        (monthly(20), {}, "too short"),
        (monthly(40).set_axis(pd.period_range("1980", periods=40, freq="Y")), {}, "these dates"),
    ],
)
def test_a_calendar_that_was_not_tested_is_not_said_to_have_no_effect(y, options, reason):
    sentence = cm.forecast(y, 1, **options).attrs["summary"]["output"]["calendar"]
    assert sentence.startswith("Not tested") and reason in sentence


@pytest.mark.parametrize("options", [{}, {"adjusted": True}, {"regressors": PRICE}])
def test_the_reports_table_lists_what_its_summary_names(options, monkeypatch):
    monkeypatch.setattr(_univariate, "_LONGEST_TEST", 6)
    rng = np.random.default_rng(4)
    frame = panel()[["a"]].assign(plain=noisy(rng, 96, 0), rare=rng.poisson(0.4, 96))
    frame.loc["2004-06", "a"] += 80
    found = your_data.analyse(frame, 1, "DE", n_jobs=1, events="2002-02", **options)
    for name, row in found.diagnostics.iterrows():
        calendar, outliers = (found.reasons[name][step] for step in ("calendar", "outliers"))
        assert bool(row["calendar"]) == calendar.startswith("Allowed")
        assert all(term.lower() in calendar for term in row["calendar"])
        assert ("calendar" in row["untested"]) == calendar.startswith("Not tested")
        assert bool(row["outliers"]) == outliers.startswith("Allowed")
    assert pd.Period("2004-06") in found.diagnostics.loc["a", "outliers"]
    assert bool(found.diagnostics.loc["a", "calendar"]) != ("adjusted" in options)
