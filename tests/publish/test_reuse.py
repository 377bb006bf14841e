"""A build runs a chapter again whenever its outputs could differ, and otherwise does not."""

import os
from pathlib import Path

import pytest

from comove._base import x13_program
from comove._base.errors import DataUnavailableError
from comove._base.provenance import Provenance
from comove.publish import site
from comove.publish.course.materials import Course
from comove.publish.execute import build_cache, runner
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.sources import Book
from support import ROOT


@pytest.fixture
def builds(book, monkeypatch, tmp_path, no_renderer):
    """Build with no kernel and no Sphinx, on a library of one file. Say if the chapter ran."""

    class Builds:
        library = tmp_path / "library.py"
        provenance = Provenance()
        runs = 0

        def __call__(self, *flags, status=0):
            before = self.runs
            found, _, self.err = book.command("build", *flags)
            assert found == status, self.err
            return self.runs > before

        def meanwhile(self):
            """Do what happens while the chapter runs."""

    builds = Builds()

    def execute(chapter, *_):
        builds.runs += 1
        builds.meanwhile()
        notebook = chapter.parameterised()
        notebook.metadata["language_info"] = {"name": "python"}
        return Executed(chapter, notebook, [], builds.provenance, ("comove: Mind.\n",))

    builds.library.write_text("one")
    os.utime(builds.library, (0, 0))
    monkeypatch.delenv("CI", raising=False)
    monkeypatch.setattr(build_cache, "installed_files", lambda: [("library.py", builds.library)])
    monkeypatch.setattr(build_cache, "_packages", lambda: ["numpy 2"])
    monkeypatch.setattr(runner, "execute", execute)
    monkeypatch.setattr(site, "write_wheel", lambda *_: None)
    return builds


def record():
    return Path("_build/html/_record.txt").read_text("utf-8")


def test_an_unchanged_chapter_is_not_run_and_the_record_says_so(builds, monkeypatch):
    builds.provenance = Provenance(stored={"doubles"}, checked={"a", "b"})
    assert builds()
    assert "this build ran every chapter" in record() and "agreement: 2 units (COMOVE" in record()
    monkeypatch.setenv("COMOVE_BASEURL", "https://example.org/book")
    assert not builds("--jobs", "2")
    assert "not run again: sums." in builds.err and "comove: Mind." in builds.err
    assert "an earlier build's run of sums" in record()
    assert "agreement: 2 units in the runs that were reused" in record()


def test_each_thing_that_could_change_a_chapter_makes_it_run(builds, book, monkeypatch):
    def edit_library():
        builds.library.write_text("two")
        os.utime(builds.library, (0, 0))

    def damage_cache():
        for path in Path(os.environ["COMOVE_CACHE"]).glob("builds/*.pickle"):
            path.write_bytes(path.read_bytes()[:-9])

    code = "run = cm.chapters.start('ssa', globals())"
    changes = {
        "code": lambda: book.write(code),
        "a tag": lambda: book.write(f":tags: [raises-exception]\n\n{code}"),
        "parameters": lambda: book.write(code, parameters="dataset = 'own.csv'"),
        "a named file appears": lambda: Path("own.csv").write_text("1"),
        "a named file changes": lambda: Path("own.csv").write_text("2"),
        "the book's own parameters": lambda: monkeypatch.setattr(
            "comove.chapters.book_parameters", lambda _: {"rank": 1}
        ),
        "Matplotlib's settings": lambda: Path("matplotlibrc").write_text("font.size: 9"),
        "library": edit_library,
        "packages": lambda: monkeypatch.setattr(build_cache, "_packages", lambda: ["numpy 3"]),
        "X-13": lambda: monkeypatch.setattr(x13_program, "identity", lambda: "another"),
        "settings": lambda: monkeypatch.setenv("COMOVE_DRAW", "7"),
        "cache": damage_cache,
    }
    builds()
    for name, change in changes.items():
        change()
        assert builds(), name
    assert not builds()
    assert builds("--profile", "paper") and builds("--student") and builds("--recompute")
    assert not builds()
    monkeypatch.setenv("COMOVE_RESULTS", "recompute")
    assert builds() and builds()


