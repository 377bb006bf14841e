"""The chapter `practice` draws three lessons from the manual's table of forecasters.

No build measures that table, so these tests hold the lessons to the figures that it prints.
"""

import re

import pandas as pd

from support import ROOT

PAGE = (ROOT / "book" / "performance.md").read_text(encoding="utf-8")
SECTION = PAGE.split("(performance-peers)=")[1].split("\n## ")[1]
METHODS = ["AutoETS", "AutoTheta", "AutoCES", "Chronos-2", "Ours"]
OVERALL = "All, over AutoETS"


def read_table():
    lines = [line for line in SECTION.splitlines() if line.startswith("| ")]
    headings, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines)
    return pd.DataFrame(rows, columns=headings).set_index("Set")


TABLE = read_table()
ERRORS = TABLE.iloc[: TABLE.index.get_loc(OVERALL)][METHODS].astype(float)


def test_each_method_is_the_best_on_one_of_the_ten_sets():
    assert len(ERRORS) == 10
    assert set(ERRORS.idxmin(axis=1)) == set(METHODS)


def test_the_clear_gains_are_on_seasonal_tourism_and_french_industry():
    over_the_best = ERRORS["Ours"] / ERRORS.drop(columns="Ours").min(axis=1)
    is_named = ERRORS.index.str.match("Tourism monthly|Tourism quarterly|French")
    assert (over_the_best[is_named] < 0.96).all()
    assert over_the_best[~is_named].between(0.98, 1.07).all()


def test_the_lead_was_nearly_twice_as_large_in_tuning_and_misses_the_target():
    in_tuning = float(re.search(r"ratio\s+to\s+AutoETS\s+was\s+about\s+(0\.\d+)", SECTION)[1])
    kept_back = float(TABLE.loc[OVERALL, "Ours"])
    target = float(TABLE.loc["Target", "Ours"].split(",")[0])
    assert 1.7 < (1 - in_tuning) / (1 - kept_back) < 2
    assert kept_back > target
