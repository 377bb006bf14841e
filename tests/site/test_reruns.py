"""Each downloaded chapter under papermill, on other data and with other parameters."""

import re
from copy import deepcopy

import jupytext
import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from nbformat.v4 import new_code_cell
from papermill.parameterize import parameterize_notebook

from comove.publish.execute.kernels import own_kernels
from comove.publish.myst import blocks, text_magic
from comove.publish.sources import Book
from support import ROOT, SITE, text_of

CHAPTERS = Book(ROOT).chapters()
MONTHS = "dataset=months.csv seed=3"
QUARTERS = "dataset=quarters.csv series=Tin,Wool start=2010 country=FR events=2020Q2"
SEARCH = f"{QUARTERS} end=2022Q4 horizons=2,5 lags=1 window_step=3 forecasters=mine:Drift"
FASTICA = "separators=sklearn.decomposition:FastICA,mine:Amuse"
# The scorecard has no parameter but its profile.
CHANGES = {
    "components": f"{MONTHS} series=Tin start=2009-03 end=2019-06 replications=2",
    "ica": f"{MONTHS} separators=SOBI,mine:Amuse length=100 lags=3 n_components=2",
    "ssa": "dataset=months.csv series=Tin window=30 rank=7 horizon=9",
    "mssa": f"{MONTHS} target=Tin partner=Wool window=30 rank=9 horizon=7 profile=quick",
    "benchmarks": f"{MONTHS} series=Tin partner=Wool start=2010-01 end=2019-12 test_size=14",
    "evaluation": f"{MONTHS} end=2013-06 test_size=10 horizon=2 window=25 rank=7 profile=quick",
    "monte_carlo": f"{FASTICA} replications=2 lengths=60 example=4 burn_in=50 seed=3",
    "separators": f"{FASTICA} replications=2 length=130 burn_in=50 seed=3",
    "ipi_components": f"{QUARTERS} end=2022 separators=PCA,mine:Amuse yardstick=auto seed=3",
    "ipi_forecasts": f"{QUARTERS} end=2022 separators=FOTBI,mine:Amuse keep=1 search=airline",
    "tsica": (
        f"{QUARTERS} stock_dataset=days.csv stock_days=40 temperature_months=32 order=2 "
        "threshold=0.5 replications=2 windows=2 seed=3"
    ),
    "industries": f"{QUARTERS} end=2022 ocsb_lags=1 trim=0.2 seed=3",
    "leading_indicators": f"{SEARCH} test_size=14 target=Wool",
    "placebo": f"{SEARCH} test_size=9 method=vector coarse_windows=1 replications=2 simulations=10",
    "practice": f"{QUARTERS} test_size=4 horizons=2 forecasters=mine:Drift rival_step=2",
    "factors": f"{QUARTERS} series=Tin,Wool,Glue n_factors=2 replications=1",
    "nowcasting": f"{QUARTERS} month=2021Q2 months=3 replications=1",
    "your_data": "dataset=quarters.csv horizon=3 country=FR events=2020Q2 how=sum most=2",
}
# The one names its paper's countries, and the other gives a command for the book's data.
ALWAYS_TRUE = {
    "industries": {"United Kingdom", "Germany", "France"},
    "leading_indicators": {"2014-02"},
}
JUDGING = {
    "monte_carlo",
    "ipi_components",
    "ipi_forecasts",
    "tsica",
    "leading_indicators",
    "placebo",
}


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with three series that fall in 2020, two daily ones, and the manual's methods."""
    rng = np.random.default_rng(0)
    months = pd.period_range("2005-01", "2024-12", freq="M")
    common = rng.normal(0, 0.01, len(months)).cumsum() - 0.4 * (months == "2020-04")
    seasons = np.tile(rng.normal(0, 0.08, (12, 3)), (20, 1))
    own = rng.normal(0, 0.004, seasons.shape).cumsum(axis=0) + rng.normal(0, 0.02, seasons.shape)
    frame = pd.DataFrame(100 * np.exp(common[:, None] + seasons + own), months)
    frame.columns = ["Tin", "Wool", "Glue"]
    frame.to_csv(tmp_path / "months.csv")
    frame.groupby(months.asfreq("Q")).mean().to_csv(tmp_path / "quarters.csv")
    prices = 100 + rng.normal(size=(400, 2)).cumsum(axis=0) @ [[1, 1], [0, 0.5]]
    days = pd.bdate_range("2021-01-04", periods=len(prices))
    pd.DataFrame(prices, days, ["Oats", "Rye"]).to_csv(tmp_path / "days.csv")
    manual = blocks((ROOT / "book" / "rerun.md").read_text(encoding="utf-8"))
    code = "\n".join(block.body for block in manual if block.name == "python")
    (tmp_path / "mine.py").write_text(code.partition("series = ")[0])
    monkeypatch.chdir(tmp_path)


