"""A build runs a chapter again whenever it could differ, and otherwise does not."""

import json
import os
import pickle
import socket
import subprocess
import sys
from pathlib import Path

import cloudpickle
import pytest

from comove._base import x13_program
from comove._base.errors import DataUnavailableError
from comove.publish import site
from comove.publish.execute import build_cache, scheduler
from comove.publish.execute.executed import Executed
from comove.publish.execute.footprint import Footprint, checksum
from comove.results import Study, Unit, _files, _policy
from comove.results._keys import key_of

DATA = {"event": "data", "name": "stocks", "is_stand_in": True}


def _doubles(tasks, n_jobs):
    return [{"double": 2.0 * task} for task in tasks]


@pytest.fixture
def builds(book, monkeypatch, tmp_path, no_renderer):
    """Build with no kernel and no Sphinx, on a library of one file. Say if the chapter ran."""

    class Builds:
        journal, studies, policies = [], {}, []
        library, own = tmp_path / "library.py", Path("own.csv").resolve()

        def __call__(self, *flags):
            before = len(self.policies)
            self.status, _, self.err = book.command("build", *flags)
            return len(self.policies) > before

    def execute(chapter, *_):
        Builds.policies.append(_policy.current())
        footprint = Footprint({str(Builds.own): checksum(Builds.own)}, Builds.studies)
        return Executed(chapter, chapter.notebook, Builds.journal, ("comove: Mind.\n",), footprint)

    Builds.library.write_text("one")
    os.utime(Builds.library, (0, 0))
    monkeypatch.delenv("CI", raising=False)
    monkeypatch.setattr(build_cache, "installed_files", lambda: [("library.py", Builds.library)])
    monkeypatch.setattr(build_cache, "_packages", lambda: ["numpy 2"])
    monkeypatch.setattr(scheduler, "execute", execute)
    monkeypatch.setattr(site, "write_wheel", lambda *_: None)
    return Builds()


def test_an_unchanged_chapter_is_not_run_and_the_record_says_so(builds, monkeypatch):
    assert builds()
    assert "this build ran every chapter" in Path("_build/html/_record.txt").read_text("utf-8")
    monkeypatch.setenv("COMOVE_BASEURL", "https://example.org/book")
    assert not builds("--jobs", "2")
    assert "not run again: sums." in builds.err and "comove: Mind." in builds.err
    assert "an earlier build's run of sums" in Path("_build/html/_record.txt").read_text("utf-8")


def test_each_thing_that_could_change_a_chapter_makes_it_run(builds, book, monkeypatch):
    def edit_library():
        builds.library.write_text("two")
        os.utime(builds.library, (0, 0))

    def damage_cache():
        for path in Path(os.environ["COMOVE_CACHE"]).rglob("*.pickle"):
            path.write_bytes(path.read_bytes()[:-9])

    changes = {
        "code": lambda: book.write("os.environ['REGION']"),
        "prose": lambda: book.write("os.environ['REGION']", prose="More."),
        "a variable that it names": lambda: monkeypatch.setenv("REGION", "North"),
        "parameters": lambda: book.write(parameters="size = 4"),
        "a file appears": lambda: builds.own.write_text("1"),
        "a file changes": lambda: builds.own.write_text("2"),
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

    builds.journal.append(DATA)
    monkeypatch.setattr(build_cache.datasets, "fetch", fetch)
    assert builds() and not builds()
    assert "ran on stand-in data" in builds.err
    assert not builds("--real-data") and builds.status == 1
    monkeypatch.setattr(build_cache.datasets, "fetch", lambda name: [Path(name)])
    assert builds()


def test_a_run_that_met_a_time_out_is_not_kept(builds):
    builds.journal.append({"event": "mishap", "reason": "X-13 took too long."})
    assert builds() and builds()


@pytest.mark.parametrize("strict", [False, True])
def test_a_reused_chapters_stored_study_is_still_checked(builds, monkeypatch, tmp_path, strict):
    def store(value):
        line = _files.line_of(key_of(3), "Three", {"double": value}, 6)
        (tmp_path / "doubles.jsonl").write_text(f"{json.dumps({'format': 1})}\n{line}\n")

    monkeypatch.setattr(_files, "folder", lambda: tmp_path)
    monkeypatch.setenv("CI", "1" * strict)
    study = Study("doubles", _doubles)
    builds.studies["doubles"] = cloudpickle.dumps((study, [Unit("Three", 3)]))
    builds.journal.append({"event": "results", "study": "doubles", "stored": 1, "computed": 0})
    store(6.0)
    assert builds() and not builds()
    assert "each of the 1 that only reused" in Path("_build/html/_record.txt").read_text("utf-8")
    store(66.0)  # As a unit that no earlier build happened to draw.
    assert builds() != strict
    assert "stored results of doubles are not" in builds.err
    assert builds.status == strict
    assert builds.policies[-1].stale == ([] if strict else ["doubles"])


def footprint_of(code):
    """Run some code under a watcher, in a Python of its own."""
    Path("temporary").mkdir(exist_ok=True)
    Path("temporary/trace").unlink(missing_ok=True)
    script = (
        f"from comove.publish.execute.footprint import Watcher\nwatcher = Watcher()\n{code}\n"
        "watcher.write('temporary/trace')"
    )
    environment = os.environ | {"TMPDIR": str(Path("temporary").resolve())}
    subprocess.run([sys.executable, "-c", script], check=True, env=environment)
    trace = Path("temporary/trace")
    return pickle.loads(trace.read_bytes()) if trace.exists() else None


@pytest.mark.parametrize("name", ["own.csv", "helper.py", "inputs/new.csv", "optional.txt"])
def test_the_watcher_sees_files_modules_listings_and_what_was_missing(book, name):
    Path("inputs").mkdir()
    for each in ("own.csv", "helper.py", "unread.csv"):
        Path(each).write_text("1")
    footprint = footprint_of(
        "import contextlib, glob, helper\nopen('own.csv').read()\nglob.glob('inputs/*.csv')\n"
        "with contextlib.suppress(OSError): open('optional.txt')"
    )
    Path("unread.csv").write_text("2")
    assert footprint.is_unchanged()
    Path(name).write_text("2")
    assert not footprint.is_unchanged()


def test_a_run_that_writes_starts_a_program_or_connects_leaves_no_footprint(book):
    assert footprint_of("import time; time.sleep(0.02); open('out.csv', 'w').close()") is None
    assert footprint_of("import subprocess, sys; subprocess.run([sys.executable, '-V'])") is None
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = server.getsockname()
        assert footprint_of(f"import socket; socket.create_connection({address})") is None


def test_a_reused_page_follows_a_change_in_the_page_that_it_links_to(book):
    page = Path("_build/html/notebooks/sums.html")
    Path("book/front.md").write_text("# Front\n\n(later)=\n## Old heading\n")
    book.write("print('total', size * 7)", prose="See {ref}`later`.")
    assert book.command("build")[0] == 0
    before = page.read_text(encoding="utf-8")
    assert "total 21" in before and "Old heading" in before

    Path("book/front.md").write_text("# Front\n\n(later)=\n## New heading\n")
    status, _, err = book.command("build")
    assert status == 0 and "Running" not in err
    assert page.read_text(encoding="utf-8") == before.replace("Old heading", "New heading")
