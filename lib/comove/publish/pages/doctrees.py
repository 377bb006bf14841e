"""Spare Sphinx from parsing the pages that have not changed since the last build.

It still writes every page, and resolves every link and number afresh, since a change in one
chapter can move those in any other.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from comove.publish.execute.build_cache import Shelf
from comove.publish.execute.footprint import checksum

_PARSED = ("_build/.doctrees", "_build/jupyter_execute")
_NAME = "parsed pages"
_DAY = 24 * 60 * 60
_LONG_AGO = 10**9


@contextmanager
def parsed_pages(sources: Path, shelf: Shelf | None) -> Iterator[None]:
    """Lend a renderer what the last one parsed, and keep what this one has if it succeeds."""
    if shelf is None:
        yield
        return
    now = {name: checksum(path) for name, path in _files(sources, sources)}
    # An extension of the user's own, or a new file that a pattern matches, could change any page.
    settings = {k: v for k, v in now.items() if k.endswith((".bib", ".py", ".yml"))}
    about = [str(sources.resolve()), settings, sorted(k for k in now if "_figures/" not in k)]
    kept: tuple[dict[str, str], dict[str, bytes]] | None = shelf.read(_NAME, about)
    if kept:
        _restore(sources, now, *kept)
    yield
    parsed = (each for folder in _PARSED for each in _files(sources / folder, sources))
    shelf.write(_NAME, about, (now, {name: path.read_bytes() for name, path in parsed}))


def _restore(
    sources: Path, now: dict[str, str], then: dict[str, str], parsed: dict[str, bytes]
) -> None:
    for name, content in parsed.items():
        (sources / name).parent.mkdir(parents=True, exist_ok=True)
        (sources / name).write_bytes(content)
        os.utime(sources / name, (_LONG_AGO, _LONG_AGO))  # A chapter depends on its pictures.
    # Sphinx goes by dates, so each source gets the one that its checksum calls for.
    for name in now:
        date = _LONG_AGO if now[name] == then.get(name) else time.time() + _DAY
        os.utime(sources / name, (date, date))


def _files(folder: Path, root: Path) -> Iterator[tuple[str, Path]]:
    for path in folder.rglob("*"):
        if path.is_file():
            yield path.relative_to(root).as_posix(), path
