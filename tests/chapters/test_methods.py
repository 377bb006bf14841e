"""Methods as parameters."""

import sys

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove._base.provenance import PROVENANCE
from comove.publish.myst import blocks
from support import ROOT, monthly

MANUAL = (ROOT / "book" / "rerun.md").read_text(encoding="utf-8")
FAULTY = """
class Squares(Amuse):
    def transform(self, X):
        return X**2

class Short(Drift):
    def forecast(self, horizon):
        return [1, 2, 3]

SOBI = Amuse()
"""


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    """Put the manual's methods in a module of the working folder."""
    code = "\n".join(block.body for block in blocks(MANUAL) if block.name == "python")
    (tmp_path / "mine.py").write_text(code.partition("series = ")[0] + FAULTY)
    (tmp_path / "broken.py").write_text("def f(:")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(PROVENANCE, "methods", {})
    yield
    sys.modules.pop("mine", None)


def test_the_manuals_separator_recovers_two_sinusoids(tmp_path):
    sources = np.sin(np.outer(np.arange(500), [0.1, 1.0]))
    found = cm.chapters.separators(["mine:Amuse"])["Amuse"].fit_transform(
        sources @ [[2, 1], [1, 1]]
    )
    assert np.abs(np.corrcoef(found.T, sources.T)[:2, 2:]).max(axis=0).min() > 0.999
    assert PROVENANCE.methods == {"mine:Amuse": str(tmp_path / "mine.py")}


def test_a_users_method_never_takes_a_label_of_the_librarys_and_is_seeded():
    names = ["mine:SOBI", "FOTBI-reconstruction", "sklearn.decomposition:FastICA", "PCA", "PCA"]
    found = cm.chapters.separators(names, seed=7)
    assert list(found) == ["SOBI (mine)", "FOTBI, reconstruction", "FastICA (sklearn)", "PCA"]
    assert found["FastICA (sklearn)"].transformer.random_state == 7


def test_the_manuals_forecaster_continues_a_line():
    line = monthly(60) * 0 + np.arange(60)
    models = cm.chapters.forecasters(["naive", "mine:Drift"], line.to_frame())
    errors = cm.forecasting.backtest(line, models, 6, [3]).accuracy()["RMSE"]
    assert errors.to_numpy() == pytest.approx([3, 0])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("SOBO", "Did you mean 'SOBI'"),
        ("yours:Amuse", "No module named 'yours'"),
        ("broken:Amuse", "SyntaxError"),
        ("mine:Amuze", "no attribute 'Amuze'"),
        ("mine:Drift", "no attribute 'transform'"),
        ("mine:Squares", "weighted sums"),
    ],
)
def test_a_bad_separator_is_one_line(name, cause):
    with pytest.raises(cm.InputError, match=cause) as error:
        cm.chapters.separators([name])
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("airlines", "Did you mean"), ("mine:Amuse", "fit and forecast"), ("mine:Short", "shape")],
)
def test_a_bad_forecaster_is_one_line(name, cause):
    with pytest.raises(cm.InputError, match=cause):
        cm.chapters.forecasters([name], pd.DataFrame(monthly(60)))
