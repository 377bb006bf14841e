import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import comove as cm
from comove.cli import main
from support import LAYOUTS, monthly


@pytest.fixture
def command(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    return run


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_read_prints_the_clean_file_from_a_path_or_a_pipe(command, monkeypatch):
    clean = (LAYOUTS / "clean.csv").read_text()
    assert command("read", LAYOUTS / "same_german.csv").out == clean
    piped = io.TextIOWrapper(io.BytesIO((LAYOUTS / "same_workbook.xlsx").read_bytes()))
    monkeypatch.setattr(sys, "stdin", piped)
    assert command("read", "-").out == clean


@pytest.mark.parametrize("frequency", ["Y", "Q", "M", "W-FRI", "D"])
def test_what_read_prints_reads_back_with_no_formula_in_it(command, tmp_path, frequency):
    index = pd.period_range("2001-03-02", periods=9, freq=frequency, name="period")
    frame = pd.DataFrame({"=1+1": np.arange(9) / 7 - 1, "@x, y": 1.125}, index)
    frame.to_csv(path := tmp_path / "a.csv")
    printed = command("read", path).out
    assert printed.startswith("period,'=1+1,\"'@x, y\"\n")
    pd.testing.assert_frame_equal(cm.read_series(io.StringIO(printed)), frame, check_exact=True)


def test_a_gap_is_filled_in_its_place_and_units_do_not_matter(command):
    clean, gap, tiny = (command("forecast", LAYOUTS / f"{n}.csv") for n in ("clean", "gap", "tiny"))
    assert "filled 2021-10" in gap.err
    values = [table(each.out).iloc[:, 2:] for each in (clean, gap, tiny)]
    np.testing.assert_allclose(values[1], values[0], rtol=0.01)
    np.testing.assert_allclose(values[2], 1e-6 * values[0], rtol=1e-4)


def test_a_constant_is_forecast_as_itself(command):
    assert (table(command("forecast", LAYOUTS / "constant.csv").out).iloc[:, 2:] == 7).all(
        axis=None
    )


def test_a_short_series_is_told_the_length_that_it_needs(command):
    assert "seasonal model needs 36" in command("forecast", LAYOUTS / "short.csv").err
    refused = command("forecast", LAYOUTS / "short.csv", "--model", "airline", status=2)
    assert "at least 28" in refused.err and not refused.out


def test_a_series_that_fails_does_not_stop_the_others(command, tmp_path):
    y = monthly(60)
    frame = pd.DataFrame({"lone": y[:1], "good": y, "sparse": y[::5], "short": y[-9:]})
    frame.to_csv(path := tmp_path / "a.csv")
    out, err = command("forecast", path, "--model", "airline", "--horizon", 2, "--level", 50)
    assert table(out).columns.tolist() == ["series", "period", "forecast", "lo50", "hi50"]
    np.testing.assert_allclose(table(out)["forecast"], cm.forecasting.Airline().fit(y).forecast(2))
    assert all(f"No forecast. Column '{name}'" in err for name in ("lone", "sparse", "short"))


@pytest.mark.parametrize("action", ["read", "forecast", "adjust", "nowcast", "report"])
@pytest.mark.parametrize("name", ["typo.csv", "absent.csv", "."])
def test_a_bad_file_is_one_line(command, action, name):
    out, err = command(action, LAYOUTS / name, status=2)
    assert (out, err.count("\n")) == ("", 1)


ODD_NAMES = ["=SUM(1)", "0012", "#N/A x", "売上"]


@pytest.fixture
def sales(tmp_path):
    frame = pd.DataFrame({name: monthly(60, seed) for seed, name in enumerate(ODD_NAMES)})
    frame.to_csv(path := tmp_path / "sales.csv", encoding="utf-8")
    return path


def test_a_workbook_keeps_names_as_text_and_has_the_summary_and_notices(command, tmp_path):
    frame = pd.DataFrame({name: monthly(40, seed) for seed, name in enumerate(ODD_NAMES)})
    frame.iloc[20, 0] = np.nan
    frame.to_csv(path := tmp_path / "a.csv", encoding="utf-8")
    out = tmp_path / "new" / "a.XLSX"
    assert command("forecast", path, "--horizon", 1, "--out", out).out == f"{out}\n"
    book = openpyxl.load_workbook(io.BytesIO(out.read_bytes()))
    assert book.sheetnames == ["Forecasts", "Summary", "Notices"]
    rows = list(book["Forecasts"].values)[1:]
    assert [row[:2] for row in rows] == [(name, "2003-05") for name in ODD_NAMES]
    np.testing.assert_allclose([row[2] for row in rows], cm.forecast(frame, 1)["forecast"])
    assert {cell.data_type for sheet in book for cell in sheet["A"] if cell.value} == {"s"}
    assert ("0012", "outliers") in [row[:2] for row in book["Summary"].values]
    assert ("=SUM(1)", "filled") in [row[:2] for row in book["Notices"].values]
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_table_reads_back(command, sales, suffix):
    command("read", sales, "--out", out := sales.with_name(f"copy.{suffix}"))
    pd.testing.assert_frame_equal(cm.read_series(out), cm.read_series(sales))


def test_no_input_is_overwritten_under_any_name(command, sales, monkeypatch):
    before = sales.read_bytes()
    (twin := sales.with_name("twin.csv")).hardlink_to(sales)
    with sales.open(encoding="utf-8") as piped:
        monkeypatch.setattr(sys, "stdin", piped)
        for words in (
            ["adjust", sales, "--out", twin],
            ["read", "-", "--out", sales],
            ["forecast", LAYOUTS / "clean.csv", "--regressors", sales, "--out", sales],
        ):
            assert "holds the input" in command(*words, status=2).err
    assert sales.read_bytes() == before


def test_adjust_prints_the_functions_parts_with_a_country_for_each_series(command, sales):
    words = ["adjust", sales, "--country", "JP", "--country", "=SUM(1)=DE", "--event", "2003-02"]
    frame = cm.read_series(sales)
    parts = cm.adjust(frame, dict.fromkeys(frame, "JP") | {"=SUM(1)": "DE"}, ["2003-02"])
    out, err = command(*words, "--why")
    numbers = parts.to_frame().select_dtypes(float)
    np.testing.assert_allclose(table(out)[numbers.columns], numbers, rtol=1e-8)
    assert (table(out)["outlier"] == "event").sum() == err.count("learnt from 2003-02") == 4
    wide = cm.read_series(io.StringIO(command(*words, "--part", "adjusted").out))
    pd.testing.assert_frame_equal(wide, parts.adjusted)


def test_forecast_passes_on_what_the_user_knows(command, tmp_path):
    price = (monthly(66, 5) - 100).rename("price")
    y = (monthly(60) - 2 * price).dropna().rename("sales")
    for series in (y, price):
        series.to_csv(tmp_path / f"{series.name}.csv")
    out, err = command(
        *["forecast", tmp_path / "sales.csv", "--horizon", 6, "--event", "2004-11/2004-12"],
        *["--regressors", tmp_path / "price.csv", "--per", "quarter", "--how", "mean"],
        *["--no-adjusted", "--why"],
    )
    known = {"events": ["2004-11/2004-12"], "regressors": price.to_frame(), "adjusted": False}
    expected = cm.forecast(y, 6, per="quarter", how="mean", **known)
    assert table(out)["period"].tolist() == ["2005Q1", "2005Q2"]
    np.testing.assert_allclose(table(out).iloc[:, 2:], expected.iloc[:, 2:], rtol=1e-6)
    assert all(text in err for text in expected.attrs["summary"]["sales"].values())


def test_nowcast_fills_the_end_and_names_what_moved_it(command, tmp_path):
    early = monthly(96)
    frame = pd.DataFrame({"early": early, "late": (early + 0.2 * monthly(96, 1))[:-1]})
    frame.to_csv(path := tmp_path / "a.csv")
    out, err = command("nowcast", path, "--why")
    np.testing.assert_allclose(table(out).iloc[:, 2:], cm.nowcast(frame).iloc[:, 2:], rtol=1e-6)
    assert "Moved in 2007-12 by: early" in err


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["forecast", "--how", "mean"], "--per"),
        (["forecast", "--out", "a.xls"], ".xlsx or .csv"),
        (["forecast", "--regressors", "absent.csv"], "--regressors"),
        (["adjust", "--event", "last spring"], "2022-10"),
        (["adjust", "--country", "Span=ES"], "'Span'"),
        (["adjust", "--country", "DE", "--country", "Span=ES"], "'Span'"),
    ],
)
def test_a_mistaken_option_is_one_line_with_its_remedy(command, sales, words, remedy):
    out, err = command(*words, sales, status=2)
    assert (out, err.count("\n")) == ("", 1) and remedy in err
