"""Start Jupyter kernels of the running Python for a build's chapters, and end them together."""

import json
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

import psutil
from filelock import FileLock
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from comove._base import settings
from comove._compute import cluster

Item = TypeVar("Item")
Result = TypeVar("Result")

PORTABLE = {"name": "python3", "display_name": "Python 3", "language": "python"}
_NAME = "comove-build"
# A kernel ends its idle workers abruptly, and joblib would report that it tidied up after them.
_CLEAN_UP = "ignore:resource_tracker:UserWarning"
# One chapter starts up or draws while the other computes.
_AT_ONCE = 2
_SCRATCH_PREFIX = "comove-run-"
_LOCK, _MARK = "owner.lock", "locked"


class Kernels:
    """Starts kernels with the same settings, and keeps their managers so that it can end them."""

    def __init__(self, folder: Path, jobs: int) -> None:
        self._jobs = jobs
        started: list[AsyncKernelManager] = []
        specs = KernelSpecManager(kernel_dirs=[str(_write_spec(folder, jobs))])

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                ports = str(folder / f"{uuid4().hex}.json")  # It is deleted with the folder.
                super().__init__(kernel_spec_manager=specs, connection_file=ports, **options)
                started.append(self)

        self._started = started
        #: For `papermill.execute_notebook`.
        self.options: dict[str, Any] = {"kernel_name": _NAME, "kernel_manager_class": Manager}
        if os.name == "nt":
            # There a kernel that is asked to end first kills joblib's helper, whose successor then
            # prints tracebacks. The workers end by themselves.
            self.options["shutdown_kernel"] = "immediate"

    def each(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Apply a function that uses a kernel. A failure or an interruption ends all kernels."""
        with ThreadPoolExecutor(min(self._jobs, _AT_ONCE)) as pool:
            futures = []
            failed: list[BaseException] = []

            def attempt(item: Item) -> Any:
                try:
                    # Jupyter would leave this thread's loop open. Windows' usual kind of loop
                    # cannot wait on the kernel's sockets.
                    with closing(ensure_event_loop(prefer_selector_loop=True)):
                        return None if failed else function(item)
                except BaseException as error:
                    failed.append(error)
                    raise

            try:
                futures += [pool.submit(attempt, item) for item in items]
                while wait(futures, 0.2, FIRST_EXCEPTION).not_done and not failed:
                    pass
            except KeyboardInterrupt as error:
                failed.insert(0, error)
            while not all(future.done() for future in futures):
                with suppress(KeyboardInterrupt):
                    self._terminate()  # Repeatedly, since a kernel may be just starting.
                    wait(futures, 0.2)
        if failed:
            raise failed[0]
        return [future.result() for future in futures]

    def _terminate(self) -> None:
        for manager in self._started:
            # It may have ended meanwhile.
            with suppress(OSError, AssertionError, AttributeError, psutil.Error):
                _end(manager.provisioner)


def _end(provisioner: Any) -> None:
    """End a kernel with its workers and their programs."""
    if os.name == "posix":
        run_sync(provisioner.terminate)()  # The signal goes to its whole process group.
    elif provisioner.process.poll() is None:
        kernel = psutil.Process(provisioner.process.pid)
        for process in [kernel, *kernel.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()


@contextmanager
def own_kernels(jobs: int) -> Iterator[Kernels]:
    """Yield a source of kernels whose parallel work uses `jobs` processes, or the cluster."""
    if address := settings.scheduler():
        cluster.check(address)
    # Each of these acts as Ctrl-C does. Only Windows has the second, for Ctrl-Break.
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    before = {ending: signal.signal(ending, signal.default_int_handler) for ending in endings}
    try:
        with scratch_folder() as scratch:
            yield Kernels(scratch, jobs)
    finally:
        for ending, handler in before.items():
            signal.signal(ending, handler)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder, after deleting any that a killed command left behind.

    Its owner holds a lock inside it, which the system releases however that process ends.
    """
    for folder in Path(tempfile.gettempdir()).glob(f"{_SCRATCH_PREFIX}*"):
        with suppress(OSError):  # A lock that is held raises one too.
            _delete_if_abandoned(folder)
    with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, ignore_cleanup_errors=True) as name:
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


def _write_spec(scratch: Path, jobs: int) -> Path:
    environment = {
        "COMOVE_JOBS": str(jobs),
        settings.TURNS: str(scratch / "turns.lock"),
        "IPYTHONDIR": str(scratch / "ipython"),  # The user's start-up files stay out.
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        # Threads gain nothing on matrices this small, and their number changes the last digits.
        **dict.fromkeys(["MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"),
        "PYTHONWARNINGS": ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), _CLEAN_UP])),
        "TMPDIR": str(scratch),  # So a killed kernel's temporary files are deleted too.
        "TQDM_MININTERVAL": "0.5" if sys.stderr.isatty() else "5",
        # tqdm draws nothing on a terminal that reports no size, as some in containers do.
        "TQDM_NCOLS": str(shutil.get_terminal_size().columns - 1),
        "TQDM_NROWS": "20",
    }
    launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    quiet = ["--log-level=CRITICAL", "--HistoryManager.enabled=False"]
    # A kernel that is closing can still get a message, and would print a traceback about it.
    quiet += ["--IPKernelApp.exec_lines=__import__('logging').getLogger('tornado').setLevel(50)"]
    rarely = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000)"  # Imports gain most.
    folder = scratch / "kernels" / _NAME
    folder.mkdir(parents=True)
    (scratch / "ipython").mkdir()
    spec = {**PORTABLE, "argv": [*launch, *quiet, rarely], "env": environment}
    (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    return folder.parent
