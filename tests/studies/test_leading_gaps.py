import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import leading_gaps
from comove.studies import leading_indicators as study
from comove.studies.scorecard import _claim, _mssa

CLAIMS = {claim.key: claim for claim in _mssa.CLAIMS.items}
# Each target's RMSE alone, and with each partner.
RMSE = {
    "a": {None: 10, "b": 8, "c": 9, "d": 12},
    "b": {None: 5, "a": 6, "c": 4, "d": 5},
    "c": {None: 2, "a": 1, "b": 3, "d": 2},
    "d": {None: 4, "a": 4, "b": 2, "c": 3},
}
NAMED = pd.DataFrame({"target": list("abcd"), "partner": list("bada")})


@pytest.fixture
def searched():
    rows = [
        {"target": target, "partner": partner, "lag": partner and 0, "rmse": float(rmse)}
        for target, own in RMSE.items()
        for partner, rmse in own.items()
    ]
    return pd.DataFrame(rows).assign(horizon=1, method="vector")


def test_a_search_is_narrowed_to_the_named_partners(searched):
    assert leading_gaps.with_partners(searched, NAMED)["rmse"].tolist() == [10, 8, 5, 6, 2, 2, 4, 4]


def test_standings_measure_each_partner_from_the_best(searched):
    found = leading_gaps.standings(searched, NAMED)
    assert found["place"].tolist() == [1, 3, 2, 3]
    np.testing.assert_allclose(found["named"], [0, 0.5, 1, 1])
    np.testing.assert_allclose(found["runner_up"], [0.125, 0.25, 1, 0.5])


@pytest.mark.parametrize("table", [NAMED.iloc[1:], NAMED.assign(partner="z")])
def test_a_table_of_other_series_is_refused(searched, table):
    with pytest.raises(cm.InputError, match="no partner of 'a'"):
        leading_gaps.with_partners(searched, table)


@pytest.mark.parametrize(
    ("tests", "stars"), [("both", [1, 0, 0, 0]), ("DM", [1, 1, 0, 0]), ("either", [1, 1, 1, 0])]
)
def test_stars_follow_the_rule_and_meet_the_published_cell(tests, stars):
    compared = pd.DataFrame(
        {
            "target": "Basic metals",
            "horizon": [1, 1, 12, 12],
            "method": ["recurrent", "vector"] * 2,
            "ratio": 0.9,
            "dm_p": [0.01, 0.01, 0.5, np.nan],
            "kspa_p": [0.01, 0.5, 0.01, 0.5],
        }
    )
    found = leading_gaps.stars(compared, cm.datasets.published("silva-table-3"), tests)
    assert found["star"].tolist() == stars
    assert found["their_ratio"].tolist() == [0.89, 0.94, 0.79, 1.24]
    assert found["their_star"].tolist() == [False, False, True, False]


def test_compare_passes_its_variance_to_the_test():
    errors = np.random.default_rng(0).normal(size=(2, 21))
    cell = {"target": "a", "horizon": 12, "method": "vector", "window": 3, "rank": 1, "rmse": 1.0}
    rows = [
        cell | {"partner": None, "lag": None, "errors": errors[0]},
        cell | {"partner": "b", "lag": 0, "errors": errors[1]},
    ]
    found = study.compare(pd.DataFrame(rows), variance="floor").iloc[0]
    assert found["dm_variance"] == "floor"
    assert found["dm_p"] == cm.stats.diebold_mariano(*errors, 12, variance="floor").pvalue


@pytest.mark.parametrize("factor", [0, 3])
def test_far_fewer_or_far_more_stars_do_not_replicate_the_papers(factor):
    class Changed(_mssa.Published):
        def stars(self, **reading):
            return factor * super().stars(**reading)

    assert CLAIMS["published-stars"].find(Changed()).tally == (0, 4)


@pytest.mark.parametrize(("answer", "tally"), [(False, (0, 7)), (True, (7, 24))])
def test_a_test_that_always_gives_one_answer_does_not_replicate_the_roots(answer, tally):
    class Constant(_mssa.Published):
        def unit_roots(self, regression, form):
            return super().unit_roots(regression, form).map(lambda _: answer)

    assert CLAIMS["seasonal-unit-roots"].find(Constant()).tally == tally


@pytest.mark.usefixtures("real_data")
def test_series_that_break_a_little_later_do_not_replicate_the_dates():
    ours = _mssa.Ours(_claim.PROFILES["quick"])
    assert CLAIMS["break-dates"].find(ours).verdict == "partly"
    ours.frames = {name: frame.shift(7, freq="M") for name, frame in ours.frames.items()}
    assert CLAIMS["break-dates"].find(ours).verdict == "does not"
