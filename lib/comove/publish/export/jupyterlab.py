"""Put the chapters in a folder as plain notebooks, and open them in JupyterLab."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from comove._base.errors import InputError
from comove._base.notices import show
from comove.publish.course.labs import LabSource, as_file
from comove.publish.export.wheel import NOTEBOOKS
from comove.publish.pages.sphinx_sources import DOWNLOADS
from comove.publish.site import Edition, build
from comove.publish.sources import Book


def open_lab(book: Book, folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab until it is shut down, and return its exit status."""
    if importlib.util.find_spec("jupyterlab") is None:
        raise InputError(f"JupyterLab is missing: run {sys.executable} -m pip install jupyterlab")
    book.check_outside(folder)
    first, *_ = copy_notebooks(book, folder)
    show(f"The notebooks are in {folder}, and yours to change. Ctrl-C ends JupyterLab.")
    command = [sys.executable, "-P", "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}"]
    command += [f"--LabApp.default_url=/lab/tree/{quote(first.name)}", *options]
    if os.name == "posix":
        os.execv(sys.executable, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # JupyterLab gets it too, and shuts down.
    return subprocess.call(command)


def copy_notebooks(book: Book, folder: Path) -> list[Path]:
    """Return the chapters, numbered in order, and the labs in `folder`. None is overwritten."""
    copies = {
        name: folder / f"{number:02}-{name.replace('/', '-')}.ipynb"
        for number, name in enumerate(book.chapters(), 1)
    }
    if not copies:
        raise InputError(f"{book.root / '_toc.yml'} lists no chapter in notebooks/: add one.")
    missing = [name for name, copy in copies.items() if not copy.exists()]
    if missing:
        folder.mkdir(parents=True, exist_ok=True)
        source = _notebooks_of(book, missing)
        for name in missing:
            shutil.copyfile(source / f"{name}.ipynb", copies[name])
    for lab in map(LabSource.read, book.course("lab")):
        copies[lab.name] = folder / f"{lab.name}.ipynb"
        if not copies[lab.name].exists():
            copies[lab.name].write_text(as_file(lab.starters), encoding="utf-8")
    return list(copies.values())


def _notebooks_of(book: Book, names: Sequence[str]) -> Path:
    """Return a folder with these chapters: the wheel's, an earlier build's, or a new build's."""
    out = Path("_build")
    for folder in (book.root / NOTEBOOKS, out / "html" / DOWNLOADS):
        if all((folder / f"{name}.ipynb").is_file() for name in names):
            return folder
    show("The notebooks' text holds computed numbers, so the book is built first, once.")
    (front_page,) = build(book, out, None, None, Edition())
    return front_page.parent / DOWNLOADS
