"""Build beside the destination, and replace it only with a finished result."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from comove._base.errors import InputError
from comove._base.notices import show

# Lists the files of a folder that a build wrote, so that nothing else is ever deleted.
_MANIFEST = ".comove-files"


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


def replace(target: Path, finished: Path, scratch: Path) -> None:
    """Move `finished` to `target`. A previous target that holds others' files is kept aside."""
    (finished / _MANIFEST).write_text("\n".join(sorted(_files(finished))), encoding="utf-8")
    if target.is_symlink() or (target.exists() and not _is_all_ours(target)):
        names = (target.with_name(f"{target.name}-kept-{n}") for n in count(1))
        kept = target.rename(next(name for name in names if not name.exists()))
        show(f"{target} held files that no build wrote, so it is now {kept}.")
    elif target.exists():
        target.rename(scratch / "previous")
    finished.rename(target)


def _files(folder: Path) -> set[str]:
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return found - {_MANIFEST}


def _is_all_ours(folder: Path) -> bool:
    manifest = folder / _MANIFEST
    listed = manifest.read_text(encoding="utf-8").splitlines() if manifest.is_file() else []
    return folder.is_dir() and _files(folder) <= set(listed)
