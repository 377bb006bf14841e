"""Put the chapters in a folder as plain notebooks, and open them in JupyterLab."""

import importlib.util
import os
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import nbformat

from comove._base.errors import InputError
from comove._base.notices import show
from comove.publish.course.labs import LabSource, as_file
from comove.publish.execute.chapter import Chapter
from comove.publish.export.installing import install_cell
from comove.publish.export.notebook import for_jupyter
from comove.publish.export.wheel import NOTEBOOKS
from comove.publish.pages.addresses import Addresses
from comove.publish.pages.numbering import count_labels
from comove.publish.pages.sphinx_sources import notebook_resolver
from comove.publish.sources import Book, read_text


def open_lab(book: Book, folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab until it is shut down, and return its exit status."""
    if importlib.util.find_spec("jupyterlab") is None:
        raise InputError(f"JupyterLab is missing: run {sys.executable} -m pip install jupyterlab")
    book.check_outside(folder)
    first, *_ = copy_notebooks(book, folder)
    show(f"The notebooks are in {folder}, and yours to change. Ctrl-C ends JupyterLab.")
    command = [sys.executable, "-P", "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}"]
    command += [f"--LabApp.default_url=/lab/tree/{quote(first.name)}", *options]
    if os.name == "posix":  # A login shell, which is the default, may reset the path.
        shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        command.append(f"--ServerApp.terminado_settings={shell}")
    # So that the command comove works in its terminals and after "!" in a cell.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    os.chdir(folder)  # Its terminals start there.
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
        for name, text in _notebooks_of(book, missing).items():
            copies[name].write_text(text, encoding="utf-8")
    for lab in map(LabSource.read, book.course("lab")):
        copies[lab.name] = folder / f"{lab.name}.ipynb"
        if not copies[lab.name].exists():
            copies[lab.name].write_text(as_file(lab.starters), encoding="utf-8")
    return list(copies.values())


def _notebooks_of(book: Book, names: Sequence[str]) -> dict[str, str]:
    """Return these chapters' files: from a site's wheel, or else made from their sources."""
    shipped = {name: book.root / NOTEBOOKS / f"{name}.ipynb" for name in names}
    if all(path.is_file() for path in shipped.values()):
        return {name: read_text(path) for name, path in shipped.items()}
    unrun = {k: Chapter.read(k, path, None).parameterised() for k, path in book.chapters().items()}
    resolver = notebook_resolver(book, count_labels(list(unrun.values())))
    first_cell = install_cell(Addresses.read(book.settings("_config.yml"), student=False))
    return {name: nbformat.writes(for_jupyter(unrun[name], resolver, first_cell)) for name in names}
