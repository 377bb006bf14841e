"""The outside program: what it is given, and what happens when it lets us down."""

import subprocess
import sys
import tempfile

import numpy as np
import pytest

import comove as cm
from comove._base.errors import watch_transient_failures
from comove._base.paths import cache_folder
from comove.studies import components, practice
from support import REFERENCE, monthly, needs_x13

USERS = [cm.classical.x11, cm.classical.seats, cm.forecasting.AutoARIMA().fit]


@pytest.fixture
def program(monkeypatch, tmp_path):
    """Put a script in the program's place."""

    def install(code):
        if sys.platform == "win32":
            pytest.skip("needs a system that runs a script as a program")
        script = tmp_path / "x13"
        script.write_text(f"#!{sys.executable}\n{code}\n")
        script.chmod(0o755)
        monkeypatch.setenv("COMOVE_X13", str(script))

    return install


@needs_x13
def test_automdl_finds_the_airline_model_in_the_airline_data():
    y = np.loadtxt(REFERENCE / "inputs/log_airpassengers.csv", skiprows=1)
    row = cm.forecasting.AutoARIMA(period=12).fit(y).estimates_.iloc[0]
    assert row["model"] == "(0,1,1)(0,1,1)"
    assert [row["ma1"], row["seasonal ma1"]] == pytest.approx([-0.4018, -0.5569], abs=1e-3)


@needs_x13
def test_automdl_keeps_the_level_of_a_stationary_series():
    y = 100 + np.random.default_rng(0).normal(size=900)  # More than the program holds.
    assert cm.forecasting.AutoARIMA(period=1).fit(y).forecast(50)[-1] == pytest.approx(100, abs=0.3)


@needs_x13
def test_seats_gives_no_season_to_a_series_without_one():
    walk = 100 + np.random.default_rng(0).normal(size=120).cumsum()
    found = cm.classical.seats(walk + np.random.default_rng(1).normal(size=120), period=12)
    assert found.parts == ("trend", "irregular")


@needs_x13
def test_no_text_of_the_users_reaches_it_and_its_folder_is_removed(monkeypatch, tmp_path):
    given, real = [], subprocess.run

    def spy(command, cwd, **options):
        given.extend([*command[1:], *(f.name + f.read_text() for f in cwd.iterdir())])
        return real(command, cwd=cwd, **options)

    monkeypatch.setattr(subprocess, "run", spy)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    y = monthly(60, name='Sales "net"} x11{').rename_axis("Sales month")
    assert cm.classical.seats(y, "airline").trend.name == y.name
    assert "seats{" in "".join(given) and "Sales" not in "".join(given)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("use", USERS)
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit(3)", "exit status 3"),
        ("open('a_err.html', 'w').write('<p>ERROR: No <b>room</b>.</p>')", "ERROR: No room"),
        ("open('a_err.html', 'w').write('<p><b>ERROR:</b> &nbsp; No.</body>')", r"\(ERROR: No.\)"),
        ("open('a.err', 'w').write(' ERROR: No\\n  room.\\n \\n NOTE: x')", r"\(ERROR: No room.\)"),
    ],
)
def test_a_failure_is_reported_whatever_the_exit_status(use, code, message, program):
    program(code)
    with pytest.raises(cm.classical.X13Error, match=message):
        use(monthly(60))


def test_a_model_without_its_tables_is_no_result(program):
    program("open('a.udg', 'w').write('arimamdl: (0 1 1)(0 1 1)')")
    with pytest.raises(cm.classical.X13Error, match="no result"):
        cm.classical.seats(monthly(60))


@needs_x13
def test_a_model_that_seats_cannot_split_is_a_fault_of_the_data_and_not_transient():
    y = components.simulated(180, np.random.default_rng([0, 95])).observed["A"]
    with (
        watch_transient_failures() as failures,
        pytest.raises(cm.classical.X13Error, match="no valid way"),
    ):
        cm.classical.seats(y)
    assert not failures


def test_a_program_that_hangs_is_stopped(program):
    program("import time; time.sleep(600)")
    with pytest.raises(cm.classical.X13Error, match=r"stopped after 0.2 seconds: raise time_limit"):
        cm.classical.x11(monthly(60), time_limit=0.2)


def test_a_replaced_model_is_named(program):
    program(
        "open('a.udg', 'w').write('arimamdl: (1 1 2)(0 1 1)\\nseatsmdl: (0 1 1)(0 1 1)')\n"
        "for name in ('a.s10', 'a.s12'): open(name, 'w').write('date\\n--\\n' + '1 1.0\\n' * 60)"
    )
    with pytest.warns(cm.classical.FitWarning, match=r"could not split ARIMA\(1,1,2\)"):
        found = cm.classical.seats(monthly(60))
    assert found.estimates["model"].item() == "(0,1,1)(0,1,1)"


TRANSIENT_FAILURES = {
    "hangs": "import time; time.sleep(600)",
    "is killed": "import os, signal; os.kill(os.getpid(), signal.SIGTERM)",
    "runs out of memory": "raise SystemExit(2)",
    "cannot open a file": "open('a.err', 'w').write(' ERROR: Unable to open data, a.dat.')",
    "leaves nothing on a full disk": "open('a.udg', 'w')",
}


@pytest.mark.parametrize("failure", [*TRANSIENT_FAILURES, "is missing"])
def test_a_backtest_is_not_cached_if_the_program(failure, program, monkeypatch):
    y, models = monthly(50).to_frame(), {"ARIMA": cm.forecasting.AutoARIMA(False, time_limit=0.3)}
    if failure in TRANSIENT_FAILURES:
        program(TRANSIENT_FAILURES[failure])
    else:
        monkeypatch.setenv("COMOVE_X13", "nowhere")
    assert practice.run(y, models, 1, [1], n_jobs=1)["forecast"].isna().all()
    assert not list(cache_folder().rglob("*.pickle"))


def test_the_programs_own_refusal_is_cached(program):
    program("open('a_err.html', 'w').write('<p>ERROR: Singular.</p>')")
    practice.run(monthly(50).to_frame(), {"ARIMA": cm.forecasting.AutoARIMA()}, 1, [1], n_jobs=1)
    assert len(list(cache_folder().rglob("*.pickle"))) == 1
