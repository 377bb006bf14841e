"""Keep each executed chapter in the cache, under a key of all that its outputs depend on.

The key holds the chapter's code cells and parameters, the files that they name, the library with
its data and stored results, the installed packages and the settings. It does not hold the prose.
A chapter whose code could read anything else has no key, and is executed in every build.
"""

import ast
import hashlib
import json
import os
import pickle
import platform
import re
import sys
from collections.abc import Callable
from importlib.metadata import distributions
from pathlib import Path
from typing import NamedTuple, TypeVar

import matplotlib as mpl
from nbformat import NotebookNode

from comove import chapters, datasets
from comove._base import LOADED_AT, x13_program
from comove._base.errors import DataUnavailableError, watch_transient_failures
from comove._base.paths import cache_folder
from comove._compute import cache
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.export.wheel import installed_files
from comove.publish.sources import Book

Value = TypeVar("Value")

_SETTINGS = ("COMOVE_", "LANG", "LC_", "MATPLOTLIB", "MPL", "NUMBA_", "PYTHON", "TZ")
# These say where work is done, where files come from and where the site goes. No result depends
# on them, except through the data that are available, which `BuildCache.take` checks.
_IRRELEVANT_SETTINGS = {
    f"COMOVE_{name}"
    for name in (
        "BASEURL", "CACHE", "JOBS", "MIRROR", "NOTEBOOKS", "OFFLINE", "REPOSITORY", "SCHEDULER",
        "TIMEOUT",
    )
}  # fmt: skip
_EXECUTION_TAGS = {"raises-exception", "skip-execution"}
# A reusable chapter imports only these packages, and none of their functions for files, the
# network or the clock. The library's `read_countries` only parses a parameter.
_COMPUTING_PACKAGES = {
    "IPython", "arch", "calendar", "collections", "comove", "dataclasses", "functools", "itertools",
    "math", "matplotlib", "numpy", "pandas", "re", "scipy", "sklearn", "statsmodels", "typing",
    "warnings",
}  # fmt: skip
_INPUT_OUTPUT = re.compile(
    r"\b(open|(im)?read|read_(?!countries)\w+|(np|numpy)\.load|load(mat|txt)|genfromtxt|fromfile"
    r"|memmap|Excel\w+|HDFStore|fetch_\w+|get_rdataset|eurostat|to_(csv|excel|json|parquet|pickle)"
    r"|save\w*|now|today|get_ipython|__import__)$"
)
# Any other magic command is a syntax error in Python, and so leaves its chapter without a key.
_HARMLESS_MAGIC = re.compile(r"(?m)^%(config|matplotlib|reset_selective) .*")


class ChapterKey(NamedTuple):
    """A chapter's own part of its key."""

    #: Each code cell's source and the metadata that affect its outputs. One holds the parameters.
    cells: list[object]
    #: The checksum of each file that a string in those cells names.
    files: dict[str, str]
    #: The book's own parameters, with which `comove.chapters.start` compares the run's.
    book_parameters: object


