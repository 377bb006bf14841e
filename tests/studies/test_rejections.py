import pytest

import comove as cm
from comove.studies import rejections


def test_at_one_step_the_diebold_mariano_test_is_a_t_test_and_keeps_its_level():
    found = rejections.rates(32, 1, replications=2000, n_jobs=1)
    assert found["DM rejects"] == pytest.approx(10, abs=2)  # Three standard errors.
    assert found["Negative variance"] == 0


def test_both_tests_find_a_forecast_that_is_far_better():
    found = rejections.rates(32, 1, ratio=0.1, replications=50, n_jobs=1)
    assert found.tolist() == [100, 100, 0]


def test_a_horizon_that_leaves_too_few_errors_is_refused():
    with pytest.raises(cm.InputError, match=r"horizon is 7.*half of test_size"):
        rejections.rates(12, 7)
