"""Keep Sphinx's parsed pages between builds, so that it parses only those that have changed.

It still writes every page, and resolves every link and number afresh, since a change in one
chapter can move those in any other.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from comove.publish.execute.build_cache import BuildCache, checksum


@contextmanager
def parsed_pages(sources: Path, cache: BuildCache | None) -> Iterator[None]:
    """Let the renderer in this block start from the last build's folder, and then keep its own."""
    if cache is None:
        yield
        return
    files = {path.relative_to(sources).as_posix(): checksum(path) for path in _files(sources)}
    # An extension of the user's own, or a new file that a pattern matches, could change any page.
    settings = {k: v for k, v in files.items() if k.endswith((".bib", ".py", ".yml"))}
    names = sorted(name for name in files if "_figures/" not in name)
    previous = cache.folder(f"parsed pages of {sources.resolve()}", [settings, names])
    if (previous / "_build").is_dir():
        shutil.copytree(previous / "_build", sources / "_build")
        for name, now in files.items():
            if checksum(previous / name) == now:  # Sphinx goes by dates, so use the older copy.
                shutil.copy2(previous / name, sources / name)
    yield
    with suppress(OSError):  # A cache that cannot be written only costs time.
        shutil.rmtree(previous.parent, ignore_errors=True)
        draft = previous.with_name("draft")
        shutil.copytree(sources, draft, ignore=shutil.ignore_patterns("html"))
        draft.rename(previous)


def _files(folder: Path) -> Iterator[Path]:
    return (path for path in folder.rglob("*") if path.is_file())
