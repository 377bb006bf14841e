"""A real scheduler and real workers, each a process of its own, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pandas as pd
import pytest
from distributed import Client

import comove as cm
from comove._base.paths import cache_folder
from comove._compute import cache
from comove._compute.parallel import parallel_map
from comove.cli import main
from comove.studies import leading_indicators
from support import monthly, until

pytestmark = pytest.mark.xdist_group("cluster")
FRAME = pd.concat([monthly(70, k, name=name) for k, name in enumerate("abc")], axis=1)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")

    def _start(self, *arguments):
        # Its own cache shows that the machines need share no files.
        environment = os.environ | {"COMOVE_CACHE": str(self.folder / "cache")}
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, env=environment, cwd=self.folder))
        return self.processes[-1]


@contextmanager
def running(folder):
    cluster = Cluster(folder)
    try:
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with running(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.worker = cluster.add_worker()
        yield cluster


@pytest.fixture
def cluster(shared, monkeypatch):
    monkeypatch.setenv("COMOVE_SCHEDULER", shared.address)
    return shared


def held(folder, then):
    """Return a task that names its process, and waits while the file `hold` exists."""
    (folder / "hold").touch()

    def task(k):
        (folder / f"in-{os.getpid()}").touch()
        while (folder / "hold").exists():
            time.sleep(0.05)
        return then(k)

    return task


def test_a_search_equals_the_serial_one_and_is_cached_here(cluster, tmp_path, monkeypatch):
    found = leading_indicators.search(FRAME, 12, window_step=5)
    assert len(list((cache_folder() / "results").iterdir())) == 12
    assert not (cluster.folder / "cache").exists()
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path))
    serial = leading_indicators.search(FRAME, 12, window_step=5, n_jobs=1)
    pd.testing.assert_frame_equal(found, serial, check_exact=True)


def test_only_the_default_number_of_jobs_goes_to_the_cluster(cluster):
    def where(n_jobs):
        return set(parallel_map(lambda _: os.getpid(), range(30), n_jobs=n_jobs, description=""))

    assert (where(None), where(1)) == ({cluster.worker.pid}, {os.getpid()})


def test_a_killed_worker_changes_no_result(cluster, tmp_path):
    series = FRAME["a"]
    task = held(tmp_path, lambda window: cm.grid_search(series, 12, windows=[window]).rmse)
    victim = cluster.add_worker()
    with Client(cluster.address) as client:
        client.wait_for_workers(2, timeout=120)
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(parallel_map, task, range(2, 30), n_jobs=None, description="")
        try:
            until((tmp_path / f"in-{victim.pid}").exists)
        finally:
            victim.kill()
            (tmp_path / "hold").unlink()
        found = pd.concat(work.result())
    pd.testing.assert_frame_equal(found, cm.grid_search(series, 12).rmse, check_exact=True)


def test_a_tasks_error_arrives_as_itself(cluster):
    with pytest.raises(cm.InputError, match="window is 99"):
        parallel_map(cm.SSA(99).fit, [[1, 2, 3]], n_jobs=None, description="")


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cache, "package_digest", lambda: "other code")
    with pytest.raises(cm.InputError, match="another version of comove"):
        parallel_map(abs, [1], n_jobs=None, description="")


def test_the_option_reaches_a_chapters_kernel(shared, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: notebooks/where\n")
    (tmp_path / "_config.yml").write_text("execute: {execute_notebooks: 'off'}\n")
    (tmp_path / "notebooks/where.md").write_text(
        "# Where\n\n```{code-cell} python\n:tags: [parameters]\n\nk = 1\n```\n\n"
        "```{code-cell} python\nimport os\nfrom comove._compute.parallel import parallel_map\n"
        "print('in', parallel_map(lambda _: os.getpid(), [k], n_jobs=None, description=''))\n```\n"
    )
    assert main(["build", "--scheduler", shared.address]) == 0, capfd.readouterr().err
    assert (
        f"in [{shared.worker.pid}]" in (tmp_path / "_build/html/notebooks/where.html").read_text()
    )
    assert not os.environ.get("COMOVE_SCHEDULER")


def test_no_workers_and_a_lost_scheduler_are_errors_with_a_remedy(tmp_path, monkeypatch):
    with running(tmp_path) as cluster, ThreadPoolExecutor(1) as pool:
        monkeypatch.setenv("COMOVE_SCHEDULER", cluster.address)
        monkeypatch.setenv("COMOVE_TIMEOUT", "2")
        with pytest.raises(cm.InputError, match="has no workers"):
            parallel_map(abs, [1], n_jobs=None, description="")
        monkeypatch.delenv("COMOVE_TIMEOUT")
        worker = cluster.add_worker()
        work = pool.submit(parallel_map, held(tmp_path, abs), [1], n_jobs=None, description="")
        until((tmp_path / f"in-{worker.pid}").exists)
        cluster.scheduler.terminate()
        with pytest.raises(cm.InputError, match="was lost"):
            work.result(120)


@pytest.mark.parametrize(
    ("address", "message"),
    [("", "give an address"), ("nonsense", "give an address"), (None, "No Dask scheduler answers")],
)
def test_a_wrong_address_is_one_line_before_any_chapter(
    address, message, tmp_path, monkeypatch, capfd
):
    monkeypatch.setenv("COMOVE_TIMEOUT", "1")
    with socket.socket() as ours:  # Bound and not listening, so nothing else can be there.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}" if address is None else address
        status = main(["run", "ssa", "--out", str(tmp_path), "--scheduler", address])
    err = capfd.readouterr().err
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_without_dask_the_error_says_what_to_install(cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cm.InputError, match=r"pip install 'dask\[distributed\]'"):
        parallel_map(abs, [1], n_jobs=None, description="")