def test_a_chapter_on_a_stand_in_runs_again_once_the_real_data_can_be_had(builds, monkeypatch):
    def fetch(name):
        raise DataUnavailableError(name)

    builds.provenance = Provenance(data={"stocks": True})
    monkeypatch.setattr(build_cache.datasets, "fetch", fetch)
    assert builds() and not builds()
    assert "ran on stand-in data" in builds.err
    assert not builds("--real-data", status=1)
    monkeypatch.setattr(build_cache.datasets, "fetch", lambda name: [Path(name)])
    assert builds()


@pytest.mark.parametrize(
    "provenance",
    [
        Provenance(transient_failures={"X-13 took too long."}),
        Provenance(stale={"doubles"}),
        Provenance(data={"a path that the code put together.csv": False}),
    ],
)
def test_a_run_that_another_might_not_repeat_is_not_kept(builds, provenance):
    builds.provenance = provenance
    assert builds() and builds()


def test_a_run_during_which_its_file_changed_is_not_kept(builds, book):
    book.write(parameters="dataset = 'own.csv'")
    builds.provenance = Provenance(data={"own.csv": False})
    builds.meanwhile = lambda: Path("own.csv").write_text("2")
    for _ in range(2):
        Path("own.csv").write_text("1")
        assert builds()
    assert builds() and not builds()


@pytest.mark.parametrize(
    "code",
    [
        "import helper",
        "from helper import total",
        "import numpy, os",
        "import sqlite3",
        "open(name).close()",
        "pd.read_csv(f'{name}.csv')",
        "list(map(pd.read_excel, names))",
        "np.load(name)",
        "from numpy import load",
        "cm.read_series(name)",
        "cm.datasets.eurostat()",
        "pd.Timestamp.now()",
        "frame.to_csv(name)",
        "%run helper.py",
        "!ls",
    ],
)
def test_a_chapter_that_could_reach_outside_its_key_has_none(code):
    assert build_cache.chapter_key(Chapter.of_code("mine", ["size = 3", code])) is None


def test_the_books_own_chapters_and_labs_can_all_be_reused():
    book = Book(ROOT)
    chapters = [Chapter.read(name, path, None) for name, path in book.chapters().items()]
    chapters += Course.read(book, student=False).trials()
    assert [each.name for each in chapters if build_cache.chapter_key(each) is None] == []


def test_edited_prose_captions_and_links_show_without_running_the_chapter(book):
    def build(word):
        Path("book/front.md").write_text(f"# Front\n\n(later)=\n## {word} heading\n")
        figure = f"---\nmystnb:\n  figure:\n    name: box\n    caption: {word} caption.\n---\n"
        picture = "display({'image/svg+xml': '<svg width=\"9\" height=\"9\"/>'}, raw=True)"
        book.write("print('total', size * 7, profile)", figure + picture, prose=f"{word} prose.")
        status, _, err = book.command("build", "--profile", "paper")
        assert status == 0, err
        pages = (Path("_build/html", name) for name in ("notebooks/sums.html", "book/links.html"))
        return "".join(page.read_text(encoding="utf-8") for page in pages), err

    # This page does not change, so the second build does not parse it.
    Path("book/links.md").write_text("# Links\n\nSee {ref}`later`.\n")
    with Path("_toc.yml").open("a") as contents:
        contents.write("- file: book/links\n")
    before, _ = build("Former")
    assert all(f"Former {part}" in before for part in ("heading", "caption", "prose"))
    assert "total 21 paper" in before
    (parsed,) = Path(os.environ["COMOVE_CACHE"]).rglob("links.doctree")
    parsed_at = parsed.stat().st_mtime_ns

    after, err = build("Latter")
    assert "Running" not in err
    assert after == before.replace("Former", "Latter")
    assert parsed.stat().st_mtime_ns == parsed_at