class BuildCache:
    """The latest run of each chapter of one edition of a book, and other things that a build makes.

    Each name has one file, so edits do not fill the cache. A value is returned only under the key
    with which it was written, and every key includes the library and the installation.
    """

    def __init__(self, book: Book, profile: str | None, student: bool) -> None:
        self._edition = [str(book.root), profile, student]
        self._has_data: dict[str, bool] = {}
        files = dict(installed_files())
        self._files = tuple(map(str, files.values()))
        self._installation = _digest(
            {name: checksum(path) for name, path in files.items()},
            _packages(),
            [sys.version, sys.executable, platform.platform(), platform.node(), str(Path.cwd())],
            x13_program.identity(),
            checksum(Path(mpl.matplotlib_fname())),
            {k: v for k, v in os.environ.items() if _is_setting(k)},
        )

    def take(self, chapter: Chapter) -> Executed | None:
        """Return a chapter's earlier run, if it has the same key and would get the same data."""
        key = chapter_key(chapter)
        done: Executed | None = self._read(f"chapter {chapter.name}", key) if key else None
        if done is None or any(self._gets_stand_in(k) != then for k, then in done.used.items()):
            return None
        return done.reused_for(chapter)

    def keep(self, done: Executed, key: ChapterKey | None) -> None:
        """Keep a run under the key that it had before it started, unless another could differ."""
        if key is None or key != chapter_key(done.chapter):
            return
        loaded_files = set(filter(datasets.is_path, done.used))
        is_repeatable = cache.is_repeatable(done.provenance.transient_failures)
        is_in_key = loaded_files <= key.files.keys() and not done.provenance.methods
        if is_repeatable and is_in_key and not done.provenance.stale:
            self._write(f"chapter {done.chapter.name}", key, done)

    def cached(self, name: str, compute: Callable[[], Value]) -> Value:
        """Return a value that depends only on the library and its data."""
        value: Value | None = self._read(name, None)
        if value is None:
            with watch_transient_failures() as failures:
                value = compute()
            if cache.is_repeatable(failures):
                self._write(name, None, value)
        return value

    def folder(self, name: str, key: object) -> Path:
        """Return the place for files under this key. Its parent holds those of earlier keys."""
        return self._place(name) / _digest(self._installation, key)[:16]

    def _read(self, name: str, key: object) -> Value | None:
        kept = self._entry(name).read()
        if kept is cache.MISSING or kept[0] != _digest(self._installation, key):
            return None
        return pickle.loads(kept[1])

    def _write(self, name: str, key: object, value: object) -> None:
        # The value is pickled separately, so that only the library that wrote it unpickles it.
        self._entry(name).write((_digest(self._installation, key), pickle.dumps(value)))

    def _entry(self, name: str) -> cache.CacheEntry:
        return cache.CacheEntry(self._place(name).with_suffix(".pickle"), self._files, LOADED_AT)

    def _place(self, name: str) -> Path:
        return cache_folder() / "builds" / _digest(self._edition, name)[:16]

    def _gets_stand_in(self, name: str) -> bool:
        """Fetch the data as a chapter would, which also verifies each file's checksum."""
        if name not in self._has_data:
            try:
                self._has_data[name] = datasets.is_path(name) or bool(datasets.fetch(name))
            except DataUnavailableError:
                self._has_data[name] = False
        return not self._has_data[name]


def chapter_key(chapter: Chapter) -> ChapterKey | None:
    """Return a chapter's key, or None if its code could read something that the key lacks."""
    cells = [cell for cell in chapter.parameterised().cells if cell.cell_type == "code"]
    code = _HARMLESS_MAGIC.sub("", "\n".join(cell.source for cell in cells))
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except SyntaxError:
        return None
    if any(map(_reaches_outside, nodes)):
        return None
    constants = (node.value for node in nodes if isinstance(node, ast.Constant))
    # Unlike Path's methods, these accept any text.
    paths = {x: os.path.expanduser(x) for x in constants if isinstance(x, str)}  # noqa: PTH111
    files = {x: checksum(Path(path)) for x, path in paths.items() if os.path.isfile(path)}  # noqa: PTH113
    started = re.findall(r"""\bstart\(\s*(?:chapter=)?["'](.+?)["']""", code)
    return ChapterKey(
        [_execution_inputs(cell) for cell in cells],
        files,
        [chapters.book_parameters(name) for name in started],
    )


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file, or "unreadable"."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _execution_inputs(cell: NotebookNode) -> object:
    tags = sorted(_EXECUTION_TAGS.intersection(cell.metadata.tags))
    return cell.source, tags, cell.metadata.get("origin")


def _reaches_outside(node: ast.AST) -> bool:
    match node:
        case ast.Import(names=aliases):
            return any(each.name.partition(".")[0] not in _COMPUTING_PACKAGES for each in aliases)
        case ast.ImportFrom(module=module, names=aliases):
            is_known = str(module).partition(".")[0] in _COMPUTING_PACKAGES
            return not is_known or any(_INPUT_OUTPUT.search(f"{module}.{x.name}") for x in aliases)
        case ast.Attribute(value=ast.Name(owner), attr=name):
            return bool(_INPUT_OUTPUT.search(f"{owner}.{name}"))
        case ast.Attribute(attr=name) | ast.Call(func=ast.Name(name)):
            return bool(_INPUT_OUTPUT.search(name))
    return False


def _is_setting(variable: str) -> bool:
    is_set = bool(os.environ[variable])
    return is_set and variable.startswith(_SETTINGS) and variable not in _IRRELEVANT_SETTINGS


def _packages() -> list[str]:
    """Identify each installed package by the checksums of its files, or else by its version."""
    return sorted(_digest(each.read_text("RECORD") or each.version) for each in distributions())


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
