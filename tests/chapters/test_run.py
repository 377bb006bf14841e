"""A chapter's run, in a shell like Jupyter's."""

import base64
import json
import re
from importlib.metadata import version

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import comove as cm
from comove._base.markup import REDUCED, STRUCTURED
from comove.results import Policy, following
from support import LAYOUTS, ROOT, monthly

FILE = str(LAYOUTS / "clean.csv")
DEFAULTS = "series = 'a'\nwindow = 120\nend = '2014-02'\nhorizons = [1, 3]\nlags = [0, 12]"


def start(name="tsica", **values):
    return cm.chapters.start(name, values)


@pytest.fixture
def shell(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    yield InteractiveShell.instance()
    InteractiveShell.clear_instance()


@pytest.mark.parametrize(
    ("values", "size", "is_reduced", "is_own"),
    [
        ({}, 1000, False, True),
        ({"profile": "quick"}, 20, True, False),
        ({"seed": 1}, 1000, False, False),
        ({"seed": 1, "profile": "quick"}, 20, True, False),
        ({"replications": 5, "profile": "paper"}, 5, True, False),
        ({"replications": 5000, "profile": "paper"}, 5000, False, False),
        ({"replications": 1000, "profile": "paper"}, 1000, False, True),
        ({"dataset": FILE}, 1000, False, False),
    ],
)
def test_a_run_is_at_full_size_unless_less_is_asked_for(values, size, is_reduced, is_own):
    run = start(**values)
    assert run.size("replications", quick=20, paper=1000) == size
    assert (run.is_reduced, run.is_own) == (is_reduced, is_own)


def test_a_wider_step_is_less_work_and_a_stand_in_is_not_the_books_data():
    run = start()
    run.use(cm.datasets.load_or_stand_in("stocks"))
    assert run.size("step", quick=26, paper=1) == 26
    assert run.is_reduced and not run.is_own


@pytest.mark.parametrize("false", [lambda: False, lambda: [True, False], lambda: [], lambda: 0.5])
def test_a_finding_that_is_not_so_fails_the_own_run_and_no_other(false, monkeypatch):
    monkeypatch.setattr("comove.chapters._run.other_software", lambda: None)
    with pytest.raises(AssertionError, match="Condition 2 of the finding x"):
        start().check("x", lambda: True, false)
    start(seed=1).check("x", false)


def test_only_another_calendar_or_a_missing_program_excuses_a_finding(monkeypatch):
    here = {"holidays": version("holidays"), "numpy": "1.0"}
    monkeypatch.setenv("COMOVE_X13", "some program")
    monkeypatch.setattr("comove.results._files.stored_versions", lambda: here)
    with pytest.raises(AssertionError, match="Condition 1"):
        start().check("x", lambda: False)
    here["holidays"] = "0.1"
    with cm.collect_notices() as notices:
        start().check("x", lambda: False)
    assert "the book used 0.1" in str(notices)
    with following(Policy(folder="results")), pytest.raises(AssertionError, match="Condition 1"):
        start().check("x", lambda: False)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("ssa", {}, {"series": "metals", "window": 24}),
        ("mssa", {"partner": "metals", "window": 30}, {"target": "food", "window": 30}),
        ("components", {}, {"start": "2017-01", "end": "2022-12"}),
        ("components", {"end": "2020-01"}, {"end": "2020-01"}),
        ("leading_indicators", {}, {"target": "metals", "partner": "food", "end": "2022-12"}),
    ],
)
def test_other_parameters_follow_a_file(name, given, expected):
    variables = given | {"dataset": LAYOUTS / "clean.csv"}
    run = cm.chapters.start(name, variables)
    assert {key: variables[key] for key in expected} == expected
    assert expected.items() <= run.parameters.items()


def test_a_value_that_papermill_set_stays_even_if_it_is_the_default():
    variables = {
        "dataset": FILE,
        "window": 120,
        "In": ["", "dataset = 'a'\nwindow = 120", "# Parameters\nwindow = 120\n"],
    }
    assert cm.chapters.start("ssa", variables).parameters["window"] == 120


