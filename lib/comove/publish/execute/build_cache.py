"""Keep each executed chapter in the cache, for the next build in which nothing about it differs."""

import hashlib
import json
import os
import pickle
import platform
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import distributions
from pathlib import Path
from typing import TypeVar

from comove import datasets
from comove._base import LOADED_AT, x13_program
from comove._base.errors import DataUnavailableError, watch_mishaps
from comove._base.paths import cache_folder
from comove._compute import cache
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.execute.footprint import checksum
from comove.publish.export.wheel import installed_files
from comove.publish.sources import Book

Value = TypeVar("Value")

_SETTINGS = ("COMOVE_", "LANG", "LC_", "MATPLOTLIB", "MPL", "NUMBA_", "PYTHON", "TZ")
# These say where work is done, where files come from and where the site goes. No result depends
# on them, or only through the data that can be had, which is asked separately.
_INDIFFERENT = {
    f"COMOVE_{name}"
    for name in (
        "BASEURL", "CACHE", "JOBS", "MIRROR", "NOTEBOOKS", "OFFLINE", "REPOSITORY", "SCHEDULER",
        "TIMEOUT",
    )
}  # fmt: skip


class Shelf:
    """The latest run of each chapter of one edition of a book, and other things that a build makes.

    Each has one place, so edits do not fill the cache. It is given back only under the key with
    which it was kept, and every key includes the library, its data and all that is installed.
    """

    def __init__(self, book: Book, profile: str | None, student: bool, workers: int) -> None:
        self._edition = [str(book.root), profile, student]
        self._variables = os.environ | {"COMOVE_JOBS": str(workers)}
        self._has_data: dict[str, bool] = {}
        files = dict(installed_files())
        self._files = tuple(map(str, files.values()))
        self._basis = _digest(
            {name: checksum(path) for name, path in files.items()},
            _packages(),
            [sys.version, sys.executable, platform.platform(), platform.node(), str(Path.cwd())],
            x13_program.identity(),
            {k: v for k, v in os.environ.items() if _is_setting(k)},
        )

    def take(self, chapter: Chapter) -> Executed | None:
        """Return a chapter's earlier run, if one is kept and this one could not differ from it."""
        done: Executed | None = self.read(f"chapter {chapter.name}", self._about(chapter))
        if done is None or not done.footprint or not done.footprint.is_unchanged():
            return None
        if any(self._gets_stand_in(name) != then for name, then in done.used.items()):
            return None
        return replace(done, chapter=chapter, is_reused=True)

    def keep(self, done: Executed) -> None:
        """Keep a run, unless it went beyond what was watched or had bad luck, as a time-out."""
        mishaps = [entry["reason"] for entry in done.events("mishap")]
        if done.footprint and not _had_bad_luck(mishaps) and not done.events("stale"):
            self.write(f"chapter {done.chapter.name}", self._about(done.chapter), done)

    def remembered(self, name: str, compute: Callable[[], Value]) -> Value:
        """Return what depends on the library and its data alone."""
        value: Value | None = self.read(name, None)
        if value is None:
            with watch_mishaps() as mishaps:
                value = compute()
            if not _had_bad_luck(mishaps):
                self.write(name, None, value)
        return value

    def read(self, name: str, about: object) -> Value | None:
        """Return what was written under this name, if `about` was the same."""
        kept = self._entry(name).read()
        if kept is cache.MISSING or kept[0] != _digest(self._basis, about):
            return None
        return pickle.loads(kept[1])

    def write(self, name: str, about: object, value: object) -> None:
        # Pickled apart, so that only the library that wrote a value ever unpickles it.
        self._entry(name).write((_digest(self._basis, about), pickle.dumps(value)))

    def _entry(self, name: str) -> cache.Entry:
        place = cache_folder() / "builds" / f"{_digest(self._edition, name)[:32]}.pickle"
        return cache.Entry(place, self._files, LOADED_AT)

    def _about(self, chapter: Chapter) -> object:
        cells = [[cell.cell_type, cell.source, cell.metadata] for cell in chapter.notebook.cells]
        code = "\n".join(cell.source for cell in chapter.notebook.cells if cell.cell_type == "code")
        words = set(re.findall(r"""["']([A-Za-z]\w*)["']""", code))
        named = {word: self._variables[word] for word in words if word in self._variables}
        return [cells, chapter.notebook.metadata, chapter.profile, chapter.given, named]

    def _gets_stand_in(self, name: str) -> bool:
        """Ask as a chapter would, which also holds each file to its checksum."""
        if name not in self._has_data:
            try:
                self._has_data[name] = datasets.is_path(name) or bool(datasets.fetch(name))
            except DataUnavailableError:
                self._has_data[name] = False
        return not self._has_data[name]


def _had_bad_luck(mishaps: list[str]) -> bool:
    """Say if a mishap might not recur. Where there is no X-13, the key says so."""
    foreseen = set() if x13_program.is_available() else {x13_program.OWN_SEARCH}
    return not foreseen.issuperset(mishaps)


def _is_setting(variable: str) -> bool:
    is_set = bool(os.environ[variable])
    return is_set and variable.startswith(_SETTINGS) and variable not in _INDIFFERENT


def _packages() -> list[str]:
    """Identify each installed package by the checksums of its files, or else by its version."""
    return sorted(_digest(each.read_text("RECORD") or each.version) for each in distributions())


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