def execute(notebooks, changes):
    """Run notebooks one after the other in one kernel, each with none of the last one's names."""
    given = dict(change.split("=") for change in changes.split())
    whole = deepcopy(notebooks[0])
    whole.cells = []
    for number, notebook in enumerate(map(deepcopy, notebooks)):
        notebook.metadata.update(papermill={}, kernelspec=whole.metadata.kernelspec)
        for cell in notebook.cells:
            cell.metadata.setdefault("tags", [])
        for cell in [*parameterize_notebook(notebook, given).cells, new_code_cell("%reset -f")]:
            cell.metadata["notebook"] = number
            cell.id = f"cell-{len(whole.cells)}"
            whole.cells.append(cell)
    with own_kernels(1) as kernels:
        done = papermill.execute_notebook(whole, None, progress_bar=False, **kernels.options)
    parts = [[x for x in done.cells if x.metadata.notebook == k] for k in range(len(notebooks))]
    return [nbformat.NotebookNode(cells=cells) for cells in parts]


def download(name):
    return nbformat.read(SITE / "_sources" / "notebooks" / f"{name}.ipynb", 4)


def shown_on_the_page(name):
    notebook = jupytext.read(CHAPTERS[name])
    notebook.cells = [
        cell
        for cell in notebook.cells
        if not {"remove-cell", "remove-input"} & set(cell.metadata.get("tags", []))
        and not text_magic(cell.source)[0]
    ]
    return notebook


def values_of(notebook):
    """Return the names, dates and lengths that a run says it has used."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    said = next(x.text for x in outputs if "Parameters: " in x.get("text", ""))
    values = set()
    for title, first, last, names in re.findall(r"Data: (.+), (\S+) to (\S+): ([^.]+)", said):
        values |= {title, first, last, *names.split(", ")}
    for text in re.findall(r"\w+ = ([^;\n]+)", said):
        if re.fullmatch(r"[A-Z][a-z ]+|\d{4}-\d\d", text) and text != "None":
            values.add(text)
        elif text.isdecimal() and int(text) not in (12, 24) and int(text) > 9:
            values |= {f"{text} months", f"{text} test months", f"window of {text}"}
    months = (pd.Period(x) for x in values if re.fullmatch(r"\d{4}-\d\d", x))
    return values | {month.strftime("%B %Y") for month in months}


def test_every_chapter_with_parameters_is_tried():
    assert CHANGES.keys() == CHAPTERS.keys() - {"scorecard"}


@pytest.mark.parametrize("name", CHANGES)
def test_a_rerun_keeps_none_of_the_books_values_and_the_shown_cells_run_alone(name, desk):
    own = download(name)
    again, alone = execute([own, shown_on_the_page(name)], CHANGES[name])
    text = text_of(again).partition("## References")[0]
    left = values_of(own) - values_of(again) - ALWAYS_TRUE.get(name, set())
    assert left and not [x for x in left if re.search(rf"\b{re.escape(x)}\b", text)]
    assert not re.findall(r"\{glue|not yet computed|book's own result|\bnan\b", text)
    assert ("the paper's claim" in text) >= (name in JUDGING)
    assert values_of(alone) == values_of(again)

    # No number that the book's run computed has been written into the Markdown.
    markdown = " ".join(cell.source for cell in own.cells if cell.cell_type == "markdown")
    typed = CHAPTERS[name].read_text(encoding="utf-8")
    prose = re.sub(r"([({]|Figure |Table |Exercise )\d+\.\d+|## References(?s:.*)", "", markdown)
    assert not [number for number in re.findall(r"\d+\.\d+", prose) if number not in typed]
    assert "run.check" not in str(own)


def test_the_paired_source_and_the_download_say_the_same(desk):
    def paragraphs(notebook):
        outputs = (x.get("data", {}) for cell in notebook.cells for x in cell.get("outputs", []))
        texts = (data.get("text/markdown", "") for data in outputs if "text/html" not in data)
        return [" ".join(re.sub(r"\*\*Figure[\d. ]*\*\*", "", text).split()) for text in texts]

    runs = execute([download("mssa"), jupytext.read(CHAPTERS["mssa"])], CHANGES["mssa"])
    paired = [text for text in paragraphs(runs[1]) if text and not re.search(r"\{\w.*\}`", text)]
    assert len(paired) > 5 and not [text for text in paired if text not in text_of(runs[0])]
