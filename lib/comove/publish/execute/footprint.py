"""Watch, inside a chapter's kernel, what its run rests on besides its own text and the library.

Python tells an audit hook of each file that is opened, each folder that is listed, each program
that is started and each connection that is made.
"""

import hashlib
import os
import pickle
import site
import sys
import sysconfig
import tempfile
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from comove._base.paths import PACKAGE, bundled_book, cache_folder

_LISTINGS = {"os.listdir", "os.scandir"}
_PROGRAMS = {"os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "os.system", "subprocess.Popen"}
_CONNECTIONS = {"socket.connect", "sqlite3.connect"}
_STORED = "comove.stored"  # From `results.look_up`.
_HEARD = {"open", _STORED, *_LISTINGS, *_PROGRAMS, *_CONNECTIONS}
_SYSTEM = ("/dev", "/proc", "/sys", "\\\\.")  # The last holds Windows' devices.
_IMPORTING = ("importlib", "_frozen_importlib", "zipimport")
_CHECKED_DOWNLOADS = "comove.datasets.download"


@dataclass(frozen=True)
class Footprint:
    """What one run of a chapter read.

    Attributes
    ----------
    files : dict
        The `checksum` of each file and folder.
    studies : dict
        For each stored study, a pickle of it with the units that the chapter used.
    """

    files: dict[str, str]
    studies: dict[str, bytes]

    def is_unchanged(self) -> bool:
        return all(checksum(Path(name)) == then for name, then in self.files.items())


def checksum(path: Path) -> str:
    """Identify a file's content, or the names in a folder, or the absence of either."""
    try:
        if path.is_dir():
            return repr(sorted(each.name for each in path.iterdir()))
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "absent"


class Watcher:
    """Listens from the moment that it is made."""

    def __init__(self) -> None:
        self._start = time.time()
        self._paths: set[str] = set()
        self._studies: dict[str, tuple[Any, dict[str, Any]]] = {}
        self._went_outside = False
        sys.addaudithook(self._hear)

    def write(self, file: str) -> None:
        """Leave a `Footprint` in a file, unless nothing could show that a later run is the same."""
        modules = (getattr(module, "__dict__", {}) for module in list(sys.modules.values()))
        names = [*self._paths, *(str(each["__file__"]) for each in modules if each.get("__file__"))]
        paths = _not_accounted_for(names)
        if self._went_outside or any(map(self._is_unsteady, paths)):
            return
        studies = {
            name: cloudpickle.dumps((study, list(units.values())))
            for name, (study, units) in self._studies.items()
        }
        footprint = Footprint({str(path): checksum(path) for path in paths}, studies)
        Path(file).write_bytes(pickle.dumps(footprint))

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _HEARD:
            return
        if event == "open":
            self._note(arguments[0])
        elif event == _STORED:
            self._note_units(*arguments)
        elif event in _LISTINGS:
            if not _callers()[0].startswith(_IMPORTING):
                self._note(arguments[0] or ".")
        elif event in _PROGRAMS:
            # The library's own are X-13 and its workers. Packages ask about the system on import.
            is_known = any(name.startswith(("comove.", *_IMPORTING)) for name in _callers())
            self._went_outside |= not is_known
        else:
            self._went_outside |= _CHECKED_DOWNLOADS not in _callers()

    def _note(self, path: Any) -> None:
        if not isinstance(path, int):  # A file that is open already.
            self._paths.add(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100

    def _note_units(self, study: Any, units: Mapping[str, Any]) -> None:
        if units:
            self._studies.setdefault(study.name, (study, {}))[1].update(units)

    def _is_unsteady(self, path: Path) -> bool:
        """Say if it is a pipe or the like, or was written while the chapter ran."""
        if not path.exists():
            return False
        is_ordinary = path.is_file() or path.is_dir()
        return not is_ordinary or self._start <= path.stat().st_mtime <= time.time()


def _callers() -> list[str]:
    """Return the modules on the stack, from the latest call back, without this one."""
    names = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(sys._getframe()))
    return [str(name) for name in names if name != __name__]


def _not_accounted_for(names: list[str]) -> list[Path]:
    """Leave out the installed code, which has a checksum of its own, and the disposable files."""
    installed = [sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"), PACKAGE]
    installed += [site.getusersitepackages(), *(each for each in sys.path if "-packages" in each)]
    disposable = [
        cache_folder() / "data",
        cache_folder() / "results",
        tempfile.gettempdir(),
        *_SYSTEM,
    ]
    if matplotlib := sys.modules.get("matplotlib"):
        disposable.append(matplotlib.get_cachedir())
    folders = tuple(f"{folder}{os.sep}" for folder in [*installed, *disposable])
    book = f"{bundled_book() / 'notebooks'}{os.sep}"  # A run reads its defaults there.
    kept = (x for x in set(names) if x.startswith(book) or not f"{x}{os.sep}".startswith(folders))
    return sorted(path for path in map(Path, kept) if "__pycache__" not in path.parts)
