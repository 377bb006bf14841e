"""Helpers that several test modules share."""

import json
import os
import re
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comove._base.x13_program import is_available

ROOT = Path(__file__).parents[1]
REFERENCE = Path(__file__).parent / "reference"
SITE = Path(os.environ.get("COMOVE_SITE", ROOT / "_build" / "html"))
LAYOUTS = Path(__file__).parent / "io" / "layouts"
AGENCY = ROOT.parent / "shared" / "inputs" / "agency"

needs_x13 = pytest.mark.skipif(not is_available(), reason="needs the X-13ARIMA-SEATS program")


def cases(names, with_x13):
    """Return a test's parameters, of which some are skipped without the X-13 program."""
    return [pytest.param(name, marks=needs_x13 if name in with_x13 else ()) for name in names]


def r_cases(name):
    """Run a test once for each case that R computed."""
    cases = json.loads((REFERENCE / f"{name}.json").read_text())["cases"]
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def r_input(case):
    return pd.read_csv(REFERENCE / case["input"], dtype=str).map(float)


def assert_close(actual, expected, tolerance=1e-9):
    """Compare relative to the largest expected value."""
    expected = np.asarray(expected, dtype=float)
    assert np.shape(actual) == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def monthly(length, seed=0, start="2000-01", name="output"):
    """A seeded series with a level, a drifting trend, a season and noise."""
    rng = np.random.default_rng(seed)
    season = np.resize(rng.normal(0, 5, 12), length)
    values = 100 + rng.normal(0, 1, length).cumsum() + season + rng.normal(0, 1, length)
    return pd.Series(values, pd.period_range(start, periods=length, freq="M"), name=name)


def agency_file(name):
    """Return a real export from beside the checkout, into which it may not be copied."""
    path = AGENCY / name
    if not path.is_file():
        pytest.skip(f"needs the agencies' exports in {AGENCY}")
    return path


def until(condition, seconds=120):
    """Wait for something that must happen. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def text_of(notebook):
    """Return all that a notebook shows but its code and pictures, as one line."""
    parts = []
    for cell in notebook.cells:
        parts += [cell.source] * (cell.cell_type == "markdown")
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            shown = data.get("text/markdown") or data.get("text/html") or output.get("text", "")
            parts += [] if "<script" in shown else [re.sub(r"<[a-z/][^>]*>", " ", shown)]
    return " ".join(" ".join(parts).split())
