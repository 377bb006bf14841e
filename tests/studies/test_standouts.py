from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import leading_indicators, placebo, standouts
from support import assert_close, monthly

FRAME = pd.DataFrame({name: monthly(68, seed) for seed, name in enumerate("cadb")})
DESIGN = placebo.Design(windows=[2, 9, 16, 23], test_size=8, horizons=[1, 3], lags=[0, 5])
SETS = [("Real", 0), *(("A", i) for i in range(9))]


def trial_of(ratios, same_partner=None):
    """Return a trial's rows from arrays of ten sets, the real one first, by cases."""
    same_partner = ratios if same_partner is None else same_partner
    rows = [
        ("x", *SETS[row], case, 1, ratio, same_partner[row, case])
        for (row, case), ratio in np.ndenumerate(ratios)
    ]
    keys = ["country", "partners", "replication", "target", "horizon"]
    return pd.DataFrame(rows, columns=[*keys, "ratio", "same_partner"])


def ranked(*real_ranks):
    """Give the real set these ranks, one for each case. The placebos take the others in order."""
    return np.array([[rank, *np.delete(range(1, 11), rank - 1)] for rank in real_ranks], float).T


def test_extreme_cases_are_counted_for_every_set_in_turn():
    table = standouts.extremes(trial_of(ranked(1, 1, 1, 5, 10))).loc["A"]
    assert table.loc["Best tenth"].tolist() == pytest.approx([3, 2 / 9, 0.1])
    assert table.loc["Worst tenth"].tolist() == pytest.approx([1, 4 / 9, 0.2])


def test_a_tie_for_first_place_is_not_extreme():
    assert (standouts.extremes(trial_of(np.ones((10, 3))))["real"] == 0).all()


def test_only_the_cases_that_stood_out_are_scored_again():
    first = trial_of(ranked(1, 1, 2, 10))
    later = trial_of(ranked(1, 2, 10, 10), same_partner=ranked(9, 9, 1, 1))
    table = standouts.retest(first, later).loc["A"]
    assert table.loc["Same cases"].tolist() == pytest.approx([2, 0.15, 5.35 / 9, 0.2])
    assert table.loc["Same pairs"].tolist() == pytest.approx([2, 0.9, 4.6 / 9, 0.9])


def test_copies_of_a_case_are_no_further_evidence():
    def pvalues(copies):
        first, later = trial_of(ranked(*[1] * copies)), trial_of(ranked(*[3] * copies))
        return [*standouts.retest(first, later)["pvalue"], *standouts.extremes(first)["pvalue"]]

    assert pvalues(20) == pvalues(1) == pytest.approx([0.3, 0.3, 0.1, 1])


def test_with_no_case_to_score_there_is_no_p_value():
    table = standouts.retest(trial_of(ranked(2, 3)), trial_of(ranked(1, 1)))
    assert (table["cases"] == 0).all() and table["pvalue"].isna().all()


def test_the_later_trial_is_a_trial_and_keeps_the_partners_of_the_earlier_months():
    followed = standouts.follow({"x": FRAME}, DESIGN, 10, 1, random_state=3, n_jobs=1)
    keys = ["partners", "target", "horizon"]
    followed = followed.set_index(keys).sort_index()
    trials = placebo.trial({"x": FRAME}, replace(DESIGN, test_size=10), 1, 3, n_jobs=1)
    assert_close(followed["ratio"], trials.set_index(keys).sort_index()["ratio"])

    def search(frame, size):
        return leading_indicators.search(frame, size, [1, 3], [0, 5], 7, 1, methods=["recurrent"])

    named = leading_indicators.partner_ratios(search(FRAME[:-10], 8)).idxmin(axis=1)
    later = search(FRAME, 10).fillna({"partner": "alone"})
    rmse = later.groupby(["target", "partner", "horizon"])["rmse"].min()
    for target, partner in named.items():
        expected = rmse[target, partner] / rmse[target, "alone"]
        assert_close(followed.loc[("Real", target), "same_partner"], expected, 1e-6)
    assert not np.allclose(followed.loc["Real", "same_partner"], followed.loc["Real", "ratio"])


def test_rows_that_are_no_trial_are_refused():
    rows = trial_of(ranked(1, 2))
    with pytest.raises(cm.InputError, match="same_partner"):
        standouts.retest(rows, rows.drop(columns="same_partner"))
    with pytest.raises(cm.InputError, match="no real partners"):
        standouts.extremes(rows[rows["partners"] == "A"])
    with pytest.raises(cm.InputError, match="cases that the first lacks"):
        standouts.retest(rows, trial_of(ranked(1, 2, 3)))
    with pytest.raises(cm.InputError, match="later_size is 0"):
        standouts.follow({"x": FRAME}, DESIGN, 0)
