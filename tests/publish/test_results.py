"""What a build does with stored results and with findings."""

from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from comove._base.markup import STRUCTURED
from comove._base.provenance import Provenance
from comove.publish import site
from comove.publish.errors import BuildError
from comove.publish.execute import runner, stored_results
from comove.publish.execute.executed import Executed
from comove.publish.pages.rendering import render
from comove.results import Policy, _files, _policy
from comove.studies import scorecard
from comove.studies.scorecard import _stored

START = (
    "import comove as cm, pandas as pd\nrun = cm.chapters.start('sums', globals())\n"
    "count = run.size('count', quick=1, paper=2)\nrun.show()"
)
FINDING = ":::{admonition} The book's own result\n:class: finding\n:name: odd\n\nIt is odd.\n:::\n"
RUN = {
    "event": "run",
    "profile": "paper",
    "parameters": {},
    "changed": [],
    "samples": [],
    "is_own": True,
    "is_reduced": False,
    "on_file": False,
}
PARAMETERS = 'profile = "auto"\nsize = 3'


def article(path):
    return BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser").article


@pytest.fixture
def pretend(monkeypatch, no_renderer):
    """Skip kernels and Sphinx: a function of the chapter and the policy gives the provenance."""

    def use(provenance=lambda *_: Provenance()):
        def execute(chapter, *_):
            run = RUN | {"is_own": chapter.profile == "paper"}
            found = provenance(chapter, _policy.current())
            return Executed(chapter, chapter.parameterised(), [run], found)

        monkeypatch.setattr(runner, "execute", execute)
        monkeypatch.setattr(site, "write_wheel", lambda *_: None)

    return use


@pytest.mark.parametrize(
    ("flags", "on_stand_in", "is_checkout", "stores"),
    [
        ("--recompute --profile paper", False, True, True),
        ("--profile paper", False, True, False),
        ("--recompute --profile quick", False, True, False),
        ("--recompute --profile paper --student", False, True, False),
        ("--recompute --profile paper", True, True, False),
        ("--recompute --profile paper", False, False, False),
    ],
)
def test_only_a_full_recomputed_build_of_a_checkout_on_real_data_stores(
    book, pretend, monkeypatch, flags, on_stand_in, is_checkout, stores
):
    (book.root / "notebooks" / "sums.md").rename(book.root / "notebooks" / "scorecard.md")
    contents = book.root / "_toc.yml"
    contents.write_text(contents.read_text(encoding="utf-8").replace("sums", "scorecard"))
    (book.root / "data").mkdir()
    if is_checkout:
        (book.root / "data" / "catalogue.toml").touch()

    def provenance(chapter, policy):
        assert policy.recompute == ("--recompute" in flags)
        if policy.folder:
            _files.keep(Path(policy.folder), "sums", [_files.line_of("k", "Unit", "", {"a": 1}, 6)])
        return Provenance(data={"stocks": on_stand_in})

    pretend(provenance)
    monkeypatch.delenv("CI", raising=False)
    claims = pd.DataFrame({"key": ["a"], "ours": "ours"}).set_index("key")
    monkeypatch.setattr(scorecard, "run", lambda *_: claims)
    assert book.command("build", *flags.split())[0] == 0
    written = sorted(path.name for path in book.root.glob("data/results/*"))
    assert written == (["scorecard.json", "sums.jsonl"] if stores else [])
    if stores:
        assert _stored.read(book.root / "data/results/scorecard.json").claims.equals(claims)


def test_a_stored_scorecard_that_differs_is_told_and_under_ci_fails(capsys):
    claims = scorecard.stored().claims
    stored_results.check_scorecard(claims, Policy(strict=True))
    claims.loc["mssa-wins", "ours"] = "99%"
    stored_results.check_scorecard(claims, Policy())
    assert "differs from this build's in mssa-wins:" in capsys.readouterr().err
    with pytest.raises(BuildError, match="--recompute"):
        stored_results.check_scorecard(claims, Policy(strict=True))


@pytest.mark.parametrize(("value", "strict"), [("true", True), ("1", True), ("", False)])
def test_a_build_is_strict_under_ci(monkeypatch, value, strict):
    monkeypatch.setenv("CI", value)
    assert stored_results.policy_for(False).strict == strict


def test_no_page_keeps_a_stored_result_of_a_study_that_proved_stale(book, pretend):
    for name in ("finder", "other"):
        (book.root / f"notebooks/{name}.md").write_bytes(Path("notebooks/sums.md").read_bytes())
        with Path("_toc.yml").open("a") as contents:
            contents.write(f"- file: notebooks/{name}\n")
    runs = []

    def provenance(chapter, policy):
        runs.append(chapter.name)
        if chapter.name == "finder":
            return Provenance(stale={"x"})
        study = "x" if chapter.name == "sums" else "y"
        return Provenance(stored={study} - set(policy.stale))

    pretend(provenance)
    assert book.command("build", "--jobs", "1")[0] == 0
    assert runs == ["sums", "finder", "other", "sums"]


