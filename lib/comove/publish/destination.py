"""Build in a scratch folder, and replace the destination only when the build has succeeded."""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from comove._base.errors import InputError
from comove._base.notices import show

# Lists the files of a folder that a build wrote, so that nothing else is ever deleted.
_MANIFEST = ".comove-files"
# What the Finder, Explorer and Dolphin leave in a folder that someone has looked at.
_FILE_MANAGERS = re.compile(r"(?i)\.DS_Store|\._.+|Thumbs\.db|desktop\.ini|\.directory")
_PAUSES = (0.1, 0.3, 0.6)


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """Yield an empty scratch folder beside `target`, which no other build may use meanwhile."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".comove-{target.name}")
    try:
        lock = FileLock(f"{scratch}.lock", timeout=0).acquire()
    except Timeout:
        raise InputError(
            f"Another build is writing {target}: wait for it, or choose another --out."
        ) from None
    with lock:
        shutil.rmtree(scratch, ignore_errors=True)  # A build that was killed leaves one.
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def replace(target: Path, finished: Path, scratch: Path) -> Path:
    """Move `finished` to `target`, and return where it then is.

    A previous target that holds others' files is kept aside. One that cannot be moved, as on
    Windows while a file in it is open, stays whole, and `finished` goes beside it.
    """
    (finished / _MANIFEST).write_text("\n".join(sorted(_files(finished))), encoding="utf-8")
    try:
        _make_room(target, scratch)
    except OSError as error:
        beside = _free_name(target, "new")
        _move(finished, beside)
        show(
            f"{target} could not be replaced ({error.strerror}), so this build is in {beside}. "
            "Close whatever has the old one open, and delete it."
        )
        return beside
    _move(finished, target)
    return target


def _make_room(target: Path, scratch: Path) -> None:
    if target.is_symlink() or (target.exists() and not _holds_only_built_files(target)):
        kept = _free_name(target, "kept")
        _rename(target, kept)
        show(f"{target} held files that no build wrote, so it is now {kept}.")
    elif target.exists():
        _rename(target, scratch / "previous")


def _move(finished: Path, target: Path) -> None:
    try:
        _rename(finished, target)
    except PermissionError:  # A file in it is open, and can still be read.
        shutil.copytree(finished, target)


def _rename(folder: Path, target: Path) -> None:
    """Wait a little for a virus scanner or an indexer, which open each new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(pause)
    folder.rename(target)


def _free_name(target: Path, word: str) -> Path:
    names = (target.with_name(f"{target.name}-{word}-{n}") for n in count(1))
    return next(name for name in names if not name.exists())


def _files(folder: Path) -> set[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    own = (path for path in files if not _FILE_MANAGERS.fullmatch(path.name))
    return {path.relative_to(folder).as_posix() for path in own} - {_MANIFEST}


def _holds_only_built_files(folder: Path) -> bool:
    manifest = folder / _MANIFEST
    listed = manifest.read_text(encoding="utf-8").splitlines() if manifest.is_file() else []
    return folder.is_dir() and _files(folder) <= set(listed)
