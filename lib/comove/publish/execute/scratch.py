"""A temporary folder that does not outlive a killed command for long."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "comove-run-"
_LOCK, _MARK = "owner.lock", "locked"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a new folder, after deleting those whose commands were killed.

    Its owner holds a lock inside it, which the system releases however that process ends.
    """
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # A lock that is held raises one too.
            _delete_if_abandoned(folder)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with FileLock(folder / _LOCK):
            (folder / _MARK).touch()
            yield folder


def _delete_if_abandoned(folder: Path) -> None:
    is_mine = not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
    if is_mine and not folder.is_symlink() and (folder / _MARK).is_file():
        with FileLock(folder / _LOCK, timeout=0):
            (folder / _MARK).unlink()
        shutil.rmtree(folder, ignore_errors=True)
