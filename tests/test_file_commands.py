import io
import sys

import numpy as np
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


@pytest.mark.parametrize("action", ["read", "forecast", "report"])
@pytest.mark.parametrize("name", ["typo.csv", "absent.csv", "."])
def test_a_bad_file_is_one_line(command, action, name):
    out, err = command(action, LAYOUTS / name, status=2)
    assert (out, err.count("\n")) == ("", 1)
