import os
from functools import cache

import pytest

import comove as cm

# The tests already fill every core, and their matrices are small. NumPy has not been imported yet.
for name in ("MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path_factory):
    """Keep every test off the network and away from the user's cache and mirror."""
    mirror = os.environ.get("COMOVE_MIRROR")
    monkeypatch.setenv("COMOVE_OFFLINE", "1")
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path_factory.mktemp("cache")))
    # Each worker spends seconds on its imports, so a test that is about workers asks for them.
    monkeypatch.setenv("COMOVE_JOBS", "1")
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in [
        "MIRROR",
        "TIMEOUT",
        "EUROSTAT",
        "SCHEDULER",
        "REPOSITORY",
        "BASEURL",
        "NOTEBOOKS",
        "RESULTS",
        "DRAW",
    ]:
        monkeypatch.delenv(f"COMOVE_{name}", raising=False)
    monkeypatch.setenv("_COMOVE_POLICY", "")  # A test that starts a chapter's run leaves one.
    return mirror


@pytest.fixture
def real_data(isolated, monkeypatch):
    """Make the real data available. Without them a test is skipped, or fails in CI."""
    if isolated:
        monkeypatch.setenv("COMOVE_MIRROR", isolated)
    if not _has_real_data():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs the real data: set COMOVE_MIRROR to a folder that holds them")


@cache
def _has_real_data():
    return (cm.datasets.catalogue()["state"] != "unavailable").all()