@pytest.mark.parametrize(
    ("name", "injected", "expected"),
    [
        ("ssa", "series = 2", {"series": "2"}),
        ("leading_indicators", 'horizons = "1,12"', {"horizons": [1, 12]}),
        ("leading_indicators", "lags = 0\nend = 2013", {"lags": [0], "end": "2013"}),
        ("leading_indicators", "horizons = [1, 2]\nPAPERMILL_X = 1", {"horizons": [1, 2]}),
        ("ssa", "windw = 60", "Did you mean 'window'"),
        ("ssa", "window = 60.5", "give a whole number"),
    ],
)
def test_papermills_values_mean_what_they_mean_to_the_command(shell, name, injected, expected):
    shell.run_cell(DEFAULTS, store_history=True)
    shell.run_cell(f"# Parameters\n{injected}\n", store_history=True)
    if isinstance(expected, str):
        with pytest.raises(cm.InputError, match=expected):
            cm.chapters.start(name, shell.user_ns)
    else:
        cm.chapters.start(name, shell.user_ns)
        assert {key: shell.user_ns[key] for key in expected} == expected


def test_counts_of_months_follow_a_quarterly_file_unless_they_are_given(tmp_path):
    frame = pd.concat([monthly(40, k, name=x) for k, x in enumerate("abc")], axis=1)
    frame.set_axis(pd.period_range("2010Q1", periods=40, freq="Q")).to_csv(tmp_path / "q.csv")
    run = start("leading_indicators", dataset=tmp_path / "q.csv", lags=2, series=["c", "a"])
    expected = {"test_size": 11, "horizons": [1, 2, 4], "lags": [2], "end": "2019Q4"}
    assert (expected | {"target": "c", "partner": "a"}).items() <= run.parameters.items()


def shown(shell, *cells):
    with capture_output() as captured:
        for cell in cells:
            shell.run_cell(cell).raise_error()
    return [x.data["text/markdown"] for x in captured.outputs if "text/markdown" in x.data]


def test_text_cells_show_this_runs_values_and_only_what_applies_to_it(shell):
    cells = [
        "import comove as cm\ncm.tables.glue(name='*a*')",
        "%%text\nOf {glue:text}`name`.",
        "%%caption file-data\nA file.",
        "%%text re-run\nAgain.",
        "%%finding odd\nIt is odd.",
    ]
    start()
    assert shown(shell, *cells) == ["Of \\*a\\*.\n", "> **The book's own result**\n>\n> It is odd."]
    start(dataset=FILE)
    assert shown(shell, cells[1]) == ["Of (not yet computed).\n"]
    assert shown(shell, *cells)[1:] == ["**Figure.** A file.", "Again.\n"]


@pytest.mark.parametrize(
    ("wins", "words"),
    [([0.8, 0.9], "holds."), ([0.8, 0.6], "holds only in part."), ([0.7], "does not hold.")],
)
def test_a_rerun_judges_a_claim_and_the_own_run_leaves_that_to_its_finding(shell, wins, words):
    shell.user_ns.update(own=start(), other=start(seed=1), wins=pd.Series(wins))
    assert shown(shell, "own.judge('mssa-wins', wins)") == []
    (text,) = shown(shell, "other.judge('mssa-wins', wins)")
    assert f"On this run, the paper's claim {words}" in text and f"{wins[0]:.0%}" in text


def test_a_mistake_is_shown_without_a_traceback(shell, capsys):
    shell.user_ns["start"] = start
    assert not shell.run_cell("start(profile='quik')").success
    shown = capsys.readouterr().out
    assert "Did you mean 'quick'" in shown and "one_of" not in shown


OWN_CELL = 'profile = "auto"\nwindow = 120\nrank = 16\ndraws = 7'


