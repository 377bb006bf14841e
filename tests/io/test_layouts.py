"""One invented table, saved in many ways, and real exports."""

import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import comove as cm
from support import LAYOUTS, agency_file

CLEAN = pd.read_csv(LAYOUTS / "clean.csv", index_col=0)
MONTHS = pd.PeriodIndex(CLEAN.index, freq="M")


@pytest.mark.parametrize("path", sorted(LAYOUTS.glob("same_*")), ids=lambda path: path.name)
def test_every_layout_holds_the_same_table(path):
    frame = cm.read_series(path)
    assert frame.index.equals(MONTHS)
    np.testing.assert_array_equal(frame, CLEAN)
    is_coded = "eurostat" in path.name
    assert list(frame) == (["C24", "C10"] if is_coded else ["metals", "food"])


def test_a_clean_file_needs_no_notice():
    assert cm.io.read_file(LAYOUTS / "clean.csv").notices == ()


@pytest.mark.parametrize("name", ["same_eurostat_long.csv", "same_eurostat_wide.tsv"])
def test_a_break_is_reported_apart_from_its_value(name):
    reading = cm.io.read_file(LAYOUTS / name)
    breaks = reading.flags[reading.flags["flag"].str.contains("b")]
    assert set(breaks["period"].astype(str)) == {"2019-07"}
    assert any("break" in note and "2019-07" in note for note in reading.notices)


def test_stacked_frequencies_are_reported_and_can_be_chosen(capsys):
    path = LAYOUTS / "same_british_stacked.csv"
    cm.read_series(path)
    assert "left out 6 annual and 24 quarterly" in capsys.readouterr().err
    assert cm.read_series(path, frequency="annual").loc["2017"].tolist() == [94.3, 60.9]


def test_a_gap_stays_in_the_calendar():
    frame = cm.read_series(LAYOUTS / "gap.csv")
    assert frame.index.equals(MONTHS)
    assert list(frame.index[frame.isna().any(axis=1)].astype(str)) == ["2021-10"]


@pytest.mark.parametrize(
    ("name", "words"), [("duplicate", "2018-08 appears twice"), ("typo", "metals.*2020-05.*9x.4")]
)
def test_a_fault_is_refused_by_its_place(name, words):
    with pytest.raises(cm.InputError, match=words):
        cm.read_series(LAYOUTS / f"{name}.csv")


def test_separators_refuse_a_constant_and_a_total():
    flat = cm.read_series(LAYOUTS / "clean.csv").join(cm.read_series(LAYOUTS / "constant.csv"))
    with pytest.raises(cm.InputError, match="'flat'"):
        cm.SOBI().fit(flat)
    total = cm.read_series(LAYOUTS / "total_with_parts.csv")
    with pytest.raises(cm.InputError, match="hold 2 components"):
        cm.SOBI(3).fit(total)
    assert cm.SOBI(2).fit_transform(total).shape == (len(total), 2)


def plain_rows(path, separator=","):
    with path.open(encoding="latin-1", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def assert_holds(frame, cells):
    """The frame has just these values, by series and period."""
    found = {(name, str(at)): x for name, y in frame.items() for at, x in y.dropna().items()}
    assert found == cells


def test_eurostat_sdmx():
    path = agency_file("sts_inpr_m__custom_5572544_page_linear.csv")
    rows = pd.read_csv(path).dropna(subset="OBS_VALUE")
    assert_holds(
        cm.read_series(path), rows.set_index(["geo", "TIME_PERIOD"])["OBS_VALUE"].to_dict()
    )


def test_eurostat_old_style():
    path = agency_file("sts_inpr_m_1_Data.csv")
    head, *rows = plain_rows(path)
    time, geo, value = map(head.index, ("TIME", "GEO", "Value"))
    cells = {(r[geo], r[time].replace("M", "-")): float(r[value]) for r in rows if r[value] != ":"}
    assert_holds(cm.read_series(path), cells)


@pytest.mark.parametrize(
    ("name", "keys"), [("demo_pjan__custom_6542521_tabular.tsv", 1), ("ten00136.tsv", 2)]
)
def test_eurostat_tsv(name, keys):
    head, *rows = plain_rows(agency_file(name), "\t")
    cells = {
        (" / ".join(row[0].split(",")[-keys:]), year.strip()): float(cell.split()[0])
        for row in rows
        for year, cell in zip(head[1:], row[1:], strict=True)
        if ":" not in cell
    }
    assert_holds(cm.read_series(agency_file(name)), cells)


def test_eurostat_workbook():
    path = agency_file("une_rt_m__custom_14874053_page_spreadsheet_long.xlsx")
    frame = cm.read_series(path)
    with pytest.warns(UserWarning, match="default style"):
        rows = list(openpyxl.load_workbook(path)["Sheet 1"].values)
    stored = [x for row in rows for x in row if isinstance(x, int | float)]
    assert frame.index.freqstr == "M"
    assert sorted(frame.stack().dropna()) == sorted(stored)


def test_eurostat_json():
    path = agency_file("eurostat_sample.json")
    frame = cm.read_series(path)
    assert list(frame) == ["DE", "FR"]
    assert frame.T.stack().tolist() == list(json.loads(path.read_text())["value"].values())


def test_insee():
    path = agency_file("IPI_nace4.csv")
    frame, plain = cm.read_series(path), pd.read_csv(path, sep=";", index_col=0)
    assert frame.index.equals(pd.period_range("1990-01", periods=len(plain), freq="M"))
    assert list(frame) == list(plain)
    np.testing.assert_allclose(frame, plain)
