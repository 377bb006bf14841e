import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from itertools import chain

import pytest
import yaml
from bs4 import BeautifulSoup
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import comove as cm
from comove.publish.execute.chapter import Chapter
from comove.publish.export.wheel import WHEEL
from comove.publish.sources import Book
from comove.studies import scorecard
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
# The slowest chapters run every cell on less work here. `make book` runs them at their own sizes.
SMALLER = {
    "components": {"replications": 2},
    "factors": {"replications": 1},
    "ipi_forecasts": {"search": "airline", "later_test_size": 24},
    "leading_indicators": {"window_step": 200, "lags": [0]},
    "monte_carlo": {"replications": 4},
    "nowcasting": {"replications": 1},
    "placebo": {
        "window_step": 200,
        "lags": [0],
        "coarse_windows": 1,
        "replications": 2,
        "simulations": 10,
    },
    "practice": {"test_size": 12, "job_step": 8},
    "separators": {"replications": 2},
    "tsica": {"replications": 4, "windows": 4},
    "your_data": {"most": 2},
}


def test_the_conda_environment_agrees_with_the_package():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    assert f"python={PROJECT['requires-python'].removeprefix('>=')}" in conda
    listed = [line for line in pip["pip"] if not line.startswith("--")]
    assert listed == PROJECT["dependencies"] + EXTRAS["lab"]
    assert cm.__version__ == PROJECT["version"]


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "x86_64"), ("win32", "AMD64")],
)
def test_every_requirement_is_pinned_within_its_range(system, machine):
    def applying(lines):
        place = {"sys_platform": system, "platform_machine": machine}
        return [x for x in map(Requirement, lines) if not x.marker or x.marker.evaluate(place)]

    pinned = applying((ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines())
    pins = {pin.name: next(iter(pin.specifier)).version for pin in pinned}
    for wanted in applying(chain(PROJECT["dependencies"], *EXTRAS.values())):
        if wanted.name != "comove":
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_the_chapters_import_only_what_the_package_installs():
    installed = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"]}
    providers = packages_distributions()
    for path in Book(ROOT).chapters().values():
        cells = Chapter.read(path.stem, path, None).notebook.cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        modules = set(re.findall(r"(?m)^ *(?:from|import) (\w+)", code))
        assert "comove" in modules
        for module in modules - {"comove"} - sys.stdlib_module_names:
            assert installed & set(map(canonicalize_name, providers[module])), (path.name, module)


def test_the_citation_and_the_workflow_agree_with_the_package():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["version"], citation["authors"]) == (PROJECT["version"], PROJECT["authors"])
    jobs = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8"))["jobs"]
    assert (jobs["build"]["needs"], jobs["deploy"]["needs"]) == ("test", "build")
    commands = [step.get("run", "") for job in jobs.values() for step in job["steps"]]
    assert "python make.py book --recompute --real-data" in commands
    systems = {
        each["system"].partition("-")[0] for each in jobs["test"]["strategy"]["matrix"]["include"]
    }
    assert systems == {"ubuntu", "macos", "windows"}


def test_make_and_the_script_have_the_same_tasks_and_the_manual_names_them():
    refused = subprocess.run([sys.executable, ROOT / "make.py"], capture_output=True, text=True)
    assert refused.returncode == 2
    tasks = set(re.findall(r"(?m)^  ([\w-]+) ", refused.stderr))
    in_make = re.search("TASKS := (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"))[1].split()
    assert tasks == {*in_make, "install", "clean"}
    manual = (ROOT / "book" / "contributing.md").read_text(encoding="utf-8")
    assert tasks == set(
        re.findall(r"(?m)^\| `([\w-]+)` \| [A-Z]", manual.partition("## Layers")[0])
    )


@pytest.mark.long
def test_the_wheel_builds_the_whole_book_anywhere_with_no_data_and_no_x13(tmp_path):
    # With no options, build makes the wheel from the source distribution, as a release does.
    make = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(make, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
        released = set(wheel.namelist())
    (elsewhere := tmp_path / "elsewhere").mkdir()

    def python(*arguments):
        # As on a Mac. `make book` has X-13, where there is a wheel of it.
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed"), "COMOVE_X13": "none"}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=elsewhere,
            env=environment,
            capture_output=True,
            text=True,
        )

    assert str(tmp_path) in python("-c", "import comove; print(comove.__file__)").stdout
    for name, sizes in SMALLER.items():
        chapter = tmp_path / "installed/comove/_book/notebooks" / f"{name}.md"
        text = chapter.read_text(encoding="utf-8")
        for parameter, size in sizes.items():
            text, found = re.subn(
                rf"(?m)^({parameter}\b[^=\n]*= ).*", rf"\g<1>{size!r}", text, count=1
            )
            assert found, parameter
        chapter.write_text(text, encoding="utf-8")
    # At these sizes, starting workers would cost more than they save.
    done = python("-m", "comove", "build", "--jobs", "1")
    assert done.returncode == 0, done.stderr
    assert "ran on stand-in data" in done.stderr
    assert "Warning" not in done.stderr
    pages = {}
    for name in Book(ROOT).chapters():
        html = (elsewhere / "_build/html/notebooks" / f"{name}.html").read_text(encoding="utf-8")
        page = BeautifulSoup(html, "html.parser").article
        if name in ("monte_carlo", "separators"):  # These only simulate.
            assert not page.select(".stand-in"), name
        else:
            assert page.h1.find_next_sibling()["class"][-1] == "stand-in", name
            assert not page.select(".published"), name
            assert not [c for c in page.select("caption") if "[Published" in c.text], name
        assert not page.select(".output.text_plain:not(span)"), name
        assert all(" " in image["alt"] for image in page.select("img")), name
        least = 0 if name == "scorecard" else 3
        assert len(page.select(".solution")) == len(page.select(".exercise")) >= least, name
        assert len(page.select(".goals li")) >= least, name
        assert str(tmp_path) not in html, name
        pages[f"{name}.html"] = page
    # The site's own wheel has all the library and data that a release has.
    with zipfile.ZipFile(elsewhere / "_build/html" / WHEEL) as carried:
        assert released - set(carried.namelist()) == set()
    # A downloaded chapter runs by itself, with the installed package and no book around it.
    downloads = elsewhere / "_build/html/_sources/notebooks"
    for name in ("ica", "placebo"):
        (alone := tmp_path / name).mkdir()
        done = python("-m", "jupyter", "execute", shutil.copy(downloads / f"{name}.ipynb", alone))
        assert done.returncode == 0, done.stderr
    links = [link["href"].split("#") for link in pages["scorecard.html"].select("td a")]
    rows = len(scorecard.stored().claims) + len(cm.datasets.published("exhibits"))
    assert len(links) >= rows and all(pages[file].find(id=label) for file, label in links)
    assert "Stored full run" in [cell.text.strip() for cell in pages["scorecard.html"].select("th")]
