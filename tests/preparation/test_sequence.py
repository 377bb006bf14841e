"""The sequence that prepares a series, on series whose truth is known."""

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

import comove as cm
from comove.preparation import SeriesSpec, fill, prepare
from support import assert_close, monthly

SPEC = SeriesSpec(12, "DE")


def prepared(y, **options):
    return prepare(y.to_numpy(), y.index, SPEC, log=False, outliers=False, **options)


def with_holidays(y):
    return y - 4 * cm.classical.calendar_regressors(y.index, "DE")["holidays"]


def test_a_calendar_that_does_not_matter_is_seldom_thought_to():
    named = [bool(prepared(monthly(72, seed)).effects.terms) for seed in range(60)]
    assert np.mean(named) <= 0.1


def test_the_calendars_usual_effect_stays_in_the_season():
    y = with_holidays(monthly(180))
    removed = y - prepared(y).series
    assert removed.std() > 1
    assert removed.groupby(y.index.month).mean().abs().max() < 1e-9


def test_terms_that_were_chosen_before_are_kept():
    y = with_holidays(monthly(180))
    assert "holidays" in prepared(y).effects.terms
    assert prepared(y, like=prepared(monthly(180))).effects.terms == ()


def test_restoring_undoes_the_preparation_of_a_gappy_series():
    whole = np.exp(with_holidays(monthly(192)) / 20)
    y = whole[:180].mask(np.arange(180) == 50)
    found = prepare(y.to_numpy(), y.index, SPEC)
    assert found.log and np.isfinite(found.series).all()
    future = cm.forecasting.Airline().fit(pd.Series(found.series, y.index)).forecast(12)
    errors = [np.log(path / whole[180:]) for path in (found.restore(future), np.exp(future))]
    assert errors[0].diff().std() < 0.7 * errors[1].diff().std()


def test_a_gap_follows_a_wandering_level_as_the_kalman_smoother_does():
    y = np.random.default_rng(0).normal(size=80).cumsum()
    y -= y.mean()
    y[[20, 21, 50]] = np.nan
    model = UnobservedComponents(y, "local linear deterministic trend", use_exact_diffuse=True)
    smoothed = model.smooth([2.0, 1.0]).level.smoothed
    assert_close(fill(y, 1)[[20, 21, 50]], smoothed[[20, 21, 50]], 1e-6)