@pytest.mark.parametrize(
    ("finding", "status", "message"),
    [
        (FINDING, 1, "does not check its finding odd"),
        (FINDING.replace("odd.", "{glue:text}`x`."), 2, "no link or glued number"),
    ],
)
def test_a_finding_needs_a_check_and_must_stand_alone(book, pretend, finding, status, message):
    book.write(prose=finding)
    pretend()
    result, _, err = book.command("build", "--profile", "paper")
    assert result == status and message in err


def test_a_false_finding_fails_the_build(book):
    book.write(START, "run.check('odd', lambda: size == 4)", prose=FINDING, parameters=PARAMETERS)
    status, _, err = book.command("build", "--recompute")
    assert status == 1 and "finding odd does not hold" in err and "Traceback" not in err


def test_without_x13_a_false_finding_is_left_out_of_the_build(book, no_renderer, monkeypatch):
    monkeypatch.setenv("COMOVE_X13", "none")
    book.write(START, "run.check('odd', lambda: size == 4)", prose=FINDING, parameters=PARAMETERS)
    status, _, err = book.command("build")
    assert status == 0 and "finding odd does not hold here" in err
    text = Path("_build/html/notebooks/sums.ipynb").read_text(encoding="utf-8")
    assert "(odd)=" in text and "It is odd" not in text


def test_comove_run_honours_a_parameter_that_a_copy_of_a_chapter_adds(book, no_renderer):
    code = START.replace("'sums'", "'ssa'") + "\nprint('Doing', count)"
    book.write(code, parameters='profile = "auto"\ncount: int | None = None')
    status, out, err = book.command("run", "sums", "-p", "count", "5")
    assert status == 0, err
    notebook = Path(out.splitlines()[0]).read_text(encoding="utf-8")
    assert "Doing 5" in notebook and "Parameters: " in notebook and "count = 5" in notebook


def test_a_sweep_compares_its_runs_and_only_the_own_one_shows_the_finding(
    book, no_renderer, monkeypatch
):
    # Only the second run's page is under test.
    renderers = iter([site.render, render])
    monkeypatch.setattr(site, "render", lambda stage: next(renderers)(stage))
    book.write(
        START,
        "run.check('odd', lambda: size % 2 == 1)\ncm.tables.glue(double=2 * size, ninth=size / 9)",
        "frame = pd.DataFrame({'Fixed': 1.5, 'Third': size / 3, 'Gap': None}, index=['=<b>'])\n"
        "cm.tables.table(frame, 'Thirds.', 'thirds')",
        prose=f"Twice that is {{glue:text}}`double`. Or {{glue:text}}`ninth`.\n\n{FINDING}",
        parameters=PARAMETERS,
    )
    status, out, err = book.command("run", "sums", "--sweep", "size", "3,4", "--profile", "paper")
    assert status == 0, err
    page, table = map(Path, out.splitlines())
    found = pd.read_csv(table).set_index(["column", "size"])
    assert found["value"]["Third"].to_dict() == pytest.approx({3: 1, 4: 4 / 3})
    assert found["value"]["double"].to_dict() == {3: 6, 4: 8}
    assert found["value"]["ninth"].to_dict() == pytest.approx({3: 1 / 3, 4: 4 / 9})
    assert found["value"]["Gap"].isna().all()
    assert found["row"]["Fixed", 3] == "'=<b>" and set(found["run"]) == {"Full size"}
    soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    rows = [[cell.text for cell in row.select("td")] for row in soup.select("tbody tr")]
    assert rows == [
        ["=<b>", "Third", "1", "1.333"],
        ["Twice that is [double].", "double", "6", "8"],
        ["Or [ninth].", "ninth", "0.3333", "0.4444"],
    ]

    own, other = (page.parent / link["href"] for link in soup.select("p a")[:2])
    assert "It is odd." not in article(other).text
    assert (other.parents[1] / "tables" / "thirds.tex").is_file()
    plain = (own.parents[1] / "sums.ipynb").read_text(encoding="utf-8")
    assert all(x in plain for x in ("**The book's own result**", "It is odd.", "at full size"))
    assert STRUCTURED not in plain


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--sweep size 3", "two or more different values"),
        ("--sweep size 3,3", "two or more different values"),
        ("--sweep size 3,x", "give a whole number"),
        ("--sweep sise 3,4", "Did you mean 'size'"),
        ("--sweep size 3,4 -p size 5", "given twice"),
        ("--sweep size 3,4 --sweep label a,b", "one parameter at a time"),
    ],
)
def test_a_mistaken_sweep_is_one_line(book, arguments, message):
    status, out, err = book.command("run", "sums", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_sweep_leaves_the_profile_alone_and_takes_lists(book, monkeypatch):
    book.write(parameters='profile = "auto"\nlags = [0]')
    given = []

    def stop(chapters, *_):
        given.extend(chapter.given for chapter in chapters)
        raise KeyboardInterrupt

    monkeypatch.setattr("comove.publish.site.run_chapters", stop)
    book.command("run", "sums", "--sweep", "lags", "0, [0, 12]")
    assert given == [{"lags": lags} for lags in ([0], [0, 12])]