@pytest.mark.parametrize(
    ("cells", "draws", "changed"),
    [
        ([OWN_CELL], 7, []),
        ([f"# Parameters\n{OWN_CELL}"], 7, []),
        ([OWN_CELL.replace("7", "None")], 2, []),
        ([OWN_CELL, "# Parameters\ndraws = 9\n"], 9, ["draws"]),
        ([OWN_CELL, "# Parameters\n" + OWN_CELL.replace("7", "9")], 9, ["draws"]),
        (["window = 120", OWN_CELL, "rank = 16\nscratch = 1", "a = ("], 7, []),
        ([OWN_CELL.replace("draws = 7", ""), f"import os\n{OWN_CELL}"], 7, []),
    ],
)
def test_a_parameter_that_a_copy_adds_counts(shell, cells, draws, changed):
    for cell in cells:
        shell.run_cell(cell, store_history=True)
    run = cm.chapters.start("ssa", shell.user_ns)
    assert run.size("draws", quick=1, paper=2) == draws
    assert run.changed == changed
    assert "draws" in run.parameters and "scratch" not in run.parameters


def test_a_copy_is_not_given_a_parameter_that_the_book_has_gained_since(shell):
    for cell in ['profile = "auto"\ndataset = str("ipi-eu")\nkeep = 2', "separators = 6"]:
        shell.run_cell(cell, store_history=True)
    run = cm.chapters.start("ipi_forecasts", shell.user_ns)
    assert run.parameters == {"profile": "auto", "dataset": "ipi-eu", "keep": 2}
    assert run.size("separators", quick=2, paper=6) == 6


def test_starting_again_on_another_file_follows_that_one(tmp_path):
    variables = {"dataset": FILE}
    cm.chapters.start("ssa", variables)
    monthly(400).to_csv(tmp_path / "other.csv")
    variables["dataset"] = str(tmp_path / "other.csv")
    cm.chapters.start("ssa", variables)
    assert (variables["series"], variables["window"]) == ("output", 120)


def test_the_notebook_prints_its_parameters_and_data(capsys):
    run = start("ipi_components", dataset=FILE)
    run.use(cm.datasets.load_or_stand_in(FILE))
    run.show()
    headline, parameters, data = capsys.readouterr().out.splitlines()
    assert "not the book's own" in headline and "end = 2022-12" in parameters
    assert data.startswith("Data: clean.csv, 2017-01 to 2022-12: metals, food")


@pytest.mark.parametrize("profile", ["quick", "paper"])
def test_a_reduced_run_marks_each_table_download_and_figure(shell, profile):
    start(profile=profile).size("replications", quick=1, paper=2)
    shown, _ = shell.display_formatter.format(cm.tables.table(pd.DataFrame({"a": [1]}), "A.", "a"))
    figure = plt.figure()
    shell.display_formatter.format(figure)
    plt.close(figure)
    texts = [
        shown["text/markdown"],
        shown["text/html"],
        base64.b64decode(re.search(r"base64,([^\"]+)", shown["text/html"])[1]).decode(),
        "".join(text.get_text() for text in figure.texts),
    ]
    assert [REDUCED in text for text in texts] == [profile == "quick"] * 4


def test_a_runs_structured_output_has_nothing_that_jupyter_shows(shell):
    with capture_output() as captured:
        start(seed=1).show()
    (output,) = captured.outputs
    assert list(output.data) == [STRUCTURED]
    assert json.loads(output.data[STRUCTURED])["changed"] == ["seed"]


def test_cells_for_other_data_are_skipped(shell):
    for values, expected in [({"dataset": FILE}, ["file"]), ({}, ["book"])]:
        start(**values)
        shell.user_ns["ran"] = []
        shell.run_cell("# On the book's data only.\nran.append('book')")
        shell.run_cell("# On a file only.\nran.append('file')")
        assert shell.user_ns["ran"] == expected


def test_an_unknown_chapter_or_profile_is_refused():
    with pytest.raises(cm.InputError, match=r"No notebooks/mine\.md"):
        start("mine")
    with pytest.raises(cm.InputError, match="Did you mean 'quick'"):
        start(profile="quik")


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.md")), ids=lambda path: path.stem)
def test_every_chapter_starts_its_own_run_and_checks_each_finding(path):
    text = path.read_text(encoding="utf-8")
    assert f'cm.chapters.start("{path.stem}", globals())' in text and "run.show()" in text
    findings = re.findall(r"%%finding ([\w-]+)", text)
    assert set(findings) == set(re.findall(r'run\.check\(\s*"([\w-]+)"', text))
