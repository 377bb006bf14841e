import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

import comove as cm
from comove._arima import Orders, fit_arima
from support import assert_close, monthly, r_cases, r_input


@r_cases("arima")
def test_estimates_and_forecasts_match_r(case):
    expected, y = case["expected"], r_input(case)["x"].to_numpy()
    coefficients = dict(expected["coef"])
    constant = [coefficients.pop(name) for name in ("drift", "intercept") if name in coefficients]
    seasonal, period = tuple(expected["seasonal_order"]), case["params"]["period"]
    fit = fit_arima(y, Orders(tuple(expected["order"]), seasonal, period, bool(constant)))
    # R starts the differenced states from a large finite variance, which moves its values a little.
    assert fit.log_likelihood == pytest.approx(expected["loglik"], abs=0.05)
    np.testing.assert_allclose(
        np.concatenate(fit.coefficients), [*coefficients.values()], atol=5e-3
    )
    assert_close(fit.forecast(12), expected["forecast"], 1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_likelihood_and_forecasts_equal_the_ordinary_kalman_filters(seed):
    rng = np.random.default_rng(seed)
    p, q, big_p, big_q = *rng.integers(0, 3, 2), *rng.integers(0, 2, 2)
    x = rng.normal(size=(130, 1))
    y = monthly(120, seed).to_numpy() + 3 * x[:120, 0]
    fit = fit_arima(y, Orders((p, 1, q), (big_p, 0, big_q), 12, constant=True), x[:120])
    assert fit.effects[0] == pytest.approx(3, abs=1)

    changes = np.diff(y - x[:120] @ fit.effects) - fit.mean
    model = SARIMAX(changes, order=(p, 0, q), seasonal_order=(big_p, 0, big_q, 12))
    theirs = model.filter(np.r_[np.concatenate(fit.coefficients), fit.variance])
    assert fit.log_likelihood == pytest.approx(theirs.llf, abs=1e-4)
    path = y[-1] + np.cumsum(theirs.forecast(10) + fit.mean) + (x[120:] - x[119]) @ fit.effects
    assert_close(fit.forecast(10, x[120:]), path, 1e-6)


def test_a_series_that_the_differences_remove_is_continued_exactly():
    y = np.arange(60.0) + np.resize([3, -1, 0, -2], 60)
    assert_close(cm.forecasting.Airline(period=4).fit(y[:48]).forecast(12), y[48:])


@pytest.mark.parametrize("seed", range(15))
def test_a_fit_ends_on_a_peak_even_where_roots_cancel_on_the_unit_circle(seed):
    # A fixed season sends the seasonal AR and MA roots to the boundary together.
    y = monthly(120, seed).to_numpy()
    larger = fit_arima(y, Orders((2, 1, 1), (1, 0, 1), 12, constant=True))
    nested = fit_arima(y, Orders((0, 1, 1), (1, 0, 1), 12, constant=True))
    assert larger.log_likelihood > nested.log_likelihood - 0.05


@pytest.mark.parametrize("plain", [(0, 0, 1), (1, 0, 0)])
def test_a_search_whose_first_step_lands_on_zero_goes_on_to_the_peak(plain):
    # Each coefficient has the other sign than the search's start, so the first step cancels it.
    ar, ma = np.array([-0.6] * plain[0]), np.array([0.6] * plain[2])
    for seed in range(30):
        shocks = np.random.default_rng(seed).normal(size=60)
        y = lfilter(np.r_[1, ma], np.r_[1, -ar], shocks)
        model = SARIMAX(y, order=plain, concentrate_scale=True)
        best = max(model.loglike([value]) for value in np.linspace(-0.9, 0.9, 7))
        assert fit_arima(y, Orders(plain)).log_likelihood > best - 1e-4, seed
