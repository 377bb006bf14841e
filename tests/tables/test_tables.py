import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import comove as cm
from comove._base.markup import STRUCTURED
from comove.tables._values import as_text


def page(table):
    return BeautifulSoup(table._repr_html_(), "html.parser")


def rows(table):
    return [[cell.text for cell in row.select("th, td")] for row in page(table).select("tr")]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.float64(1234.567), "1,234.57"),
        (-0.001, "0.00"),
        (-2, "−2"),
        (np.True_, "yes"),
        (np.nan, "–"),
        (pd.Period("2014-02", "M"), "February 2014"),
        ([], "none"),
        (["a"], "a"),
        ([1, 3, 6], "1, 3 and 6"),
    ],
)
def test_values_are_written_for_a_reader(value, text):
    assert as_text(value) == text


def test_published_values_are_matched_by_label_not_position():
    index = pd.MultiIndex.from_tuples([("UK", "a"), ("UK", "b"), ("DE", "b")], names=["In", "Of"])
    ours = pd.DataFrame({"Mean": [1.0, 2.0, 3.0], "Count": [4, 5, 6]}, index)
    theirs = pd.DataFrame({"Other": [0, 0], "Count": [60, 40], "Mean": [3.5, 1.5]}, index[[2, 0]])
    assert rows(cm.tables.table(ours, "Caption.", "t", digits={"Mean": 1}, published=theirs)) == [
        ["In", "Of", "Mean", "Count"],
        ["UK", "a", "1.0 [1.5]", "4 [40]"],
        ["", "b", "2.0", "5"],
        ["DE", "b", "3.0 [3.5]", "6 [60]"],
    ]


def test_standard_errors_are_shown_and_downloaded():
    ours = pd.DataFrame({"Mean": [1.0]})
    table = cm.tables.table(ours, "Caption.", "t", errors=ours / 8, published=ours * 2)
    assert rows(table)[1] == ["0", "1.00 ±0.12 [2.00]"]
    assert table.data["Mean (standard error)"].tolist() == [0.125]


def test_the_download_is_unrounded_and_runs_no_formula():
    frame = pd.DataFrame({"@x": -np.arange(2) / 3}, index=pd.Index(["=1+1"] * 2, name="Name"))
    link = page(cm.tables.table(frame, "Caption.", "long")).a
    saved = pd.read_csv(io.BytesIO(base64.b64decode(link["href"].split(",")[1])))
    assert link["download"] == "long.csv"
    assert set(saved["Name"]) == {"'=1+1"}
    np.testing.assert_allclose(saved["'@x"], frame["@x"], rtol=1e-14)


def test_the_structured_output_has_the_name_the_caption_and_the_unrounded_data():
    months = pd.period_range("2020-01", periods=2, freq="M", name="Month")
    frame = pd.DataFrame({"=x": [1 / 3, np.nan], 7: pd.array([1, None]), "Yes": True}, months)
    bundle = cm.tables.table(frame, "A *third*. [Published values.]", "t")._repr_mimebundle_()
    output = json.loads(bundle[STRUCTURED])
    assert output.pop("csv").startswith("Month,'=x,7,Yes\n2020-01,0.3333333333333333,1,True\n")
    assert "2020-01 & 0.33 & 1 & yes" in output.pop("latex")
    assert output == {
        "event": "table",
        "name": "t",
        "caption": "A *third*.",
        "columns": ["Month", "=x", "7", "Yes"],
        "rows": [["2020-01", 1 / 3, 1, True], ["2020-02", None, None, True]],
    }


def test_a_name_that_is_not_a_label_is_refused():
    with pytest.raises(cm.InputError, match="lower-case letters"):
        cm.tables.table(pd.DataFrame({"a": [1]}), "Caption.", 'x" onclick="')


@pytest.mark.parametrize("horizons", [[1], [1, 12], [1, 3, 6, 12]])
def test_the_forecast_table_shows_partners_marks_and_lags(horizons):
    printed = cm.datasets.published("silva-table-3")
    ours = printed[printed["horizon"].isin(horizons)].drop(columns="inferred")
    ours = ours.assign(partner="Ours", **{"lag-R": 12, "lag-V": 0, "significant-V": True})
    table = cm.tables.forecast_errors(ours, "Caption.", "t", published=printed)
    _, heading, *block = rows(table)[: 2 + len(horizons)]
    assert "".join(heading) == "Basic metals with Ours [Fabricated metals]"
    assert [row[:2] for row in block] == [["", str(horizon)] for horizon in horizons]
    expected = ["1", "6.74 [6.74]", "6.67 [6.67]", "6.0312 [6.03]", "6.260 [6.26]"]
    assert block[0][1:] == [*expected, "0.89 [0.89]", "0.94* [0.94]"]
    first = page(table).select("tbody tr")[1]
    assert [item.text for item in first.select("strong, sub")] == ["6.03", "12", "0"]
    assert not page(cm.tables.forecast_errors(ours, "Caption.", "t")).select(".published")


def test_a_stored_verdict_stands_beside_ours_unless_its_rule_was_another():
    row = {"claim": "A [b]", "rule": "Old", "published": "1", "ours": "0.5", "evidence": "there"}
    ours = pd.DataFrame([row | {"held": 1, "cases": 2, "verdict": "partly"}] * 2, ["x", "y"])
    stored = ours.assign(held=2, verdict="replicates")
    table = cm.tables.verdicts(ours.assign(rule=["Old", "New"]), "Caption.", "t", full_run=stored)
    assert rows(table) == [
        ["Claim and rule", "Published", "This build", "Stored full run"],
        ["A [b] Old", "1", "partly 0.5 (1 of 2)", "replicates 0.5 (2 of 2)"],
        ["A [b] New", "1", "partly 0.5 (1 of 2)", "–"],
    ]
    assert page(table).a["href"] == "#there"


def test_significant_digits_suit_each_row():
    frame = pd.DataFrame({"x": [83166711.4, 99.996, -0.000123456, 2.5e-30, 0.0]})
    cells = [row[1] for row in cm.tables.table(frame, "Sizes.", "sizes", significant=4)._rows[1:]]
    assert cells == ["83,166,711", "100.0", "−0.0001235", "2.500e−30", "0"]
