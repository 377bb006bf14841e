"""The project's tasks, for Linux, macOS and Windows alike: ``python make.py book``, and so on.

Each task first makes the environment ``.venv``, if that is missing or out of date. What follows a
task's name goes to its main command, as in ``python make.py book --recompute``.
"""

# An older Python must be able to read this file, to say that it is too old.
from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
MIRROR = ROOT.parent / "shared" / "data" / "mirror"
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = "3.15"
PYTEST = ["-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadgroup"]
PINNED = ["--constraint", "constraints.txt", "--editable", ".[dev]"]
PAGE_COLUMNS = "88"


def book(options: Sequence[str]) -> None:
    """Build the book into _build/html."""
    python("-m", "comove", "build", *options)


def lab(options: Sequence[str]) -> None:
    """Open the chapters in JupyterLab."""
    python("-m", "comove", "lab", *options)


def test(options: Sequence[str]) -> None:
    """Run the tests and the docstrings' examples."""
    python(*PYTEST, "-m", "not long", *options)


def lint(options: Sequence[str]) -> None:
    """Run ruff on all code, mypy on the library, and the checks on imports."""
    python("-m", "ruff", "check", ".", *options)
    python("-m", "ruff", "format", "--check", ".")
    # ruff reads notebooks, so the chapters are converted first.
    folder = ROOT / "_build" / "lint"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "notebooks", folder, ignore=shutil.ignore_patterns("*.ipynb", ".*"))
    python("-m", "jupytext", "--quiet", "--to", "ipynb", *folder.glob("*.md"))
    notebooks = sorted(folder.glob("*.ipynb"))
    python("-m", "ruff", "check", "--line-length", PAGE_COLUMNS, *notebooks)
    python("-m", "ruff", "format", "--check", "--line-length", PAGE_COLUMNS, *notebooks)
    python("-m", "mypy")
    run(program(".venv", "lint-imports"), "--no-logo")


def check_site(options: Sequence[str]) -> None:
    """Open the built book in Chromium, and run a notebook from it."""
    python(*PYTEST, "tests/site", *options)


def check_wheel(options: Sequence[str]) -> None:
    """Build the whole book from a wheel, with no data and no X-13."""
    python("-m", "pytest", "-m", "long", "tests/test_project.py", *options)


def check_platforms(options: Sequence[str]) -> None:
    """Check that every supported system can install from wheels."""
    python("tools/check_platforms.py", *options)


def check_lowest(options: Sequence[str]) -> None:
    """Run the tests with the lowest version that pyproject.toml allows of each requirement."""
    run(sys.executable, "-m", "venv", "--clear", ".venv-lowest")
    lowest = program(".venv-lowest", "python")
    choice = ["--resolution", "lowest-direct", "--only-binary", ":all:"]
    python("-m", "uv", "pip", "install", "--python", lowest, *choice, "--editable", ".[dev]")
    run(lowest, *PYTEST, "-m", "not long", *options)


def check_newest(options: Sequence[str]) -> None:
    """Run the tests on the newest Python, for which constraints.txt pins later versions."""
    python("-m", "uv", "venv", "--quiet", "--clear", "--python", NEWEST_PYTHON, ".venv-newest")
    newest = program(".venv-newest", "python")
    python("-m", "uv", "pip", "install", "--quiet", "--python", newest, *PINNED)
    run(newest, *PYTEST, "-m", "not long", *options)


def benchmarks(options: Sequence[str]) -> None:
    """Measure speed and accuracy beside other packages, which go into .venv-peers."""
    peers = environment(".venv-peers", ["benchmarks/peers.txt"], "-r", "benchmarks/peers.txt")
    os.environ["TQDM_DISABLE"] = "1"
    python("benchmarks/run.py", peers, *options)
    python("benchmarks/accuracy.py", peers)


def install(options: Sequence[str]) -> None:
    """Make the environment, and nothing else."""
    python("-m", "comove", "--version", *options)


def clean(options: Sequence[str]) -> None:
    """Delete _build."""
    shutil.rmtree(ROOT / "_build", ignore_errors=True)


TASKS: dict[str, Callable[[Sequence[str]], None]] = {
    task.__name__.replace("_", "-"): task
    for task in (
        book, lab, test, lint, check_site, check_wheel, check_platforms, check_lowest,
        check_newest, benchmarks, install, clean,
    )
}  # fmt: skip


def python(*arguments: object) -> None:
    """Run the project's own Python."""
    run(environment(".venv", ["pyproject.toml", "constraints.txt"], *PINNED), *arguments)


def environment(name: str, sources: Sequence[str], *requirements: str) -> Path:
    """Return an environment's Python, after installing again if a source has changed."""
    stamp = ROOT / name / ".installed"
    changed = max((ROOT / source).stat().st_mtime for source in sources)
    if not stamp.is_file() or stamp.stat().st_mtime < changed:
        print(f"Installing into {name}, which takes a minute or two.", file=sys.stderr)
        run(sys.executable, "-m", "venv", name)
        run(program(name, "python"), "-m", "pip", "install", "--quiet", *requirements)
        stamp.touch()
    return program(name, "python")


def program(environment_name: str, name: str) -> Path:
    folder = ROOT / environment_name
    return folder / "Scripts" / f"{name}.exe" if os.name == "nt" else folder / "bin" / name


def run(*command: object) -> None:
    """Run a program to its end, and stop here if it fails."""
    process = subprocess.Popen([str(word) for word in command], cwd=ROOT)
    while process.returncode is None:
        try:
            process.wait()
        except KeyboardInterrupt:
            continue  # The program has had the Ctrl-C too, and needs time to end its workers.
    if process.returncode:
        sys.exit(process.returncode)


def main(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] not in TASKS:
        lines = [f"  {name:16} {task.__doc__}" for name, task in TASKS.items()]
        print("usage: python make.py TASK [OPTION]...", *lines, sep="\n", file=sys.stderr)
        return 0 if list(arguments) in (["-h"], ["--help"]) else 2
    if sys.version_info < OLDEST_PYTHON:
        print("Python 3.11 or later is needed: run this file with one.", file=sys.stderr)
        return 2
    if MIRROR.is_dir() and not os.environ.get("COMOVE_MIRROR"):
        os.environ["COMOVE_MIRROR"] = str(MIRROR)
    TASKS[arguments[0]](arguments[1:])
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
