import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from comove._base.paths import cache_folder
from support import until

# Each task leaves its mark. While the file `hold` exists, all but the first two wait.
TASKS = """import os, time
from pathlib import Path

def square(k):
    Path(f"started-{k}-{os.getpid()}").touch()
    while k > 1 and Path("hold").exists():
        time.sleep(0.05)
    return k * k
"""
CELL = """import sys
sys.path.insert(0, ".")
from tasks import square
from comove._compute.parallel import parallel_map
print("total", sum(parallel_map(square, range(6), n_jobs=None, description="", cached=True)))"""

# A test run in the background would pass on an ignored SIGINT. On Windows only a console can send
# one, so there the build sends it to itself when a file tells it to.
LAUNCHER = """import os, runpy, signal, threading, time
def listen():
    while not os.path.exists("signal"):
        time.sleep(0.05)
    signal.raise_signal(int(open("signal").read()))
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=listen, daemon=True).start()
runpy.run_module("comove", run_name="__main__")"""
# With this before it, the staged sources become the site.
NO_SPHINX = """import contextlib, types, comove.publish.site as site
site.Renderer = lambda _: contextlib.nullcontext(types.SimpleNamespace(render=lambda stage: stage))
"""


@pytest.fixture
def start(book):
    """Return a way to start builds of a chapter whose third and fourth tasks hang."""
    book.write(CELL)
    Path("tasks.py").write_text(TASKS)
    Path("hold").touch()
    builds = []

    def launch(*options, with_sphinx=False):
        script = LAUNCHER if with_sphinx else NO_SPHINX + LAUNCHER
        arguments = [sys.executable, "-c", script, "build", "--jobs", "2", *options]
        builds.append(subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True))
        return builds[-1]

    yield launch
    Path("hold").unlink(missing_ok=True)
    for build in builds:
        build.kill()
        build.wait()
        build.stderr.close()


def starts(task):
    return len(list(Path().glob(f"started-{task}-*")))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stop_midway(build, how):
    """Signal a build whose workers are both busy, and wait until all its processes have ended."""
    until(lambda: starts(2) and starts(3))
    family = psutil.Process(build.pid).children(recursive=True)
    assert len(family) >= 3  # A kernel and two workers.
    if how == "kill":
        build.kill()
    elif os.name == "posix":
        build.send_signal(how)
    else:
        Path("draft").write_text(str(int(how)))
        Path("draft").rename("signal")
    until(lambda: all(map(has_ended, family)), 30)
    return build.communicate()[1]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_says_so_and_leaves_the_site_and_no_process(start, how):
    (site := Path("_build/html/index.html")).parent.mkdir(parents=True)
    site.write_text("the previous site")
    err = stop_midway(build := start(with_sphinx=how == signal.SIGINT), how)
    assert build.returncode == 130
    assert err.endswith("comove: Interrupted. The same command resumes from the cached results.\n")
    assert "Traceback" not in err and "Warning" not in err
    assert site.read_text(encoding="utf-8") == "the previous site"


def test_a_killed_build_leaves_no_process_and_resumes(start):
    stop_midway(start(with_sphinx=True), "kill")
    Path("hold").unlink()
    again = start()
    assert again.wait() == 0, again.stderr.read()
    assert [starts(task) for task in range(6)] == [1, 1, 2, 2, 1, 1]
    assert "total 55" in Path("_build/html/notebooks/sums.ipynb").read_text(encoding="utf-8")


def test_two_builds_share_a_cache(start):
    builds = [start("--out", name) for name in ("first", "second")]
    until(lambda: starts(2) == 2)  # Both are computing the same result, and will both store it.
    Path("hold").unlink()
    assert [build.wait() for build in builds] == [0, 0]
    for name in ("first", "second"):
        assert "total 55" in Path(name, "html/notebooks/sums.ipynb").read_text(encoding="utf-8")
    assert [path.suffix for path in (cache_folder() / "results").iterdir()] == [".pickle"] * 6


def test_a_failing_chapter_ends_the_one_beside_it(book):
    book.write("import os, time\nopen('pid', 'w').write(str(os.getpid()))\ntime.sleep(600)")
    Path("notebooks/sums.md").rename("notebooks/slow.md")
    book.write("import os, time\nwhile not os.path.exists('pid'): time.sleep(0.05)\n1 / 0")
    with Path("_toc.yml").open("a") as contents:
        contents.write("- file: notebooks/slow\n")
    status, _, err = book.command("build", "--jobs", "2")
    assert status == 1
    assert "Chapter sums failed with ZeroDivisionError" in err
    assert not psutil.pid_exists(int(Path("pid").read_text(encoding="utf-8")))
